//! The limits that work is split by: the device's, lowered by the settings.

use ash::vk;

use super::physical::Physical;
use super::settings::VulkanSettings;

/// That of a `uvec4`. Buffers start at a multiple of it, and are padded to one.
pub(super) const ALIGNMENT_BYTES: u64 = 16;
/// Every device's `maxBufferSize` is at least this, and byte offsets below it fit an `int`.
const LARGEST_BUFFER_BYTES: u64 = 1 << 30;
/// A job has several large buffers, and other programs want memory too.
const BUFFERS_PER_HEAP: u64 = 8;
/// Every device allows a framebuffer and a viewport of this size, and more is never needed.
const LARGEST_FRAMEBUFFER_SIDE: u32 = 4096;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    /// The largest buffer that can be allocated and bound whole.
    pub buffer_bytes: u64,

    /// The most workgroups in one dispatch. [`Recorder::dispatch`](super::Recorder::dispatch) obeys it.
    pub workgroups: u32,
    /// The most work in one submission, in the steps of [`Launch::steps`](super::Launch::steps).
    pub submission_steps: u64,
    /// The most pixels along either side of a draw's viewport.
    pub framebuffer_side: u32,
}

/// Makes a device look as if it had only what the Vulkan specification requires.
pub(super) fn lower_to_minimum(physical: &mut Physical) {
    physical.has_int64 = false;
    physical.limits = vk::PhysicalDeviceLimits {
        max_storage_buffer_range: 1 << 27,
        max_push_constants_size: 128,
        max_per_stage_descriptor_storage_buffers: 4,

        max_compute_shared_memory_size: 1 << 14,
        max_compute_work_group_count: [65_535; 3],
        max_compute_work_group_invocations: 128,
        max_compute_work_group_size: [128, 128, 64],
        ..physical.limits
    };
}

fn largest_heap_bytes(physical: &Physical) -> u64 {
    let heaps = physical.memory.memory_heaps_as_slice().iter();
    let local = heaps.filter(|heap| heap.flags.contains(vk::MemoryHeapFlags::DEVICE_LOCAL));
    local.map(|heap| heap.size).max().unwrap_or(u64::MAX)
}

impl Limits {
    pub(super) fn new(physical: &Physical, settings: &VulkanSettings) -> Self {
        Self {
            buffer_bytes: (settings.max_buffer_bytes)
                .min(physical.limits.max_storage_buffer_range.into())
                .min(physical.max_allocation_bytes)
                .min(LARGEST_BUFFER_BYTES)
                .min(largest_heap_bytes(physical) / BUFFERS_PER_HEAP)
                & !(ALIGNMENT_BYTES - 1),

            workgroups: physical.limits.max_compute_work_group_count[0]
                .min(settings.max_workgroups),
            submission_steps: settings.work_per_submission,
            framebuffer_side: (settings.max_framebuffer_side)
                .min(physical.limits.max_framebuffer_width)
                .min(physical.limits.max_framebuffer_height)
                .min(physical.limits.max_viewport_dimensions[0])
                .min(physical.limits.max_viewport_dimensions[1])
                .clamp(1, LARGEST_FRAMEBUFFER_SIDE),
        }
    }

    /// The most elements of type `T` in one buffer.
    pub fn buffer_len<T>(&self) -> usize {
        self.buffer_bytes as usize / size_of::<T>()
    }
}
