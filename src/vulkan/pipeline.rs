//! Compute pipelines.

use std::sync::Arc;

use ash::vk;

use super::device::LogicalDevice;
use super::layout::Layout;
use super::owned::Owned;
use crate::base::error::Result;
use crate::shaders::Shader;

pub(super) struct Pipeline {
    pub handle: Owned<vk::Pipeline>,
    pub layout: Layout,
}

impl Pipeline {
    /// The pipeline must be kept until the commands that use it have run.
    pub fn new(device: &Arc<LogicalDevice>, shader: &Shader) -> Result<Self> {
        let (raw, stage) = (&device.raw, vk::ShaderStageFlags::COMPUTE);
        let module = shader.module(device)?;
        let layout = Layout::new(device, stage, shader.buffers, shader.push_bytes)?;
        let entry = vk::PipelineShaderStageCreateInfo::default().stage(stage).name(c"main");
        let info = vk::ComputePipelineCreateInfo::default()
            .stage(entry.module(*module))
            .layout(*layout.handle);
        // SAFETY: the layout was made from this module's own interface.
        let handle = unsafe {
            let created = raw.create_compute_pipelines(vk::PipelineCache::null(), &[info], None);
            Owned::new(device, created.map(|pipelines| pipelines[0]).map_err(|(_, code)| code))
        }?;
        Ok(Self { handle, layout })
    }
}
