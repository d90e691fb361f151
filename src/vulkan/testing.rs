//! Devices for unit tests, always under validation. A missing driver or layer fails the test.

use super::{Gpu, VulkanSettings, vulkan_devices};

pub(crate) fn open(settings: VulkanSettings) -> Gpu {
    let devices = vulkan_devices().unwrap();
    let usable = devices.iter().find(|device| device.is_usable()).expect("a usable Vulkan device");
    Gpu::open(usable.index(), &settings.validation(true)).unwrap()
}

/// Staging, and limits so low that modest work is cut into many dispatches and submissions.
pub(crate) fn cramped() -> VulkanSettings {
    VulkanSettings::default().force_staging(true).max_workgroups(61).work_per_submission(1 << 18)
}

/// A device as users get it, and a cramped one.
pub(crate) fn roomy_and_cramped() -> [Gpu; 2] {
    [VulkanSettings::default(), cramped()].map(open)
}
