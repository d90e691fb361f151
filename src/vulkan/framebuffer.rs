//! A render pass and its framebuffer, with no attachments: fragments write only to buffers.

use std::sync::Arc;

use ash::vk;

use super::device::LogicalDevice;
use super::owned::Owned;
use crate::base::error::Result;

pub(super) struct Framebuffer {
    pub handle: Owned<vk::Framebuffer>,
    pub render_pass: Owned<vk::RenderPass>,
}

impl Framebuffer {
    /// As large as the limits allow, since it holds no pixels. Each draw uses a corner of it.
    pub fn new(device: &Arc<LogicalDevice>) -> Result<Self> {
        let subpasses =
            [vk::SubpassDescription::default()
                .pipeline_bind_point(vk::PipelineBindPoint::GRAPHICS)];
        let info = vk::RenderPassCreateInfo::default().subpasses(&subpasses);
        // SAFETY: the info is complete, and submissions end before the pass can be dropped.
        let render_pass =
            unsafe { Owned::new(device, device.raw.create_render_pass(&info, None)) }?;

        let side = device.limits.framebuffer_side;
        let info = vk::FramebufferCreateInfo::default()
            .render_pass(*render_pass)
            .width(side)
            .height(side)
            .layers(1);
        // SAFETY: the pass is alive, and the size is neither zero nor over the limit.
        let handle = unsafe { Owned::new(device, device.raw.create_framebuffer(&info, None)) }?;
        Ok(Self { handle, render_pass })
    }
}
