//! The logical device. Every other object shares ownership of it, so it is destroyed last.

use ash::{khr, vk};

use super::failure::OrFail;
use super::instance::{Instance, lifecycle_lock};
use super::limits::{Limits, lower_to_minimum};
use super::physical::{Physical, QueueFamily};
use super::settings::VulkanSettings;
use crate::base::error::Result;

pub(super) struct LogicalDevice {
    pub raw: ash::Device,
    pub physical: Physical,
    pub queue_family: QueueFamily,
    pub limits: Limits,
    pub instance: Instance,
}

impl LogicalDevice {
    pub fn open(index: usize, settings: &VulkanSettings) -> Result<Self> {
        let instance = Instance::new(settings.validation)?;
        let (mut physical, queue_family) = Physical::select(&instance, index)?;
        if settings.minimum_limits {
            lower_to_minimum(&mut physical);
        }

        let queues = [vk::DeviceQueueCreateInfo::default()
            .queue_family_index(queue_family.index)
            .queue_priorities(&[1.0])];
        let features = vk::PhysicalDeviceFeatures::default()
            .shader_int64(physical.has_int64)
            .fragment_stores_and_atomics(physical.has_fragment_stores);
        // A device that offers this extension requires it to be enabled.
        let subset = physical.is_portability_subset.then(|| khr::portability_subset::NAME.as_ptr());
        let info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_features(&features)
            .enabled_extension_names(subset.as_slice());
        let raw = {
            let _lock = lifecycle_lock();
            // SAFETY: `select` checked the queue family, and the device has these features.
            unsafe { instance.raw.create_device(physical.handle, &info, None) }
        }
        .or_fail(&format!("open {}", physical.info.name()))?;

        let limits = Limits::new(&physical, settings);
        Ok(Self { raw, physical, queue_family, limits, instance })
    }
}

impl Drop for LogicalDevice {
    fn drop(&mut self) {
        let _lock = lifecycle_lock();
        // SAFETY: every child holds the device alive, so none is left, and every submission was
        // waited for.
        unsafe { self.raw.destroy_device(None) };
    }
}
