//! Physical devices: what each one is, and whether it will do.

use std::ffi::{CStr, FromBytesUntilNulError};
use std::fmt;

use ash::{khr, vk};

use super::failure::{INSTALL_DRIVER, OrFail};
use super::instance::{API_VERSION, Instance, has_extension, lifecycle_lock};
use crate::base::error::{Error, Result};

/// What sort of processor a Vulkan device is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DeviceKind {
    /// A GPU with memory of its own.
    Discrete,
    /// A GPU that shares the host's memory.
    Integrated,
    /// A GPU seen from a virtual machine.
    Virtual,
    /// A driver that runs on the CPU, such as lavapipe.
    Software,
    /// None of the above.
    Other,
}

impl DeviceKind {
    /// Whether the device is known to be a real GPU.
    pub fn is_hardware(self) -> bool {
        matches!(self, Self::Discrete | Self::Integrated | Self::Virtual)
    }
}

impl fmt::Display for DeviceKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Discrete => "discrete GPU",
            Self::Integrated => "integrated GPU",
            Self::Virtual => "virtual GPU",
            Self::Software => "software",
            Self::Other => "other",
        })
    }
}

/// A Vulkan device, as listed by [`vulkan_devices`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeviceInfo {
    index: usize,
    name: String,
    kind: DeviceKind,
    driver: String,
    api_version: [u32; 3],
    unusable_reason: Option<&'static str>,
}

impl DeviceInfo {
    /// The device's place in the list, from 0.
    pub fn index(&self) -> usize {
        self.index
    }

    /// The name that the driver gives it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What sort of processor it is.
    pub fn kind(&self) -> DeviceKind {
        self.kind
    }

    /// The driver's name and version.
    pub fn driver(&self) -> &str {
        &self.driver
    }

    /// The Vulkan version it supports: major, minor and patch.
    pub fn api_version(&self) -> [u32; 3] {
        self.api_version
    }

    /// Whether it has all that the shaders need.
    pub fn is_usable(&self) -> bool {
        self.unusable_reason.is_none()
    }

    /// What it lacks, if it is not usable.
    pub fn unusable_reason(&self) -> Option<&str> {
        self.unusable_reason
    }
}

/// Lists the machine's Vulkan devices, usable or not. The list is never empty.
///
/// # Errors
/// Of kind [`Device`](crate::ErrorKind::Device), if there is no Vulkan loader, driver or device.
pub fn vulkan_devices() -> Result<Vec<DeviceInfo>> {
    let instance = Instance::new(false)?;
    Ok(Physical::all(&instance)?.into_iter().map(|physical| physical.info).collect())
}

#[derive(Clone, Copy)]
pub(super) struct QueueFamily {
    pub index: u32,
    pub timestamp_bits: u32,
    pub draws: bool,
}

pub(super) struct Physical {
    pub handle: vk::PhysicalDevice,
    pub info: DeviceInfo,
    pub limits: vk::PhysicalDeviceLimits,
    pub max_allocation_bytes: u64,
    pub memory: vk::PhysicalDeviceMemoryProperties,
    pub is_portability_subset: bool,
    pub has_fragment_stores: bool,
    pub has_int64: bool,
    queue_family: Option<QueueFamily>,
}

impl Physical {
    fn all(instance: &Instance) -> Result<Vec<Self>> {
        let _lock = lifecycle_lock();
        // SAFETY: the instance is alive.
        let handles = unsafe { instance.raw.enumerate_physical_devices() }
            .or_fail("list the Vulkan devices")?;
        if handles.is_empty() {
            return Err(Error::device(format!("there is no Vulkan device; {INSTALL_DRIVER}")));
        }
        let describe = |(index, handle)| Self::describe(&instance.raw, index, handle);
        handles.into_iter().enumerate().map(describe).collect()
    }

