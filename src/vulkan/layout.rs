//! Pipeline layouts: one set of buffers, and push constants.

use std::sync::Arc;

use ash::vk;

use super::device::LogicalDevice;
use super::owned::Owned;

use crate::base::error::Result;

pub(super) struct Layout {
    pub handle: Owned<vk::PipelineLayout>,
    pub set: Owned<vk::DescriptorSetLayout>,
}

impl Layout {
    /// The bindings and push constants come from shaders that were checked to fit the device.
    pub fn new(
        device: &Arc<LogicalDevice>,
        stages: vk::ShaderStageFlags,
        buffers: usize,
        push_bytes: u32,
    ) -> Result<Self> {
        let binding = |index: u32| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(index)
                .descriptor_type(vk::DescriptorType::STORAGE_BUFFER)
                .descriptor_count(1)
                .stage_flags(stages)
        };
        let bindings: Vec<_> = (0..buffers as u32).map(binding).collect();
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        // SAFETY: the bindings are distinct and within the device's limit.
        let set =
            unsafe { Owned::new(device, device.raw.create_descriptor_set_layout(&info, None)) }?;

        let push = [vk::PushConstantRange::default().stage_flags(stages).size(push_bytes)];
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(std::slice::from_ref(&*set))
            .push_constant_ranges(&push);
        // SAFETY: the set layout is alive, and the range is within the device's limit.
        let handle = unsafe { Owned::new(device, device.raw.create_pipeline_layout(&info, None)) }?;
        Ok(Self { handle, set })
    }
}
