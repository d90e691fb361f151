//! Imports point one way, and `shaders/` and `tests/` mirror `src/`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// The library's folders. Each may import only from those after it.
const LAYERS: [&str; 15] = [
    "api", "render", "formats", "job", "voxels", "fields", "inside", "methods", "exact", "octree",
    "grid", "mesh", "vulkan", "shaders", "base",
];

type ItemPath = Vec<String>;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let below = |path: PathBuf| if path.is_dir() { files_below(&path) } else { vec![path] };
    entries(folder).into_iter().flat_map(below).collect()
}

/// `a::{b, c::d}` as `a::b` and `a::c::d`. `text` is left at what follows.
fn expand(prefix: &[String], text: &mut &str, paths: &mut Vec<ItemPath>) {
    let mut path = prefix.to_vec();
    loop {
        *text = text.trim_start();
        if let Some(rest) = text.strip_prefix('{') {
            *text = rest;
            while !text.trim_start().starts_with('}') {
                expand(&path, text, paths);
                *text = text[text.find([',', '}']).unwrap()..].trim_start_matches(',');
            }
            *text = &text.trim_start()[1..];
            return;
        }
        let end = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
        path.push(text[..end].to_owned());
        *text = &text[end..];
        match text.strip_prefix("::") {
            Some(rest) => *text = rest,
            None => return paths.push(path),
        }
    }
}

/// Every path into the crate that a module's text names, from the crate's root.
fn paths_in(module: &[String], source: &str) -> Vec<ItemPath> {
    let source = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code: Vec<_> = source.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let (code, mut paths) = (code.join("\n"), Vec::new());
    for start in ["crate::", "super::", "self::"] {
        for (at, _) in code.match_indices(start).filter(|(at, _)| !code[..*at].ends_with("::")) {
            expand(&[], &mut &code[at..], &mut paths);
        }
    }
    // A module names its own children with no prefix, as in `pub use api::Device`.
    for (at, word) in code.match_indices("use ") {
        let mut rest = &code[at + word.len()..];
        if code.contains(&format!("mod {};", rest.split("::").next().unwrap())) {
            expand(&["self".to_owned()], &mut rest, &mut paths);
        }
    }
    let from_root = |path: ItemPath| {
        path.into_iter().fold(module.to_vec(), |mut whole, name| {
            match name.as_str() {
                "crate" => whole.clear(),
                "super" => drop(whole.pop()),
                "self" => {}
                _ => whole.push(name),
            }
            whole
        })
    };
    paths.into_iter().map(from_root).collect()
}

/// For each module of a crate, the paths that it names. Tests may import anything.
struct Imports(BTreeMap<ItemPath, Vec<ItemPath>>);

impl Imports {
    fn read(folder: &str, skipped: &str) -> Self {
        let folder = root().join(folder);
        let modules = files_below(&folder).into_iter().filter_map(|file| {
            let relative = file.strip_prefix(&folder).unwrap().with_extension("");
            let names = relative.iter().map(|name| name.to_str().unwrap().to_owned());
            let module: Vec<_> =
                names.filter(|n| !["mod", "lib", "main"].contains(&&**n)).collect();
            let is_left_out = module.iter().any(|name| name == "tests" || name == skipped);
            (!is_left_out).then(|| (module, fs::read_to_string(&file).unwrap()))
        });
        Self::of(modules)
    }

    fn of(modules: impl IntoIterator<Item = (ItemPath, String)>) -> Self {
        let with_paths =
            |(module, text): (ItemPath, String)| (module.clone(), paths_in(&module, &text));
        Self(modules.into_iter().map(with_paths).collect())
    }

    /// The module that defines an item, behind any re-export.
    fn home(&self, path: &[String]) -> ItemPath {
        let depth = (0..=path.len()).rfind(|&depth| self.0.contains_key(&path[..depth])).unwrap();
        let reexport = self.0[&path[..depth]].iter().find(|other| {
            depth < path.len() && other.last() == Some(&path[depth]) && **other != path[..=depth]
        });
        reexport.map_or_else(|| path[..depth].to_vec(), |other| self.home(other))
    }

