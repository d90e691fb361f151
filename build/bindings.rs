//! Writes Rust modules that mirror `shaders/`: a static per shader, and the shared constants.

use std::collections::BTreeMap;

use crate::Result;
use crate::reflect::Interface;
use crate::sources::{INT64_SUFFIX, Module, Sources};

const CONSTANTS_FILE: &str = "constants.glsl";

#[derive(Default)]
struct Folder {
    items: String,
    children: BTreeMap<String, Folder>,
}

impl Folder {
    /// The folder that holds `path`.
    fn parent_of(&mut self, path: &str) -> &mut Self {
        let names = path.split('/').take(path.matches('/').count());
        names.fold(self, |folder, name| folder.children.entry(name.to_owned()).or_default())
    }

    fn into_code(self) -> String {
        self.children.into_iter().fold(self.items, |code, (name, child)| {
            format!("{code}pub(crate) mod {name} {{\nuse super::*;\n{}}}\n", child.into_code())
        })
    }
}

pub fn generate(sources: &Sources, modules: &[Module], interfaces: &[Interface]) -> Result<String> {
    let mut root = Folder::default();
    for (path, source) in &sources.files {
        if path.rsplit('/').next() != Some(CONSTANTS_FILE) {
            continue;
        }
        for line in source.lines().filter(|line| line.starts_with("const ")) {
            root.parent_of(path).items += &constant(line)
                .ok_or(format!("{path}: `{line}` is not `const uint|int|float NAME = VALUE;`"))?;
        }
    }
    let mut all = String::new();
    let plain =
        modules.iter().zip(interfaces).filter(|(module, _)| !module.name.ends_with(INT64_SUFFIX));
    for (module, interface) in plain {
        let int64 = modules.iter().find(|other| other.name == module.name.clone() + INT64_SUFFIX);
        let (folders, name) = module.name.rsplit_once('.').ok_or("a shader must be in a folder")?;
        let identifier = name.to_uppercase();
        root.parent_of(&module.path).items += &shader(&identifier, module, int64, interface);
        all += &format!("&{}::{identifier}, ", folders.replace('.', "::"));
    }
    root.items += &format!("pub(crate) static ALL: &[&Shader] = &[{all}];\n");
    Ok(root.into_code())
}

/// The value is copied as it stands, so it has to read the same in both languages.
fn constant(line: &str) -> Option<String> {
    let (declaration, value) = line.split_once(';')?.0.split_once('=')?;
    let (kind, name) = match declaration.split_whitespace().collect::<Vec<_>>()[..] {
        [_, "uint", name] => ("u32", name),
        [_, "int", name] => ("i32", name),
        [_, "float", name] => ("f32", name),
        _ => return None,
    };
    Some(format!("pub(crate) const {name}: {kind} ={value};\n"))
}

fn shader(
    identifier: &str,
    module: &Module,
    int64: Option<&Module>,
    interface: &Interface,
) -> String {
    let Interface { buffers, push_bytes, shared_bytes, group_size } = interface;
    let name = &module.name;
    let bytes = |module: &Module| {
        format!("include_bytes!(concat!(env!(\"OUT_DIR\"), \"/{}\"))", module.file_name("spv"))
    };
    let spirv = bytes(module);
    let spirv_int64 = int64.map_or("None".to_owned(), |module| format!("Some({})", bytes(module)));
    format!(
        "pub(crate) static {identifier}: Shader = Shader {{
    name: {name:?},
    spirv: {spirv},
    spirv_int64: {spirv_int64},
    buffers: {buffers},
    push_bytes: {push_bytes},
    shared_bytes: {shared_bytes},
    group_size: {group_size:?},
}};\n"
    )
}
