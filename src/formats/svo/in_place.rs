//! An .svo file whose octree is too large for memory, and is put in order on the disk.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use crc32fast::Hasher;

use super::{END_TAG, TREE_OFFSET, grid_section, head, little_endian};
use crate::base::disk::{read_at, write_at};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::formats::{NewFile, losses};
use crate::grid::Grid;
use crate::mesh::UpAxis;
use crate::octree::Layout;
use crate::octree::walk::look_up;

/// Written, but not yet under its name.
pub(crate) struct InPlace {
    pending: NewFile,
    grid: Grid,
}

impl InPlace {
    pub fn write(path: &Path, grid: Grid, layout: Layout, progress: &Progress) -> Result<Self> {
        progress.begin("writing", layout.len());
        progress.check()?;
        losses::warn_of_space(&grid);
        let pending = NewFile::create(path)?;
        let (file, words) = (pending.file(), layout.len());
        // Each stretch's checksum, by its offset.
        let checksums = Mutex::new(Vec::new());
        let put = |offset: u64, bytes: &[u8]| {
            let mut hasher = Hasher::new();
            hasher.update(bytes);
            checksums.lock().unwrap_or_else(PoisonError::into_inner).push((offset, hasher));
            write_at(file, bytes, offset)
        };
        let write = || {
            put(0, &head(&grid, layout.voxels(), words))?;
            layout.write(|position, words| {
                progress.check()?;
                progress.advance(words.len() as u64);
                put(TREE_OFFSET + 8 * position, &little_endian(words))
            })?;
            let tail = [&grid_section(&grid)[..], &END_TAG].concat();
            put(TREE_OFFSET + 8 * words, &tail)?;
            let (mut all, mut parts) =
                (Hasher::new(), checksums.lock().unwrap_or_else(PoisonError::into_inner));
            parts.sort_unstable_by_key(|part| part.0);
            parts.iter().for_each(|part| all.combine(&part.1));
            write_at(
                file,
                &all.finalize().to_le_bytes(),
                TREE_OFFSET + 8 * words + tail.len() as u64,
            )
        };
        let written = write();
        progress.check()?;
        written.map_err(|cause| Error::io("write the file", &cause))?;
        Ok(Self { pending, grid })
    }

    /// Whether a voxel is set. If the file cannot be read back, none is.
    pub fn get(&self, voxel: [u32; 3]) -> bool {
        look_up(self.grid.dims(), voxel, |position| {
            let mut bytes = [0; 8];
            let read = read_at(self.pending.file(), &mut bytes, TREE_OFFSET + 8 * position);
            read.map_or(0, |()| u64::from_le_bytes(bytes))
        })
    }

    pub fn publish(self, up: UpAxis) -> Result<()> {
        up.note_on(self.pending.file());
        self.pending.publish()
    }
}
