//! Writes Rust modules that mirror `shaders/`: a static per shader, and the shared constants.

use std::collections::BTreeMap;

use crate::Result;
use crate::reflect::Interface;
use crate::sources::{Module, Sources};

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
    for (module, interface) in modules.iter().zip(interfaces) {
        root.parent_of(&module.path).items += &shader(module, interface);
    }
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

fn shader(module: &Module, interface: &Interface) -> String {
    let Interface { bindings, push_bytes, shared_bytes, group_size } = interface;
    let name = &module.name;
    let identifier = name.rsplit('.').next().unwrap_or(name).to_uppercase();
    let file = module.file_name("spv");
    format!(
        "pub(crate) static {identifier}: crate::vulkan::Shader = crate::vulkan::Shader {{
    name: {name:?},
    spirv: include_bytes!(concat!(env!(\"OUT_DIR\"), \"/{file}\")),
    bindings: {{ use crate::vulkan::Binding::*; &{bindings:?} }},
    push_bytes: {push_bytes},
    shared_bytes: {shared_bytes},
    group_size: {group_size:?},
}};\n"
    )
}
