//! Device memory: which kind a buffer gets, and how much is in use.

use std::ptr::NonNull;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::vk;
use gpu_allocator::vulkan::{
    Allocation, AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc,
};
use gpu_allocator::{AllocationSizes, MemoryLocation};

use super::device::LogicalDevice;
use super::failure::FREE_MEMORY;
use super::physical::DeviceKind;
use crate::base::error::{Error, Result};
use crate::base::pages;

/// Small buffers share blocks of this size. One is kept between jobs, so it is modest.
const BLOCK_BYTES: u64 = 64 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// Shaders use it.
    Storage,
    /// Staging that the host writes.
    Upload,
    /// Staging that the host reads.
    Download,
}

pub(super) struct Memory {
    allocator: Mutex<Allocator>,
    /// A bit per memory type that serves both host and device well; none if copies are staged.
    unified_types: u32,
    used_bytes: AtomicU64,
    /// Declared after the allocator, which frees its blocks on drop.
    pub device: Arc<LogicalDevice>,
}

impl Memory {
    pub fn new(device: &Arc<LogicalDevice>, force_staging: bool) -> Result<Self> {
        let physical = &device.physical;
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: device.instance.raw.clone(),
            device: device.raw.clone(),
            physical_device: physical.handle,
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: AllocationSizes::new(BLOCK_BYTES, BLOCK_BYTES),
        })
        .map_err(|cause| Error::device(format!("cannot manage the device's memory: {cause}")))?;
        let unified_types = match force_staging {
            true => 0,
            false => unified_types(physical.info.kind(), physical.memory.memory_types_as_slice()),
        };
        let device = Arc::clone(device);
        Ok(Self { allocator: Mutex::new(allocator), unified_types, used_bytes: 0.into(), device })
    }

    pub fn used_bytes(&self) -> u64 {
        self.used_bytes.load(Ordering::Relaxed)
    }

    pub fn allocate(
        self: &Arc<Self>,
        name: &str,
        mut requirements: vk::MemoryRequirements,
        purpose: Purpose,
    ) -> Result<Storage> {
        let unified_types = requirements.memory_type_bits & self.unified_types;
        let location = match purpose {
            Purpose::Storage if unified_types != 0 => {
                requirements.memory_type_bits = unified_types;
                MemoryLocation::GpuToCpu
            }
            Purpose::Storage => MemoryLocation::GpuOnly,
            Purpose::Upload => MemoryLocation::CpuToGpu,
            // Host-cached where the device has such memory.
            Purpose::Download => MemoryLocation::GpuToCpu,
        };
        let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
        let request =
            AllocationCreateDesc { name, requirements, location, linear: true, allocation_scheme };
        let allocation = self.allocator().allocate(&request).map_err(|cause| {
            Error::device(format!(
                "cannot allocate {} bytes for `{name}` on {}, with {} in use: {cause}; \
                 {FREE_MEMORY}",
                requirements.size,
                self.device.physical.info.name(),
                self.used_bytes()
            ))
        })?;
        self.used_bytes.fetch_add(allocation.size(), Ordering::Relaxed);
        // A software driver's memory is the process's own, and would otherwise fault in page by page.
        if let Some(start) = allocation
            .mapped_ptr()
            .filter(|_| self.device.physical.info.kind() == DeviceKind::Software)
        {
            pages::advise(
                NonNull::slice_from_raw_parts(start.cast::<u8>(), allocation.size() as usize)
                    .as_ptr(),
            );
        }
        let for_host = location != MemoryLocation::GpuOnly;
        Ok(Storage { allocation, for_host, memory: Arc::clone(self) })
    }

    fn allocator(&self) -> MutexGuard<'_, Allocator> {
        self.allocator.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A discrete GPU may map its memory too, but the host would read it slowly, across the bus.
pub(super) fn unified_types(kind: DeviceKind, types: &[vk::MemoryType]) -> u32 {
    use vk::MemoryPropertyFlags as Flags;
    if !matches!(kind, DeviceKind::Integrated | DeviceKind::Software) {
        return 0;
    }
    let wanted =
        Flags::DEVICE_LOCAL | Flags::HOST_VISIBLE | Flags::HOST_COHERENT | Flags::HOST_CACHED;
    let suitable = types.iter().enumerate().filter(|(_, t)| t.property_flags.contains(wanted));
    suitable.map(|(index, _)| 1 << index).sum()
}

/// An allocation that is freed on drop.
pub(super) struct Storage {
    pub allocation: Allocation,
    for_host: bool,
    memory: Arc<Memory>,
}

impl Storage {
    /// Where the host sees the block, if it is meant to. Such memory is always coherent.
    pub fn mapped(&self) -> Option<NonNull<u8>> {
        self.allocation.mapped_ptr().filter(|_| self.for_host).map(NonNull::cast)
    }
}

impl Drop for Storage {
    fn drop(&mut self) {
        self.memory.used_bytes.fetch_sub(self.allocation.size(), Ordering::Relaxed);
        if let Err(cause) = self.memory.allocator().free(std::mem::take(&mut self.allocation)) {
            log::error!("cannot free device memory: {cause}");
        }
    }
}
