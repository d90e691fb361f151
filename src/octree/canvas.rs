//! One tower's voxels as plain bits, for methods that set them in any order.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{i32x8, u64x2, u64x8};

use super::block::{BLOCK_SIDE, Block, Cell, TowerWriter, set_bits};
use super::node::{LEAF_SIDE, leaf_bit};
use super::{TowerTree, Watch};
use crate::base::pages;
use crate::grid::lanes::MOST_LANES;
use crate::grid::tower::{TOWER_SIDE, Tower};

/// Leaves along a row: the tower's, and one on each side that takes what a stamp spills and is
/// never read.
const ROW: usize = (TOWER_SIDE / LEAF_SIDE) as usize + 2;
const LAYER: usize = ROW * ROW;

/// A canvas up to this deep is small, and soon drawn on all over.
const MOST_POPULATED_DEPTH: u32 = 2048;

/// For a stamp with its corner at each bit of a leaf, the bits that it covers in that leaf and in the
/// seven after it.
static SHARES: [[u64; 8]; 64] = {
    let (mut shares, mut pair) = ([[0; 8]; 64], 0);
    while pair < 64 * 64 {
        let (corner, bit) = (pair / 64, pair % 64);
        let [x, y, z] = [bit & 3 < corner & 3, bit & 12 < corner & 12, bit & 48 < corner & 48];
        shares[corner][x as usize + 2 * y as usize + 4 * z as usize] |= 1 << bit;
        pair += 1;
    }
    shares
};

/// Dense, but only the layers that were drawn on are ever read.
pub(crate) struct Canvas {
    leaves: Vec<u64>,
    /// For each block, a byte for each of its layers of bricks: nonzero if drawn on.
    touched: Vec<[u8; 8]>,
    /// Blocks that are full whatever is drawn.
    full_blocks: Vec<Range<u32>>,
}

/// What turning a canvas into a tree needs besides the canvas.
pub(crate) struct CanvasScratch {
    block: Box<Block>,
    writer: TowerWriter,
}

impl Default for CanvasScratch {
    fn default() -> Self {
        Self { block: Block::new(), writer: TowerWriter::default() }
    }
}

/// Where on a canvas the leaves of eight voxels are.
#[inline(always)]
pub(crate) fn leaf_indices<S: Simd>([x, y, z]: [i32x8<S>; 3]) -> i32x8<S> {
    let within = TOWER_SIDE as i32 - 1;
    (z >> 2u32) * LAYER as i32
        + (((y & within) >> 2u32) + 1) * ROW as i32
        + ((x & within) >> 2u32)
        + 1
}

impl Canvas {
    pub const BYTES_PER_DEPTH: u64 = 8 * LAYER as u64 / LEAF_SIDE as u64;
    /// How far apart leaves are along each axis.
    pub const STRIDES: [u32; 3] = [1, ROW as u32, LAYER as u32];

    /// For a grid that is `depth` voxels deep.
    pub fn new(depth: u32) -> Self {
        // A stamp in the top layer spills nothing into the block above, but writes there.
        let blocks = (depth + LEAF_SIDE).div_ceil(BLOCK_SIDE) as usize;
        let mut leaves = vec![0; blocks * (BLOCK_SIDE / LEAF_SIDE) as usize * LAYER];
        if depth <= MOST_POPULATED_DEPTH {
            pages::populate(&mut leaves);
        }
        Self { leaves, touched: vec![[0; 8]; blocks], full_blocks: Vec::new() }
    }

    /// Sets a voxel of the current tower, given by its place in the grid.
    #[inline(always)]
    pub fn set(&mut self, voxel: [u32; 3]) {
        self.add_leaf(voxel, 1 << leaf_bit(voxel));
    }

    /// Sets bits of the leaf that holds a voxel.
    #[inline(always)]
    pub fn add_leaf(&mut self, [x, y, z]: [u32; 3], bits: u64) {
        let [x, y, z] = [x % TOWER_SIDE, y % TOWER_SIDE, z].map(|c| (c / LEAF_SIDE) as usize);
        self.leaves[z * LAYER + (y + 1) * ROW + x + 1] |= bits;
        self.touched.as_flattened_mut()[z / 2] = 1;
    }

    /// All leaves, of which only those with a voxel from height `first` to `last` may be drawn on.
    #[inline(always)]
    pub fn layers_between(&mut self, first: i32, last: i32) -> &mut [u64] {
        let (mut layer, last) = (first as usize / 8, last as usize / 8);
        let touched = self.touched.as_flattened_mut();
        (touched[layer], touched[last]) = (1, 1);
        while layer + 1 < last {
            layer += 1;
            touched[layer] |= 1;
        }
        &mut self.leaves
    }

