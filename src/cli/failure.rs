//! Why a command, or one of its inputs, failed.

use std::path::Path;

use voxvk::ErrorKind;

pub struct Failure {
    pub message: String,
    pub is_usage: bool,
}

impl Failure {
    pub fn usage(message: String) -> Self {
        Self { message, is_usage: true }
    }

    pub fn no_picture() -> Self {
        Self::usage("--size, --view and --cut are for pictures; add -o FILE.png".to_owned())
    }

    pub fn in_file(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self { message: format!("{}: {cause}", path.display()), is_usage: false }
    }

    /// A library error that came up over `path`, which it may not name.
    pub fn about(path: &Path, error: voxvk::Error) -> Self {
        match error.path() {
            Some(_) => error.into(),
            None => {
                Self { is_usage: error.kind() == ErrorKind::Usage, ..Self::in_file(path, error) }
            }
        }
    }
}

impl From<voxvk::Error> for Failure {
    fn from(error: voxvk::Error) -> Self {
        Self { message: error.to_string(), is_usage: error.kind() == ErrorKind::Usage }
    }
}
