//! A compiled shader, with what `build.rs` read from its SPIR-V.

use std::io::Cursor;
use std::sync::Arc;

use ash::vk;

use super::device::LogicalDevice;
use super::failure::misuse;
use super::owned::Owned;
use crate::base::error::{Error, Result};

/// How a shader sees a buffer. Any buffer can be bound in any way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binding {
    /// A `buffer` block.
    Block,
    /// An `r32ui` `uimageBuffer`.
    Words,
    /// An `rgba32ui` `uimageBuffer`.
    Quads,
}

impl Binding {
    pub(super) fn descriptor_type(self) -> vk::DescriptorType {
        match self {
            Self::Block => vk::DescriptorType::STORAGE_BUFFER,
            Self::Words | Self::Quads => vk::DescriptorType::STORAGE_TEXEL_BUFFER,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Shader {
    pub name: &'static str,
    pub spirv: &'static [u8],
    /// For a device with `shaderInt64`, if the shader gains by it.
    pub spirv_int64: Option<&'static [u8]>,
    /// Those of set 0, up to the highest in use.
    pub bindings: &'static [Binding],
    pub push_bytes: u32,
    pub shared_bytes: u32,
    pub group_size: [u32; 3],
}

impl Shader {
    pub fn group_threads(&self) -> u32 {
        self.group_size.iter().product()
    }

    /// Fails if the shader needs more than the device allows.
    pub(super) fn module(&self, device: &Arc<LogicalDevice>) -> Result<Owned<vk::ShaderModule>> {
        self.check_fits(&device.physical.limits)?;
        let spirv = self.spirv_int64.filter(|_| device.physical.has_int64).unwrap_or(self.spirv);
        let code = ash::util::read_spv(&mut Cursor::new(spirv)).map_err(misuse)?;
        let info = vk::ShaderModuleCreateInfo::default().code(&code);
        // SAFETY: the code passed spirv-val when it was made, and the build checked its hash.
        unsafe { Owned::new(device, device.raw.create_shader_module(&info, None)) }
    }

    fn check_fits(&self, limits: &vk::PhysicalDeviceLimits) -> Result<()> {
        let [x, y, z] = self.group_size;
        let [max_x, max_y, max_z] = limits.max_compute_work_group_size;
        let blocks = self.bindings.iter().filter(|&&kind| kind == Binding::Block).count() as u32;
        let texel_buffers = self.bindings.len() as u32 - blocks;
        let needs = [
            ("storage buffers", blocks, limits.max_per_stage_descriptor_storage_buffers),
            ("texel buffers", texel_buffers, limits.max_per_stage_descriptor_storage_images),
            ("bytes of push constants", self.push_bytes, limits.max_push_constants_size),
            ("bytes of shared memory", self.shared_bytes, limits.max_compute_shared_memory_size),
            ("threads per workgroup", x * y * z, limits.max_compute_work_group_invocations),
            ("threads along x", x, max_x),
            ("threads along y", y, max_y),
            ("threads along z", z, max_z),
        ];
        match needs.into_iter().find(|(_, needed, allowed)| needed > allowed) {
            None => Ok(()),
            Some((what, needed, allowed)) => Err(Error::device(format!(
                "the shader {} needs {needed} {what}, but the device allows {allowed}; \
                 choose another device",
                self.name
            ))),
        }
    }
}
