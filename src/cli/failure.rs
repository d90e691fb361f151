//! Why a command, or one of its inputs, failed.

use std::path::Path;

use voxvk::ErrorKind;

use super::names::is_standard;

#[derive(Clone)]
pub struct Failure {
    pub message: String,
    pub is_usage: bool,
    /// Whether the job might pass with more memory.
    pub is_out_of_memory: bool,
}

impl Failure {
    pub fn usage(message: String) -> Self {
        Self { message, is_usage: true, is_out_of_memory: false }
    }

    pub fn no_picture() -> Self {
        Self::usage("--size, --view and --cut are for pictures; add -o FILE.png".to_owned())
    }

    pub fn in_file(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self {
            message: format!("{}: {cause}", path.display()),
            is_usage: false,
            is_out_of_memory: false,
        }
    }

    /// A library error that came up over `path`, which it may not name.
    pub fn about(path: &Path, error: voxvk::Error) -> Self {
        let path = if is_standard(path) { Path::new("stdin") } else { path };
        match error.path() {
            Some(_) => error.into(),
            None => Self { message: format!("{}: {error}", path.display()), ..error.into() },
        }
    }
}

impl From<voxvk::Error> for Failure {
    fn from(error: voxvk::Error) -> Self {
        let kind = error.kind();
        Self {
            message: error.to_string(),
            is_usage: kind == ErrorKind::Usage,
            is_out_of_memory: error.is_out_of_memory(),
        }
    }
}
