//! Ownership of a device's child objects.

use std::ops::Deref;
use std::sync::Arc;

use ash::prelude::VkResult;
use ash::vk;

use super::device::LogicalDevice;
use super::failure::OrFail;
use crate::base::error::Result;

/// A handle that is destroyed on drop, and keeps its device alive until then.
pub(super) struct Owned<H: Child> {
    handle: H,
    device: Arc<LogicalDevice>,
}

impl<H: Child> Owned<H> {
    /// Takes over the result of a `vkCreate…` call on `device`.
    ///
    /// # Safety
    /// Nothing else destroys the handle, and no pending command uses it when the owner drops.
    pub unsafe fn new(device: &Arc<LogicalDevice>, created: VkResult<H>) -> Result<Self> {
        Ok(Self { handle: created.or_fail(H::CREATION)?, device: Arc::clone(device) })
    }
}

impl<H: Child> Deref for Owned<H> {
    type Target = H;

    fn deref(&self) -> &H {
        &self.handle
    }
}

impl<H: Child> Drop for Owned<H> {
    fn drop(&mut self) {
        // SAFETY: promised by the caller of `new`.
        unsafe { self.handle.destroy(&self.device.raw) };
    }
}

pub(super) trait Child: Copy {
    /// Completes "cannot …".
    const CREATION: &'static str;

    /// # Safety
    /// The handle belongs to `device`, is not in use, and is never used again.
    unsafe fn destroy(self, device: &ash::Device);
}

macro_rules! children {
    ($($handle:ident: $destroy:ident,)*) => {$(
        impl Child for vk::$handle {
            const CREATION: &'static str = concat!("create a Vk", stringify!($handle));

            unsafe fn destroy(self, device: &ash::Device) {
                // SAFETY: the caller's promise is what the call requires.
                unsafe { device.$destroy(self, None) }
            }
        }
    )*};
}

children! {
    Buffer: destroy_buffer,

    CommandPool: destroy_command_pool,
    DescriptorPool: destroy_descriptor_pool,
    DescriptorSetLayout: destroy_descriptor_set_layout,
    Fence: destroy_fence,
    Framebuffer: destroy_framebuffer,
    Pipeline: destroy_pipeline,
    PipelineLayout: destroy_pipeline_layout,
    QueryPool: destroy_query_pool,
    RenderPass: destroy_render_pass,
    ShaderModule: destroy_shader_module,
}
