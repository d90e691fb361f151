//! Graphics pipelines: lists of triangles with no vertex input, no culling and no attachments.

use std::sync::Arc;

use ash::vk::{self, ShaderStageFlags as Stages};

use super::device::LogicalDevice;
use super::framebuffer::Framebuffer;
use super::layout::Layout;
use super::owned::Owned;

use crate::base::error::Result;
use crate::shaders::Shader;

pub(super) const STAGES: Stages =
    Stages::from_raw(Stages::VERTEX.as_raw() | Stages::FRAGMENT.as_raw());

pub(super) struct GraphicsPipeline {
    pub handle: Owned<vk::Pipeline>,
    pub layout: Layout,

    pub framebuffer: Framebuffer,
}

impl GraphicsPipeline {
    /// The device must be able to draw, and the shaders must have the same push constants. The
    /// pipeline must be kept until the commands that use it have run.
    pub fn new(device: &Arc<LogicalDevice>, vertex: &Shader, fragment: &Shader) -> Result<Self> {
        let modules = [vertex.module(device)?, fragment.module(device)?];
        let bindings = vertex.buffers.max(fragment.buffers);
        let layout = Layout::new(device, STAGES, bindings, vertex.push_bytes)?;
        let framebuffer = Framebuffer::new(device)?;

        let entry = vk::PipelineShaderStageCreateInfo::default().name(c"main");
        let stages = [
            entry.stage(Stages::VERTEX).module(*modules[0]),
            entry.stage(Stages::FRAGMENT).module(*modules[1]),
        ];
        let input = vk::PipelineVertexInputStateCreateInfo::default();
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
        let viewport =
            vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let rasterization = vk::PipelineRasterizationStateCreateInfo::default()
            .polygon_mode(vk::PolygonMode::FILL)
            .cull_mode(vk::CullModeFlags::NONE)
            .line_width(1.0);
        let multisample = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::TYPE_1);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&rasterization)
            .multisample_state(&multisample)
            .dynamic_state(&dynamic)
            .layout(*layout.handle)
            .render_pass(*framebuffer.render_pass);
        // SAFETY: the layout was made from these modules' own interfaces, and a subpass with no
        // attachments needs no depth or blend state.
        let handle = unsafe {
            let created =
                device.raw.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None);
            Owned::new(device, created.map(|pipelines| pipelines[0]).map_err(|(_, code)| code))
        }?;
        Ok(Self { handle, layout, framebuffer })
    }
}
