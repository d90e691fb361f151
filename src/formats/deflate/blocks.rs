//! Parts of a dense array as zlib streams, for formats that give their lengths before them.

use std::io::{self, Write};
use std::ops::Range;

use crate::base::parallel::in_order;
use crate::base::progress::Progress;
use crate::octree::runs::Piece;
use crate::voxels::Voxels;

/// A stream cannot seek back to put the lengths in. So blocks beyond this many bytes are made twice.
const MOST_KEPT_BYTES: usize = 64 << 20;
/// Small blocks go to the threads in shares of about this many voxels.
const SHARE_VOXELS: usize = 1 << 20;

pub(crate) struct Blocks<'a> {
    voxels: &'a Voxels,
    progress: &'a Progress,
    blocks: Vec<Block>,
    /// The first of them, in one piece: many small allocations would keep the heap between them from reuse.
    kept: Vec<u8>,
}

struct Block {
    pieces: Vec<Piece>,
    /// Among the bytes of all.
    place: Range<usize>,
}

impl<'a> Blocks<'a> {
    /// A block for each list of pieces. Together they cover the grid.
    pub fn measure(
        voxels: &'a Voxels,
        lists: Vec<Vec<Piece>>,
        progress: &'a Progress,
    ) -> io::Result<Self> {
        progress.begin("compressing", super::cells(voxels));
        let len_of = |pieces: &[Piece]| pieces.iter().map(Piece::len).sum::<usize>();
        let pack = |pieces: &Vec<Piece>| {
            progress.check()?;
            progress.advance(len_of(pieces) as u64);
            super::zlib(voxels, pieces)
        };
        let share = SHARE_VOXELS.div_ceil(len_of(&lists[0]));
        let (shares, share_bytes) =
            (Vec::from_iter(lists.chunks(share)), share * super::bytes_of(voxels, &lists[0]));
        let (mut places, mut kept, mut end) = (Vec::new(), Vec::new(), 0);
        let pack_all =
            |lists: &&[Vec<Piece>]| lists.iter().map(pack).collect::<io::Result<Vec<_>>>();
        in_order(&shares, (progress, share_bytes), pack_all, |packed| {
            for bytes in packed? {
                places.push(end..end + bytes.len());
                end += bytes.len();
                if end <= MOST_KEPT_BYTES && progress.room().can_keep(end as u64) {
                    kept.extend(bytes);
                }
            }
            io::Result::Ok(())
        })?;
        let blocks = lists.into_iter().zip(places).map(|(pieces, place)| Block { pieces, place });
        Ok(Self { voxels, progress, blocks: blocks.collect(), kept })
    }

    pub fn lengths(&self) -> Vec<u64> {
        self.blocks.iter().map(|block| block.place.len() as u64).collect()
    }

    /// Writes them one after another.
    pub fn write(&self, writer: &mut dyn Write) -> io::Result<()> {
        self.progress.begin("writing", self.lengths().iter().sum());
        let mut put = |bytes: &[u8]| {
            self.progress.check()?;
            self.progress.advance(bytes.len() as u64);
            writer.write_all(bytes)
        };
        put(&self.kept)?;
        let others =
            &self.blocks[self.blocks.partition_point(|block| block.place.end <= self.kept.len())..];
        let piece_bytes = super::bytes_of(self.voxels, &self.blocks[0].pieces);
        let pack = |block: &Block| super::zlib(self.voxels, &block.pieces);
        in_order(others, (self.progress, piece_bytes), pack, |bytes| put(&bytes?))
    }
}
