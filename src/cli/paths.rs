//! Refusing, before any work, outputs that would fail or destroy something.

use std::collections::HashMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::failure::Failure;
use super::names::is_standard;

/// Refuses an output that is also an input or another output, and stdin named twice.
pub fn check_outputs<'a>(
    inputs: impl IntoIterator<Item = &'a Path>,
    outputs: impl IntoIterator<Item = &'a Path>,
) -> Result<(), Failure> {
    let (from_stdin, inputs): (Vec<_>, Vec<_>) =
        inputs.into_iter().partition(|path| is_standard(path));
    if from_stdin.len() > 1 {
        return Err(Failure::usage(
            "stdin can be read only once; name the other inputs".to_owned(),
        ));
    }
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
    fs::canonicalize(path).unwrap_or_else(|cause| match (fs::read_link(path), path.file_name()) {
        // In a loop of links the cause is another.
        (Ok(target), _) if cause.kind() == ErrorKind::NotFound => {
            resolve(&folder_of(path).join(target))
        }
        (_, Some(name)) => resolve(folder_of(path)).join(name),
        (_, None) => path.to_owned(),
    })
}
