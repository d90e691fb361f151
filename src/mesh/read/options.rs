//! How a mesh is read.

use super::reading::Reading;
use crate::base::progress::Progress;

/// Settings for [`Mesh::read_with`](crate::Mesh::read_with) and its kin.
///
/// ```
/// # use voxvk::{Mesh, ReadOptions};
/// let obj = b"v 0 0 0 1 0 0\nv 1 0 0 0 1 0\nv 0 1 0 0 0 1\nf 1 2 3\n";
/// let options = ReadOptions::new().colors(true).memory_limit(Some(64 << 20));
/// assert!(Mesh::read_from_with(&obj[..], &options)?.has_colors());
/// # Ok::<(), voxvk::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ReadOptions {
    pub(super) colors: bool,
    memory_limit: Option<u64>,
    progress: Progress,
}

impl ReadOptions {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether vertex and face colours, materials and textures are read. Parts never have any.
    pub fn colors(self, colors: bool) -> Self {
        Self { colors, ..self }
    }

    /// The most bytes that the reading may hold: the file, all that it unpacks to, and the mesh. By
    /// default, or with `None`, that is what the machine has to spare.
    pub fn memory_limit(self, bytes: Option<u64>) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// A handle by which to cancel the reading. Its task is "reading", with no fraction.
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    pub(super) fn begin(&self) -> Reading {
        self.progress.begin("reading", 0);
        Reading::new(self.memory_limit, self.progress.clone())
    }
}
