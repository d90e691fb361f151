//! Parts of a dense array as zlib streams, for formats that give their lengths before them.

use std::io::{self, Write};
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::base::parallel::in_order;
use crate::base::progress::Progress;
use crate::octree::runs::Piece;
use crate::voxels::Voxels;

/// A stream cannot seek back to put the lengths in. So blocks beyond this many bytes are made twice.
const MOST_KEPT_BYTES: usize = 64 << 20;

pub(crate) struct Blocks<'a> {
    voxels: &'a Voxels,
    progress: &'a Progress,
    blocks: Vec<Block>,
}

struct Block {
    pieces: Vec<Piece>,
    len: u64,
    kept: Option<Vec<u8>>,
}

impl<'a> Blocks<'a> {
    /// A block for each list of pieces. Together they cover the grid.
    pub fn measure(
        voxels: &'a Voxels,
        lists: Vec<Vec<Piece>>,
        progress: &'a Progress,
    ) -> io::Result<Self> {
        let made = AtomicUsize::new(0);
        progress.begin("compressing", super::cells(voxels));
        let measure = |pieces: Vec<Piece>| {
            progress.check().map_err(io::Error::other)?;
            let bytes = super::zlib(voxels, &pieces)?;
            progress.advance(pieces.iter().map(|piece| piece.len() as u64).sum());
            let fits = made.fetch_add(bytes.len(), Ordering::Relaxed) < MOST_KEPT_BYTES;
            Ok(Block { pieces, len: bytes.len() as u64, kept: fits.then_some(bytes) })
        };
        let blocks = lists.into_par_iter().map(measure).collect::<io::Result<_>>()?;
        Ok(Self { voxels, progress, blocks })
    }

    pub fn lengths(&self) -> Vec<u64> {
        self.blocks.iter().map(|block| block.len).collect()
    }

    /// Writes them one after another.
    pub fn write(&self, writer: &mut dyn Write) -> io::Result<()> {
        self.progress.begin("writing", self.lengths().iter().sum());
        let make = |block: &Block| match &block.kept {
            Some(bytes) => Ok(bytes.clone()),
            None => super::zlib(self.voxels, &block.pieces),
        };
        in_order(&self.blocks, make, |bytes| {
            let bytes = bytes?;
            self.progress.check().map_err(io::Error::other)?;
            self.progress.advance(bytes.len() as u64);
            writer.write_all(&bytes)
        })
    }
}
