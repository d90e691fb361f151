//! Embeds the shaders and writes the Rust side of their interface. See `docs/shaders.md`.

#[path = "build/bindings.rs"]
mod bindings;
#[cfg(feature = "compile-shaders")]
#[path = "build/compile.rs"]
mod compile;
#[path = "build/reflect.rs"]
mod reflect;
#[path = "build/sources.rs"]
mod sources;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

use sources::{Module, Sources};

type Result<T> = std::result::Result<T, String>;

const SHADER_DIR: &str = "shaders";
const COMMITTED_DIR: &str = "shaders/spirv";

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed={SHADER_DIR}");
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("{message}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<()> {
    let out_dir = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    let sources = Sources::read(Path::new(SHADER_DIR))?;
    let modules = sources.modules()?;

    let mut interfaces = Vec::new();
    for (module, spirv) in modules.iter().zip(binaries(&sources, &modules)?) {
        write(&out_dir.join(module.file_name("spv")), &spirv)?;
        let interface = reflect::interface(&spirv);
        interfaces.push(interface.map_err(|cause| format!("shader {}: {cause}", module.name))?);
    }
    write(&out_dir.join("shaders.rs"), bindings::generate(&sources, &modules, &interfaces)?)
}

/// The committed SPIR-V of every module.
#[cfg(not(feature = "compile-shaders"))]
fn binaries(_: &Sources, modules: &[Module]) -> Result<Vec<Vec<u8>>> {
    modules.iter().map(committed).collect::<Option<_>>().ok_or_else(|| {
        format!(
            "the SPIR-V in {COMMITTED_DIR} is missing or stale for:\n{}\
             Run scripts/shaders.sh to refresh it, or build with --features compile-shaders.",
            stale_names(modules)
        )
    })
}

/// Freshly compiled SPIR-V of every module. A build script must not change the source tree, so
/// `scripts/shaders.sh` asks for a copy elsewhere and moves it in.
#[cfg(feature = "compile-shaders")]
fn binaries(sources: &Sources, modules: &[Module]) -> Result<Vec<Vec<u8>>> {
    const EXPORT_VARIABLE: &str = "VOXVK_EXPORT_SPIRV";
    println!("cargo::rerun-if-env-changed={EXPORT_VARIABLE}");

    let binaries = compile::compile(sources, modules)?;
    if let Some(dir) = env::var_os(EXPORT_VARIABLE).map(PathBuf::from) {
        for (module, spirv) in modules.iter().zip(&binaries) {
            write(&dir.join(module.file_name("spv")), spirv)?;
            write(&dir.join(module.file_name("hash")), module.hash_with(spirv) + "\n")?;
        }
        write(&dir.join("stale.txt"), stale_names(modules))?;
    }
    Ok(binaries)
}

/// A module's committed SPIR-V, if that was made from the present sources.
fn committed(module: &Module) -> Option<Vec<u8>> {
    let dir = Path::new(COMMITTED_DIR);
    let spirv = fs::read(dir.join(module.file_name("spv"))).ok()?;
    let hash = fs::read_to_string(dir.join(module.file_name("hash"))).ok()?;
    (hash.trim() == module.hash_with(&spirv)).then_some(spirv)
}

/// One name per line.
fn stale_names(modules: &[Module]) -> String {
    let stale = modules.iter().filter(|module| committed(module).is_none());
    stale.map(|module| module.name.clone() + "\n").collect()
}

fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    fs::write(path, contents).map_err(|cause| format!("cannot write {}: {cause}", path.display()))
}
