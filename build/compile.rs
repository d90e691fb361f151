//! Compiles GLSL to SPIR-V with shaderc.

use shaderc::{
    CompileOptions, Compiler, EnvVersion, OptimizationLevel, ResolvedInclude, ShaderKind, TargetEnv,
};

use crate::Result;
use crate::sources::{Module, Sources};

// Debian 12's shared shaderc has undefined symbols, and its "combined" archive leaves out glslang
// and SPIRV-Tools. Linking that archive whole, ahead of the shared library, and then the archives
// it needs gives a working compiler. `--cfg complete_shaderc` turns this off for other systems.
#[cfg(all(target_os = "linux", not(complete_shaderc)))]
#[link(name = "shaderc_combined", kind = "static", modifiers = "-bundle,+whole-archive")]
#[link(name = "glslang", kind = "static", modifiers = "-bundle")]
#[link(name = "MachineIndependent", kind = "static", modifiers = "-bundle")]
#[link(name = "GenericCodeGen", kind = "static", modifiers = "-bundle")]
#[link(name = "OSDependent", kind = "static", modifiers = "-bundle")]
#[link(name = "OGLCompiler", kind = "static", modifiers = "-bundle")]
#[link(name = "HLSL", kind = "static", modifiers = "-bundle")]
#[link(name = "SPIRV", kind = "static", modifiers = "-bundle")]
#[link(name = "SPIRV-Tools-opt", kind = "static", modifiers = "-bundle")]
#[link(name = "SPIRV-Tools", kind = "static", modifiers = "-bundle")]
#[allow(clippy::duplicated_attributes, reason = "each attribute names another library")]
unsafe extern "C" {}

pub fn compile(sources: &Sources, modules: &[Module]) -> Result<Vec<Vec<u8>>> {
    let compiler = Compiler::new().map_err(|cause| format!("cannot start shaderc: {cause}"))?;
    let compile = |module: &Module| {
        compile_module(&compiler, sources, module)
            .map_err(|cause| format!("shader {}: {cause}", module.name))
    };
    modules.iter().map(compile).collect()
}

fn compile_module(
    compiler: &Compiler,
    sources: &Sources,
    module: &Module,
) -> shaderc::Result<Vec<u8>> {
    let mut options = CompileOptions::new()?;
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_1 as u32);
    options.set_optimization_level(OptimizationLevel::Performance);
    options.set_warnings_as_errors();
    for (name, value) in &module.macros {
        options.add_macro_definition(name, Some(value));
    }
    options.set_include_callback(|path, _, _, _| {
        let content = sources.files.get(path).ok_or("no such file below shaders/")?.clone();
        Ok(ResolvedInclude { resolved_name: path.to_owned(), content })
    });
    let kind = match module.path.rsplit('.').next() {
        Some("vert") => ShaderKind::Vertex,
        Some("frag") => ShaderKind::Fragment,
        _ => ShaderKind::Compute,
    };
    let source = &sources.files[&module.path];
    let spirv = compiler.compile_into_spirv(source, kind, &module.path, "main", Some(&options))?;
    Ok(spirv.as_binary_u8().to_vec())
}
