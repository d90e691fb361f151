//! What the name of an input says, and the names of outputs that follow from it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// `-` is stdin or stdout.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn without_gz(path: &Path) -> PathBuf {
    let is_gzipped = path.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz"));
    if is_gzipped { path.with_extension("") } else { path.to_owned() }
}

/// That of `a.ply.gz` is `a`.
pub fn stem(input: &Path) -> OsString {
    let name = if is_standard(input) { "stdin".into() } else { without_gz(input) };
    name.file_stem().unwrap_or("mesh".as_ref()).to_owned()
}

/// `<stem>.<extension>`.
pub fn default_output(input: &Path, extension: &str) -> PathBuf {
    let mut name = stem(input);
    name.push(format!(".{extension}"));
    name.into()
}
