//! Where finished blocks wait until the octree is assembled: in memory, or else in a nameless file.

use std::borrow::Cow;
use std::fs::File;
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::shelf::Shelved;
use crate::base::disk;
use crate::vulkan::Download;

/// Blocks, one after another. Each has the 16-bit masks of its nodes, level by level and padded to a whole
/// word, and then its leaves.
pub(super) enum Blocks {
    Held(Vec<u64>),
    Shelved(Shelved),
    Staged(Download<'static, u32>),
    Spilled { spill: Arc<Spill>, offset_bytes: u64, len: usize },
}

impl Blocks {
    /// In words.
    pub fn len(&self) -> usize {
        match self {
            Self::Held(words) => words.len(),
            Self::Shelved(shelved) => shelved.words().len(),
            Self::Staged(halves) => halves.len() / 2,
            &Self::Spilled { len, .. } => len,
        }
    }

    pub fn read(&self) -> io::Result<Cow<'_, [u64]>> {
        Ok(match self {
            Self::Held(words) => words.into(),
            Self::Shelved(shelved) => shelved.words().into(),
            Self::Staged(halves) => bytemuck::cast_slice(halves).into(),
            Self::Spilled { spill, offset_bytes, len } => {
                let mut words = vec![0; *len];
                disk::read_at(&spill.file, bytemuck::cast_slice_mut(&mut words), *offset_bytes)?;
                words.into()
            }
        })
    }

    pub fn move_to(&mut self, spill: &Arc<Spill>) -> io::Result<()> {
        let len = self.len();
        let offset_bytes = spill.end.fetch_add(8 * len as u64, Ordering::Relaxed);
        disk::write_at(&spill.file, bytemuck::cast_slice(&self.read()?), offset_bytes)?;
        *self = Self::Spilled { spill: Arc::clone(spill), offset_bytes, len };
        Ok(())
    }
}

/// The system removes its file however the process ends.
#[derive(Debug)]
pub(crate) struct Spill {
    file: File,
    end: AtomicU64,
}

impl Spill {
    pub fn new(folder: &std::path::Path) -> io::Result<Arc<Self>> {
        Ok(Arc::new(Self { file: tempfile::tempfile_in(folder)?, end: AtomicU64::new(0) }))
    }
}
