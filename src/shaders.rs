//! The compiled shaders and the constants they share with the host, written by `build.rs`.
//!
//! `shaders/methods/thesis/mark.comp` is `methods::thesis::MARK`, and the constants of
//! `shaders/methods/thesis/constants.glsl` lie beside it.

#![allow(dead_code, unused_imports, reason = "some items serve only shaders or tests")]

include!(concat!(env!("OUT_DIR"), "/shaders.rs"));

/// A compiled shader, with what `build.rs` read from its SPIR-V.
#[derive(Clone, Copy)]
pub(crate) struct Shader {
    pub name: &'static str,
    pub spirv: &'static [u8],
    /// For a device with `shaderInt64`, if the shader gains by it.
    pub spirv_int64: Option<&'static [u8]>,
    /// The bindings of set 0, up to the highest in use.
    pub buffers: usize,
    pub push_bytes: u32,
    pub shared_bytes: u32,
    pub group_size: [u32; 3],
}

impl Shader {
    pub fn group_threads(&self) -> u32 {
        self.group_size.iter().product()
    }
}
