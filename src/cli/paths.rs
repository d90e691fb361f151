//! Naming outputs, and refusing before any work those that would fail or destroy something.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::failure::Failure;

/// `./<stem>.<extension>`. The stem of `a.ply.gz` is `a`.
pub fn default_output(input: &Path, extension: &str) -> PathBuf {
    let is_gzipped = input.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz"));
    let unpacked = if is_gzipped { &input.with_extension("") } else { input };
    let mut name = unpacked.file_stem().unwrap_or("mesh".as_ref()).to_owned();
    name.push(format!(".{extension}"));
    name.into()
}

/// Refuses an output that is also an input or another output, or whose folder is missing.
pub fn check_outputs<'a>(
    inputs: impl IntoIterator<Item = &'a Path>,
    outputs: impl IntoIterator<Item = &'a Path>,
) -> Result<(), Failure> {
    let mut taken: HashMap<_, _> =
        inputs.into_iter().filter_map(|path| Some((fs::canonicalize(path).ok()?, true))).collect();
    for output in outputs {
        let clash = match taken.insert(resolve(output)?, false) {
            None => continue,
            Some(true) => "this output would overwrite an input; choose another with -o",
            Some(false) => "this output would be written twice; give each its own name with -o",
        };
        return Err(Failure::usage(format!("{}: {clash}", output.display())));
    }
    Ok(())
}

/// The path with all links followed. The file itself need not exist.
fn resolve(path: &Path) -> Result<PathBuf, Failure> {
    fs::canonicalize(path).or_else(|_| {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        match fs::canonicalize(folder) {
            Ok(folder) => Ok(folder.join(path.file_name().unwrap_or_default())),
            Err(cause) => Err(Failure::in_file(
                path,
                format!("cannot use the folder {}: {cause}; create it first", folder.display()),
            )),
        }
    })
}
