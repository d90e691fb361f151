//! What the tables and plots that the command line writes itself have in common.

use std::io::{self, Write};
use std::path::Path;

use super::interrupt::Writing;

/// Keeps a spreadsheet from running a cell as a formula.
pub fn as_text(cell: &str) -> String {
    let risky =
        cell.starts_with(['\t', '\r', '\n']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    if risky { format!("'{cell}") } else { cell.to_owned() }
}

/// The file appears whole or not at all.
pub fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let _writing = Writing::begin();
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut file =
        tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
    file.write_all(bytes)?;
    file.persist(path).map(drop).map_err(|cause| cause.error)
}