    /// For the first `count` lanes, sets bits of a 4³ box laid out like a leaf, but at any corner. Each
    /// has the low and the high half of its bits. `x` and `y` count from the tower's corner.
    #[inline(always)]
    pub fn stamp_lanes<S: Simd>(
        &mut self,
        simd: S,
        [x, y, z]: [S::i32s; 3],
        halves: [S::i32s; 2],
        count: usize,
    ) {
        let (dx, dy) = ((x & 3).cast_unsigned(), ((y & 3) << 2).cast_unsigned());
        let all = |bits| S::u32s::splat(simd, bits);
        let (stays_x, stays_y) =
            ((all(0xf) >> dx) * 0x1111_1111, (all(0xffff) >> dy) * 0x0001_0001);
        let mut wrapped = [halves[0].cast_unsigned(), halves[1].cast_unsigned()];
        for bits in &mut wrapped {
            *bits = (*bits & stays_x) << dx | (*bits & !stays_x) >> (all(4) - dx);
            *bits = (*bits & stays_y) << dy | (*bits & !stays_y) >> (all(16) - dy);
        }
        let [low, high] = wrapped;
        let (is_odd, is_upper) = ((z & 1).simd_gt(0), (z & 2).simd_gt(0));
        let [low, high] = [
            is_odd.select((low << 16 | high >> 16).cast_signed(), low.cast_signed()),
            is_odd.select((high << 16 | low >> 16).cast_signed(), high.cast_signed()),
        ];
        // Each bit is now where it goes in whichever leaf it falls in.
        let [low, high] = [is_upper.select(high, low), is_upper.select(low, high)];
        let bits = [low.zip_low(high), low.zip_high(high)];
        let mut stamps = [[0; 2]; MOST_LANES];
        for (half, bits) in bits.iter().enumerate() {
            bits.store_slice(&mut stamps.as_flattened_mut()[half * S::i32s::LEN..][..S::i32s::LEN]);
        }
        // For each corner, its leaf's index and its bit in that leaf.
        let first = (z >> 2u32) * LAYER as i32 + ((y >> 2u32) + 1) * ROW as i32 + (x >> 2u32) + 1;
        let within = (x & 3) | (y & 3) << 2u32 | (z & 3) << 4u32;
        let layers = [z >> 3u32, (z + 3) >> 3u32];
        let (leaves, touched) = (&mut self.leaves[..], self.touched.as_flattened_mut());
        for (lane, &[low, high]) in stamps[..count.min(S::i32s::LEN)].iter().enumerate() {
            let bits = u64::from(low as u32) | u64::from(high as u32) << 32;
            let first = first[lane] as u32 as usize;
            let leaves = &mut leaves[first..first + LAYER + ROW + 2];
            let shares = u64x8::load_array(simd, SHARES[within[lane] as usize % 64]) & bits;
            for (shares, offset) in shares.as_slice().chunks(2).zip([0, ROW, LAYER, LAYER + ROW]) {
                let pair = &mut leaves[offset..offset + 2];
                (u64x2::from_slice(simd, pair) | u64x2::from_slice(simd, shares)).store_slice(pair);
            }
            layers.iter().for_each(|layer| touched[layer[lane] as u32 as usize] = 1);
        }
    }

    /// The tower's tree, or `None` if nothing is set. The canvas is then blank. `under` is a tree of the
    /// same tower that the watch has kept, and whose voxels are set too.
    #[inline(always)]
    pub fn take_tree<S: Simd>(
        &mut self,
        simd: S,
        tower: Tower,
        under: Option<(TowerTree, &Watch)>,
        scratch: &mut CanvasScratch,
    ) -> Option<TowerTree> {
        let CanvasScratch { block, writer } = scratch;
        let under = under.and_then(|(mut tree, watch)| Some((watch.take_back(&mut tree)?, tree)));
        let (mut mixed, mut words) = (Vec::new(), &[][..]);
        if let Some((own, tree)) = &under {
            words = own;
            for (&(z, cell), &(end, _)) in tree.stack.iter().zip(&tree.stack[1..]) {
                match cell {
                    Cell::Empty => {}
                    Cell::Full => self.full_blocks.push(z..end),
                    Cell::Mixed(index) => mixed.push((z, &tree.subtrees[index as usize])),
                }
            }
        }
        // The blocks from here up have been written.
        let mut written = u32::MAX;
        for z in (0..self.touched.len() as u32).rev() {
            if let Some(full) = self.full_blocks.pop_if(|full| full.end > z) {
                written = full.start;
                writer.push_full(full);
            }
            let below = mixed.pop_if(|below| below.0 == z);
            if self.touched[z as usize] != [0; 8] || below.is_some() {
                self.take_block(simd, z as usize, block);
                if let Some((_, subtree)) = below {
                    block.add(subtree, words);
                }
                if z < written {
                    writer.push_block(simd, z, block);
                }
            }
        }
        writer.finish(tower)
    }

    /// It leaves what stamps have spilled beside the tower.
    #[inline(always)]
    fn take_block<S: Simd>(&mut self, simd: S, z: usize, block: &mut Block) {
        (block.mixed, block.full) = ([0; 8], [0; 8]);
        let touched = std::mem::take(&mut self.touched[z]);
        for layer in (0..8).filter(|&layer| touched[layer] != 0) {
            let leaves = &mut self.leaves[(z * 8 + layer) * 2 * LAYER..][..2 * LAYER];
            let rows = [0, ROW, LAYER, LAYER + ROW];
            let mut drawn = 0;
            for y in 0..8 {
                let mut any = [u64x8::splat(simd, 0); 2];
                for (half, any) in any.iter_mut().enumerate() {
                    for row in rows {
                        *any |= u64x8::from_slice(
                            simd,
                            &leaves[(2 * y + 1) * ROW + 1 + row + 8 * half..][..8],
                        );
                    }
                }
                let (left, right) = any[0].deinterleave(any[1]);
                drawn |= (!(left | right).simd_eq(0)).to_bitmask() << (8 * y);
            }
            for shaft in set_bits(drawn) {
                let leaves =
                    &mut leaves[(shaft / 8 * 2 + 1) * ROW + shaft % 8 * 2 + 1..][..LAYER + ROW + 2];
                let mut brick = [0; 8];
                for (pair, row) in brick.chunks_mut(2).zip(rows) {
                    pair.swap_with_slice(&mut leaves[row..row + 2]);
                }
                block.set(layer, shaft, brick);
            }
        }
    }
}
