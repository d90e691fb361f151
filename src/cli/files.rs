//! What the tables and plots that the command line writes itself have in common.

use std::io::{self, Write};
use std::path::Path;

use voxvk::NewFile;

use super::failure::Failure;

/// Keeps a spreadsheet from running a cell as a formula.
pub fn as_text(cell: &str) -> String {
    let risky =
        cell.starts_with(['\t', '\r', '\n']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    if risky { format!("'{cell}") } else { cell.to_owned() }
}

pub fn write_whole(path: &Path, bytes: io::Result<Vec<u8>>) -> Result<(), Failure> {
    let mut file = NewFile::create(path)?;
    bytes
        .and_then(|bytes| file.write_all(&bytes))
        .map_err(|cause| Failure::in_file(path, cause))?;
    Ok(file.publish()?)
}
