//! Finds the shader sources, the modules they declare, and what each module depends on.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::hash::Hasher;
use std::path::Path;

use fnv::FnvHasher;

use crate::Result;

const STAGE_EXTENSIONS: [&str; 3] = ["comp", "vert", "frag"];
const VARIANT_PREFIX: &str = "// variant ";

/// A module that includes this is compiled with and without 64-bit integers.
const WIDE_FILE: &str = "exact/wide.glsl";
/// What the name of the one with them ends in.
pub const INT64_SUFFIX: &str = ".int64";

/// Every GLSL file, by its path below `shaders/`.
pub struct Sources {
    pub files: BTreeMap<String, String>,
}

/// One source file with one set of macros: what becomes one SPIR-V file.
#[derive(Clone)]
pub struct Module {
    /// Folders, then file stem and variant, as in `thesis.count_naive`.
    pub name: String,
    pub path: String,
    pub macros: Vec<(String, String)>,
    /// The text of the file and of all it includes.
    text: String,
}

impl Sources {
    pub fn read(root: &Path) -> Result<Self> {
        let mut sources = Self { files: BTreeMap::new() };
        sources
            .read_folder(root, "")
            .map_err(|cause| format!("cannot read {}: {cause}", root.display()))?;
        Ok(sources)
    }

    fn read_folder(&mut self, folder: &Path, prefix: &str) -> std::io::Result<()> {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let path = format!("{prefix}{}", entry.file_name().to_string_lossy());
            if entry.path().is_dir() {
                self.read_folder(&entry.path(), &format!("{path}/"))?;
            } else if path.ends_with(".glsl") || stage_stem(&path).is_some() {
                // A checkout with CRLF line ends must give the same hashes.
                self.files.insert(path, fs::read_to_string(entry.path())?.replace("\r\n", "\n"));
            }
        }
        Ok(())
    }

    /// A module per `// variant NAME MACRO=VALUE…` line, or one for a file that has none.
    pub fn modules(&self) -> Result<Vec<Module>> {
        let mut modules: Vec<Module> = Vec::new();
        for (path, source) in &self.files {
            let Some(stem) = stage_stem(path) else { continue };
            let mut included = BTreeSet::new();
            let text = self.with_includes(path, &mut included)?;
            let mut variants: Vec<_> =
                source.lines().filter_map(|line| line.strip_prefix(VARIANT_PREFIX)).collect();
            if variants.is_empty() {
                variants.push("");
            }
            for variant in variants {
                let mut words = variant.split_whitespace();
                let suffix = words.next().map(|name| format!("_{name}")).unwrap_or_default();
                let name = format!("{}{suffix}", stem.replace('/', "."));
                let macros = words
                    .map(|word| word.split_once('=').map(|(k, v)| (k.to_owned(), v.to_owned())))
                    .collect::<Option<_>>()
                    .ok_or(format!("{path}: expected `{VARIANT_PREFIX}NAME MACRO=VALUE…`"))?;
                if modules.iter().any(|module| module.name == name) {
                    return Err(format!("{path}: there is already a module named {name}"));
                }
                let module = Module { name, path: path.clone(), macros, text: text.clone() };
                match included.contains(WIDE_FILE) {
                    true => modules.extend([module.with_int64(false), module.with_int64(true)]),
                    false => modules.push(module),
                }
            }
        }
        Ok(modules)
    }

    fn with_includes<'a>(&'a self, path: &'a str, seen: &mut BTreeSet<&'a str>) -> Result<String> {
        let source = &self.files[path];
        let mut text = source.clone();
        for line in source.lines().filter(|line| line.trim_start().starts_with("#include")) {
            let included = (line.split('"').nth(1))
                .filter(|included| self.files.contains_key(*included))
                .ok_or(format!("{path}: `{line}` must quote a file's path below shaders/"))?;
            if seen.insert(included) {
                text += &self.with_includes(included, seen)?;
            }
        }
        Ok(text)
    }
}

/// The path without its extension, if it is a shader stage. A vertex and a fragment shader
/// often share a stem, so theirs keep the stage.
fn stage_stem(path: &str) -> Option<String> {
    let (stem, extension) = path.rsplit_once('.')?;
    STAGE_EXTENSIONS.contains(&extension).then(|| match extension {
        "comp" => stem.to_owned(),
        _ => format!("{stem}_{extension}"),
    })
}

impl Module {
    fn with_int64(&self, has_int64: bool) -> Self {
        let mut module = self.clone();
        module.name += if has_int64 { INT64_SUFFIX } else { "" };
        module.macros.push(("INT64".into(), u8::from(has_int64).to_string()));
        module
    }

    pub fn file_name(&self, extension: &str) -> String {
        format!("{}.{extension}", self.name)
    }

    /// 64-bit FNV-1a. It covers the SPIR-V too, so that a merge which takes the hash from one
    /// side and the binary from the other is noticed.
    pub fn hash_with(&self, spirv: &[u8]) -> String {
        let mut hasher = FnvHasher::default();
        hasher.write(self.text.as_bytes());
        for (key, value) in &self.macros {
            hasher.write(key.as_bytes());
            hasher.write(value.as_bytes());
        }
        hasher.write(spirv);
        format!("{:016x}", hasher.finish())
    }
}
