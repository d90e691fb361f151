//! Parts of a dense array as zlib streams, for formats that give their lengths before them.

use std::io::{self, Write};
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::base::parallel::in_order;
use crate::base::progress::Progress;
use crate::octree::runs::Piece;
use crate::voxels::Voxels;

/// A stream cannot seek back to put the lengths in. So blocks beyond this many bytes are made twice.
const MOST_KEPT_BYTES: usize = 64 << 20;
/// Thousands of small blocks go to the threads in so many shares.
const LEAST_SHARES: usize = 256;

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
        let measure = |pieces: &Vec<Piece>| {
            progress.check()?;
            let bytes = super::zlib(voxels, pieces)?;
            progress.advance(pieces.iter().map(|piece| piece.len() as u64).sum());
            let before = made.fetch_add(bytes.len(), Ordering::Relaxed);
            let fits = before < MOST_KEPT_BYTES && progress.room().can_keep(before as u64);
            Ok(Block {
                pieces: pieces.clone(),
                len: bytes.len() as u64,
                kept: fits.then_some(bytes),
            })
        };
        let mut blocks = Vec::new();
        let (share, piece_bytes) =
            (lists.len().div_ceil(LEAST_SHARES), super::bytes_of(voxels, &lists[0]));
        let shares: Vec<_> = lists.chunks(share).collect();
        let measure_all =
            |lists: &&[Vec<Piece>]| lists.iter().map(measure).collect::<io::Result<Vec<_>>>();
        in_order(&shares, (progress, piece_bytes), measure_all, |more| {
            more.map(|more| blocks.extend(more))
        })?;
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
        let piece_bytes = super::bytes_of(self.voxels, &self.blocks[0].pieces);
        in_order(&self.blocks, (self.progress, piece_bytes), make, |bytes| {
            let bytes = bytes?;
            self.progress.check()?;
            self.progress.advance(bytes.len() as u64);
            writer.write_all(&bytes)
        })
    }
}