    /// Imports between two modules of one parent, or anything within them. A module and its parent
    /// are one unit, and may use each other.
    fn between_siblings(&self) -> BTreeSet<[ItemPath; 2]> {
        let mut arrows = BTreeSet::new();
        for (from, paths) in &self.0 {
            for to in paths.iter().map(|path| self.home(path)) {
                if let Some(depth) = from.iter().zip(&to).position(|(a, b)| a != b) {
                    arrows.insert([from[..=depth].to_vec(), to[..=depth].to_vec()]);
                }
            }
        }
        arrows
    }

    /// The imports that lie on a circle, or between two.
    fn circles(&self) -> Vec<String> {
        let mut arrows = self.between_siblings();
        loop {
            let before = arrows.clone();
            arrows.retain(|[from, to]| {
                before.iter().any(|other| other[0] == *to)
                    && before.iter().any(|other| other[1] == *from)
            });
            if arrows.len() == before.len() {
                return arrows
                    .iter()
                    .map(|ends| ends.each_ref().map(|end| end.join("::")).join(" → "))
                    .collect();
            }
        }
    }
}

#[track_caller]
fn assert_points_down(from: &str, to: &str) {
    let layer = |name| LAYERS.iter().position(|&layer| layer == name).expect(name);
    assert!(layer(from) <= layer(to), "{from} imports from {to}, which lies above it");
}

#[test]
fn a_folder_imports_only_from_those_below_it() {
    let arrows = Imports::read("src", "cli").between_siblings();
    let between_folders: Vec<_> = arrows.iter().filter(|[from, _]| from.len() == 1).collect();
    for [from, to] in &between_folders {
        assert_points_down(&from[0], &to[0]);
    }
    let importers: BTreeSet<_> = between_folders.iter().map(|[from, _]| &from[0]).collect();
    assert_eq!(importers.len(), LAYERS.len() - 2, "all but base and the generated shaders import");
}

#[test]
fn no_imports_run_in_a_circle() {
    for (folder, skipped) in [("src", "cli"), ("src/cli", ""), ("python/src", "")] {
        assert_eq!(Imports::read(folder, skipped).circles(), [""; 0], "in {folder}");
    }
}

#[test]
fn a_circle_is_found_behind_braces_and_reexports() {
    let circles = |b: &str| {
        let modules =
            [("", "mod a;\nmod b;\npub use a::A;"), ("a", "use crate::{b::{self, B}};"), ("b", b)];
        let split = |name: &str| name.split_terminator("::").map(str::to_owned).collect();
        Imports::of(modules.map(|(name, text)| (split(name), text.to_owned()))).circles()
    };
    assert_eq!(circles("fn f() { super::A::new(); }"), ["a → b", "b → a"]);
    assert_eq!(circles("/// See [`crate::A`].\nstruct B;"), [""; 0]);
}

#[test]
fn shaders_include_only_from_the_folders_below_theirs() {
    let (shaders, mut includes) = (root().join("shaders"), 0);
    for file in files_below(&shaders).iter().filter(|file| !file.starts_with(shaders.join("spirv")))
    {
        let relative = file.strip_prefix(&shaders).unwrap();
        let twin = root().join("src").join(relative.parent().unwrap());
        assert!(twin.is_dir() || twin.with_extension("rs").is_file(), "{relative:?} has no twin");
        for line in fs::read_to_string(file).unwrap().lines() {
            if let Some(path) = line.trim_start().strip_prefix("#include \"") {
                let from = relative.iter().next().unwrap().to_str().unwrap();
                assert_points_down(from, path.split('/').next().unwrap());
                includes += 1;
            }
        }
    }
    assert!(includes > 0);
}

#[test]
fn the_tests_folders_are_named_for_what_they_test() {
    for folder in entries(&root().join("tests")).iter().filter(|path| path.is_dir()) {
        let name = folder.file_name().unwrap().to_str().unwrap();
        let is_own = ["cli", "files", "python", "released", "support"].contains(&name);
        assert!(is_own || LAYERS.contains(&name), "src/ has no folder like tests/{name}");
    }
}
