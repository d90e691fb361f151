//! Compute pipelines.

use std::io::Cursor;
use std::sync::Arc;

use ash::vk;

use super::device::Device;
use super::failure::misuse;
use super::owned::Owned;
use super::shader::{Binding, Shader};
use crate::error::Result;

pub(super) struct Pipeline {
    pub handle: Owned<vk::Pipeline>,
    pub layout: Owned<vk::PipelineLayout>,
    pub set_layout: Owned<vk::DescriptorSetLayout>,
}

impl Pipeline {
    /// The pipeline must be kept until the commands that use it have run.
    pub fn new(device: &Arc<Device>, shader: &Shader) -> Result<Self> {
        shader.check_fits(&device.physical.limits)?;
        let (raw, stage) = (&device.raw, vk::ShaderStageFlags::COMPUTE);

        let binding = |(index, kind): (u32, &Binding)| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(index)
                .descriptor_type(kind.descriptor_type())
                .descriptor_count(1)
                .stage_flags(stage)
        };
        let bindings: Vec<_> = (0..).zip(shader.bindings).map(binding).collect();
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        // SAFETY: the bindings are distinct and within the device's limit.
        let set_layout =
            unsafe { Owned::new(device, raw.create_descriptor_set_layout(&info, None)) }?;

        let push = [vk::PushConstantRange::default().stage_flags(stage).size(shader.push_bytes)];
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(std::slice::from_ref(&*set_layout))
            .push_constant_ranges(&push);
        // SAFETY: the set layout is alive, and the range is within the device's limit.
        let layout = unsafe { Owned::new(device, raw.create_pipeline_layout(&info, None)) }?;

        let code = ash::util::read_spv(&mut Cursor::new(shader.spirv)).map_err(misuse)?;
        let info = vk::ShaderModuleCreateInfo::default().code(&code);
        // SAFETY: the code passed spirv-val when it was made, and the build checked its hash.
        let module = unsafe { Owned::new(device, raw.create_shader_module(&info, None)) }?;

        let entry = vk::PipelineShaderStageCreateInfo::default().stage(stage).name(c"main");
        let info =
            vk::ComputePipelineCreateInfo::default().stage(entry.module(*module)).layout(*layout);
        // SAFETY: the layout was made from this module's own interface.
        let handle = unsafe {
            let created = raw.create_compute_pipelines(vk::PipelineCache::null(), &[info], None);
            Owned::new(device, created.map(|pipelines| pipelines[0]).map_err(|(_, code)| code))
        }?;
        Ok(Self { handle, layout, set_layout })
    }
}