    /// The device at `index` and the queue family to use, if the device is usable.
    pub fn select(instance: &Instance, index: usize) -> Result<(Self, QueueFamily)> {
        let all = Self::all(instance)?;
        let last = all.len() - 1;
        let physical = all.into_iter().nth(index).ok_or_else(|| {
            Error::device(format!(
                "there is no Vulkan device {index}; the last one has index {last}"
            ))
        })?;
        match (physical.info.unusable_reason, physical.queue_family) {
            (None, Some(family)) => Ok((physical, family)),
            (reason, _) => Err(Error::device(format!(
                "cannot use Vulkan device {index} ({}): {}; choose another device",
                physical.info.name,
                reason.unwrap_or_default()
            ))),
        }
    }

    fn describe(raw: &ash::Instance, index: usize, handle: vk::PhysicalDevice) -> Result<Self> {
        // SAFETY: these only query a handle that came from this instance.
        let (properties, features, memory, families, extensions) = unsafe {
            (
                raw.get_physical_device_properties(handle),
                raw.get_physical_device_features(handle),
                raw.get_physical_device_memory_properties(handle),
                raw.get_physical_device_queue_family_properties(handle),
                raw.enumerate_device_extension_properties(handle),
            )
        };
        let extensions = extensions.or_fail("list a device's extensions")?;
        let version = properties.api_version;

        let mut maintenance = vk::PhysicalDeviceMaintenance3Properties::default();
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        if version >= API_VERSION {
            let mut chain = vk::PhysicalDeviceProperties2::default().push_next(&mut maintenance);
            if has_extension(&extensions, khr::driver_properties::NAME) {
                chain = chain.push_next(&mut driver);
            }
            // SAFETY: the device supports the call and every structure in the chain.
            unsafe { raw.get_physical_device_properties2(handle, &mut chain) };
        }
        let driver = match text(driver.driver_name_as_c_str()).as_str() {
            "" => format!("version {:#x}", properties.driver_version),
            name => format!("{name} {}", text(driver.driver_info_as_c_str())),
        };

        let queue_family = best_queue_family(&families);
        let info = DeviceInfo {
            index,
            name: text(properties.device_name_as_c_str()),
            kind: kind(properties.device_type),
            driver,
            api_version: [vk::api_version_major, vk::api_version_minor, vk::api_version_patch]
                .map(|part| part(version)),
            unusable_reason: unusable_reason(version, queue_family),
        };
        Ok(Self {
            handle,
            info,
            limits: properties.limits,
            max_allocation_bytes: maintenance.max_memory_allocation_size,
            memory,
            is_portability_subset: has_extension(&extensions, khr::portability_subset::NAME),
            has_fragment_stores: features.fragment_stores_and_atomics == vk::TRUE,
            has_int64: features.shader_int64 == vk::TRUE,
            queue_family,
        })
    }
}

fn text(field: Result<&CStr, FromBytesUntilNulError>) -> String {
    field.unwrap_or_default().to_string_lossy().into_owned()
}

fn kind(device_type: vk::PhysicalDeviceType) -> DeviceKind {
    match device_type {
        vk::PhysicalDeviceType::DISCRETE_GPU => DeviceKind::Discrete,
        vk::PhysicalDeviceType::INTEGRATED_GPU => DeviceKind::Integrated,
        vk::PhysicalDeviceType::VIRTUAL_GPU => DeviceKind::Virtual,
        vk::PhysicalDeviceType::CPU => DeviceKind::Software,
        _ => DeviceKind::Other,
    }
}

/// A family that computes; by preference one that also draws, then one that has timestamps.
pub(super) fn best_queue_family(families: &[vk::QueueFamilyProperties]) -> Option<QueueFamily> {
    (0..)
        .zip(families)
        .filter(|(_, family)| family.queue_flags.contains(vk::QueueFlags::COMPUTE))
        .map(|(index, family)| QueueFamily {
            index,
            timestamp_bits: family.timestamp_valid_bits,
            draws: family.queue_flags.contains(vk::QueueFlags::GRAPHICS),
        })
        .min_by_key(|family| (!family.draws, family.timestamp_bits == 0))
}

pub(super) fn unusable_reason(
    api_version: u32,

    queue_family: Option<QueueFamily>,
) -> Option<&'static str> {
    if api_version < API_VERSION {
        Some("its driver is older than Vulkan 1.1")
    } else if queue_family.is_none() {
        Some("it has no compute queue")
    } else {
        None
    }
}
