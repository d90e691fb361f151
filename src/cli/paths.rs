//! Naming outputs, and refusing before any work those that would fail or destroy something.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::failure::Failure;

pub fn without_gz(path: &Path) -> PathBuf {
    let is_gzipped = path.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz"));
    if is_gzipped { path.with_extension("") } else { path.to_owned() }
}

/// `<stem>.<extension>`. The stem of `a.ply.gz` is `a`.
pub fn default_output(input: &Path, extension: &str) -> PathBuf {
    let mut name = without_gz(input).file_stem().unwrap_or("mesh".as_ref()).to_owned();
    name.push(format!(".{extension}"));
    name.into()
}

/// Refuses an output that is also an input or another output.
pub fn check_outputs<'a>(
    inputs: impl IntoIterator<Item = &'a Path>,
    outputs: impl IntoIterator<Item = &'a Path>,
) -> Result<(), Failure> {
    let mut taken: HashMap<_, _> =
        inputs.into_iter().filter_map(|path| Some((fs::canonicalize(path).ok()?, true))).collect();
    for output in outputs {
        let clash = match taken.insert(resolve(output), false) {
            None => continue,
            Some(true) => {
                "this output would overwrite an input; choose another with -o or --out-dir"
            }
            Some(false) => "this output would be written twice; name it once",
        };
        return Err(Failure::usage(format!("{}: {clash}", output.display())));
    }
    Ok(())
}

pub fn check_folder_of(path: &Path) -> Result<(), Failure> {
    let folder = folder_of(path);
    fs::canonicalize(folder).map(drop).map_err(|cause| {
        Failure::in_file(
            path,
            format!("cannot use the folder {}: {cause}; create it first", folder.display()),
        )
    })
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The path with all links followed, as far as it exists.
pub fn resolve(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| match path.file_name() {
        Some(name) => resolve(folder_of(path)).join(name),
        None => path.to_owned(),
    })
}
