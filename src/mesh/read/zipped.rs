//! What a ZIP archive holds: a 3MF package, or a COLLADA file with its images, as in .zae and .kmz.

use std::cell::RefCell;
use std::io;

use super::parts::Parts;
use super::threemf::{self, Package, part_name};
use super::xml_tree::Tree;
use super::{Request, collada, text};
use crate::base::error::{Error, Result};
use crate::mesh::{Mesh, UpAxis};

pub(super) fn read(bytes: &[u8], request: Request, parts: Option<&mut Parts>) -> Result<Mesh> {
    let mut package = Package::open(bytes, request.reading)?;
    let refusal = match package.root_model() {
        Ok(root) => {
            return Ok(Mesh {
                up_axis: UpAxis::Z,
                ..threemf::read(package, root, request, parts)?
            });
        }
        Err(refusal) => refusal,
    };
    let Some(root) = collada_root(&mut package)? else { return Err(refusal) };
    let document = package.unpack(&root)?.ok_or(refusal)?;
    let package = RefCell::new(package);
    let load = |name: &str| {
        let mut package = package.borrow_mut();
        let found = search(&package, &root, name).unwrap_or_default();
        let bytes = package.unpack(&found).map_err(io::Error::other)?;
        bytes.ok_or_else(|| io::Error::other("it is not in the archive"))
    };
    collada::read_with_images(&document, request, &load, parts)
}

/// The file that the manifest names, else the only one.
fn collada_root(package: &mut Package) -> Result<Option<String>> {
    // macOS adds a file of attributes for each that it packs.
    let is_collada = |name: &&str| name.ends_with(".dae") && !name.starts_with("__macosx/");
    let names: Vec<_> = package.names().filter(is_collada).map(str::to_owned).collect();
    if names.len() <= 1 {
        return Ok(names.into_iter().next());
    }
    if let Some(manifest) = package.unpack("manifest.xml")? {
        let text = text::decode_verbatim(&manifest, package.reading)?;
        let tree = Tree::parse(&text, package.reading)?;
        let url =
            tree.root().subtree().find(|node| node.name() == "dae_root").map(|node| node.text());
        let name = url.and_then(|url| url.split('#').next()).map(|path| part_name(path.as_bytes()));
        if name.as_ref().is_some_and(|name| names.contains(name)) {
            return Ok(name);
        }
    }
    Err(Error::input(format!(
        "the ZIP archive holds {} COLLADA files; unpack it, and give those that you want",
        names.len()
    )))
}

/// The entry that `name` means beside `root`, else the first with its file name.
fn search(package: &Package, root: &str, name: &str) -> Option<String> {
    let (name, mut steps) = (part_name(name.as_bytes()), root.split('/').collect::<Vec<_>>());
    steps.pop();
    for step in name.split('/') {
        match step {
            "." => {}
            ".." => drop(steps.pop()),
            _ => steps.push(step),
        }
    }
    let path = steps.join("/");
    let namesakes =
        package.names().filter(|entry| entry.rsplit('/').next() == steps.last().copied());
    namesakes.min_by_key(|&entry| (entry != path, entry)).map(str::to_owned)
}
