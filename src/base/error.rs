//! The one error type of the library.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The options are out of range or contradict each other, whatever the mesh.
    Usage,
    /// A file could not be read or written.
    Io,
    /// A mesh or voxel file is malformed, or cannot be voxelized as asked.
    Input,
    /// The job is larger than a stated limit.
    Limit,
    /// A device is missing, lacks a feature, ran out of memory or was lost.
    Device,
    /// [`Progress::cancel`](crate::Progress::cancel) was called.
    Cancelled,
}

/// A failure, with a message that names the file, the place, the cause and what to do.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    path: Option<PathBuf>,
    io_kind: Option<io::ErrorKind>,
    is_out_of_memory: bool,
}

impl Error {
    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file that the error is about, if there is one.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The operating system's cause, for an error of kind [`ErrorKind::Io`].
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        self.io_kind
    }

    /// Whether this is a [`Limit`](ErrorKind::Limit) that more memory would lift.
    pub fn is_out_of_memory(&self) -> bool {
        self.is_out_of_memory
    }

    fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), path: None, io_kind: None, is_out_of_memory: false }
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    pub(crate) fn out_of_memory(message: impl Into<String>) -> Self {
        Self { is_out_of_memory: true, ..Self::limit(message) }
    }

    pub(crate) fn device(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Device, message)
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "the work was cancelled")
    }

    /// `action` completes "cannot …", as in "read the file".
    pub(crate) fn io(action: &str, cause: &io::Error) -> Self {
        let message = format!("cannot {action}: {cause}");
        Self { io_kind: Some(cause.kind()), ..Self::new(ErrorKind::Io, message) }
    }

    /// Like [`io`](Self::io), but one of our own that has passed through comes out as it was.
    pub(crate) fn from_io(action: &str, cause: io::Error) -> Self {
        cause.downcast().unwrap_or_else(|cause| Self::io(action, &cause))
    }

    /// Names the file, unless the error already names one.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.path.get_or_insert_with(|| path.to_owned());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(f, "{}: ", path.display())?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// So that it can pass through a reader or a writer. Its kind is always `Other`.
impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        Self::other(error)
    }
}
