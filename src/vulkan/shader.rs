//! Shader modules, in the build that suits the device.

use std::io::Cursor;
use std::sync::Arc;

use ash::vk;

use super::device::LogicalDevice;
use super::failure::misuse;
use super::owned::Owned;
use crate::base::error::{Error, Result};
use crate::shaders::Shader;

impl Shader {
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
        let needs = [
            (
                "storage buffers",
                self.buffers as u32,
                limits.max_per_stage_descriptor_storage_buffers,
            ),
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
