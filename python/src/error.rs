//! The library's errors as Python's own exceptions.

use std::io;

use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use voxvk::{Error, ErrorKind};

pub trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for voxvk::Result<T> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| match error.kind() {
            _ if error.is_out_of_memory() => PyMemoryError::new_err(error.to_string()),
            ErrorKind::Usage | ErrorKind::Input | ErrorKind::Limit => {
                PyValueError::new_err(error.to_string())
            }
            ErrorKind::Io => Python::attach(|py| os_error(py, &error).unwrap_or_else(|e| e)),
            _ => PyRuntimeError::new_err(error.to_string()),
        })
    }
}

/// Given an error number, `OSError` turns itself into the subclass for it.
fn os_error(py: Python, error: &Error) -> PyResult<PyErr> {
    let text = error.to_string();
    let name = match error.io_kind() {
        Some(io::ErrorKind::OutOfMemory) => return Ok(PyMemoryError::new_err(text)),
        Some(io::ErrorKind::NotFound) => "ENOENT",
        Some(io::ErrorKind::PermissionDenied) => "EACCES",
        Some(io::ErrorKind::IsADirectory) => "EISDIR",
        Some(io::ErrorKind::NotADirectory) => "ENOTDIR",
        Some(io::ErrorKind::StorageFull) => "ENOSPC",
        Some(io::ErrorKind::ReadOnlyFilesystem) => "EROFS",
        _ => return Ok(PyOSError::new_err(text)),
    };
    let number: i32 = py.import("errno")?.getattr(name)?.extract()?;
    Ok(match error.path() {
        Some(path) => {
            // Python prints the file's name itself.
            let cause = text.strip_prefix(&format!("{}: ", path.display())).unwrap_or(&text);
            PyOSError::new_err((number, cause.to_owned(), path.as_os_str().to_owned()))
        }
        None => PyOSError::new_err((number, text)),
    })
}
