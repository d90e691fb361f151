//! Descriptor sets, which last for one submission.

use std::sync::Arc;

use ash::vk;

use super::buffer::Bindable;
use super::device::LogicalDevice;
use super::failure::OrFail;
use super::owned::Owned;

use crate::base::error::Result;

/// Enough for a few hundred dispatches; a full pool only brings the submission forward.
const CAPACITY: usize = 1024;

pub(super) struct Descriptors {
    pool: Owned<vk::DescriptorPool>,
    used: usize,
    device: Arc<LogicalDevice>,
}

impl Descriptors {
    pub fn new(device: &Arc<LogicalDevice>) -> Result<Self> {
        let sizes = [vk::DescriptorPoolSize {
            ty: vk::DescriptorType::STORAGE_BUFFER,
            descriptor_count: CAPACITY as u32,
        }];
        let info =
            vk::DescriptorPoolCreateInfo::default().max_sets(CAPACITY as u32).pool_sizes(&sizes);
        // SAFETY: the info is complete, and submissions end before the pool can be dropped.
        let pool = unsafe { Owned::new(device, device.raw.create_descriptor_pool(&info, None)) }?;
        Ok(Self { pool, used: 0, device: Arc::clone(device) })
    }

    pub fn has_room(&self, buffers: usize) -> bool {
        self.used + buffers.max(1) <= CAPACITY
    }

    /// A set with each buffer, whole, at the binding of its index.
    ///
    /// # Safety
    /// The layout has a binding for each buffer, and all belongs to this device.
    pub unsafe fn bind(
        &mut self,
        layout: vk::DescriptorSetLayout,

        buffers: &[&dyn Bindable],
    ) -> Result<vk::DescriptorSet> {
        let layouts = [layout];
        let info = vk::DescriptorSetAllocateInfo::default()
            .descriptor_pool(*self.pool)
            .set_layouts(&layouts);
        // SAFETY: the pool is borrowed exclusively, and the layout is alive.
        let set = unsafe { self.device.raw.allocate_descriptor_sets(&info) }
            .or_fail("allocate a descriptor set")?[0];
        self.used += buffers.len().max(1);
        for (binding, buffer) in (0..).zip(buffers) {
            let whole = [vk::DescriptorBufferInfo::default()
                .buffer(*buffer.raw().handle)
                .range(vk::WHOLE_SIZE)];
            let write = vk::WriteDescriptorSet::default()
                .dst_set(set)
                .dst_binding(binding)
                .descriptor_type(vk::DescriptorType::STORAGE_BUFFER)
                .buffer_info(&whole);
            // SAFETY: the set is new, and no buffer is larger than a binding's range.
            unsafe { self.device.raw.update_descriptor_sets(&[write], &[]) };
        }
        Ok(set)
    }

    /// # Safety
    /// No set from this pool is in use or will be used.
    pub unsafe fn reset(&mut self) -> Result<()> {
        self.used = 0;
        // SAFETY: promised by the caller.
        unsafe { self.device.raw.reset_descriptor_pool(*self.pool, Default::default()) }
            .or_fail("reset the descriptor pool")
    }
}
