//! The lower levels of the octree, built tower by tower from 64³ blocks of bits.

use fearless_simd::prelude::*;
use fearless_simd::u64x8;

use super::node::Masks;
use super::shelf::Shelf;
use super::spill::Blocks;
use crate::base::pages;
use crate::grid::tower::{TOWER_SIDE, Tower};

/// A block is a cube as wide as a tower.
pub(crate) const BLOCK_SIDE: u32 = TOWER_SIDE;
/// Bricks in a block, numbered x + 8y + 64z.
pub(crate) const BLOCK_BRICKS: usize = 512;
/// Node levels within a block: sides 64, 32, 16 and 8.
pub(super) const BLOCK_LEVELS: usize = 4;
/// The most words of one block: 585 masks and 4096 leaves.
pub(crate) const MOST_BLOCK_WORDS: usize = 147 + 4096;

/// 8³ voxels as eight leaves in slot order. That fills one cache line.
pub(crate) type Brick = [u64; 8];

/// A block's voxels. Bricks that are neither mixed nor full are empty.
#[repr(C, align(64))]
pub(crate) struct Block {
    /// Only the mixed bricks hold anything meaningful.
    pub bricks: [Brick; BLOCK_BRICKS],
    /// For each layer of bricks, bit x + 8y.
    pub mixed: [u64; 8],
    pub full: [u64; 8],
}

impl Block {
    pub fn new() -> Box<Self> {
        pages::boxed(|| Self { bricks: [[0; 8]; BLOCK_BRICKS], mixed: [0; 8], full: [0; 8] })
    }

    /// Also sets the voxels of a finished block.
    #[inline(always)]
    pub(super) fn add(&mut self, subtree: &Subtree, words: &[u64]) {
        let (masks, leaves) = subtree.within(words);
        // Each level's nodes come in the order in which the walk meets them.
        let [root, thirty_twos, sixteens, ..] = subtree.counts.map(usize::from);
        let (mut next, mut leaves) =
            ([root, root + thirty_twos, root + thirty_twos + sixteens], leaves.iter());
        let mut child = |level: usize, parent: Masks, slot: usize| match parent.mixed >> slot & 1 {
            0 => Masks { mixed: 0, full: (parent.full >> slot & 1).wrapping_neg() },
            _ => {
                next[level] += 1;
                masks[next[level] - 1]
            }
        };
        let mut thirty_two = masks[0];
        for morton in 0..64 {
            if morton % 8 == 0 {
                thirty_two = child(0, masks[0], morton / 8);
            }
            let sixteen = child(1, thirty_two, morton % 8);
            for slot in set_bits((sixteen.mixed | sixteen.full).into()) {
                let (index, own) =
                    (first_brick(morton) + brick_offset(slot), child(2, sixteen, slot));
                let (layer, bit) = (index / 64, 1 << (index % 64));
                let mut brick =
                    if self.mixed[layer] & bit != 0 { self.bricks[index] } else { [0; 8] };
                self.mixed[layer] &= !bit;
                set_bits(own.mixed.into())
                    .zip(&mut leaves)
                    .for_each(|(slot, leaf)| brick[slot] |= leaf);
                if own.is_full() || self.full[layer] & bit != 0 {
                    self.full[layer] |= bit;
                } else {
                    set_bits(own.full.into()).for_each(|slot| brick[slot] = u64::MAX);
                    self.set(layer, index % 64, brick);
                }
            }
        }
    }

    /// Stores a brick whose bits in `mixed` and `full` are still clear.
    #[inline(always)]
    pub fn set(&mut self, layer: usize, column: usize, brick: Brick) {
        let any = brick.iter().fold(0, |bits, leaf| bits | leaf) != 0;
        let all = brick.iter().fold(u64::MAX, |bits, leaf| bits & leaf) == u64::MAX;
        self.bricks[layer * 64 + column] = brick;
        self.mixed[layer] |= u64::from(any & !all) << column;
        self.full[layer] |= u64::from(all) << column;
    }
}

/// What a cube of the octree holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cell {
    Empty,
    Full,
    /// An index into the list of mixed cubes that goes with the cell.
    Mixed(u32),
}

/// A stack of cubes along z. Each entry holds from its position up to the next entry's; the
/// stack is empty below the first, and the last is `Empty`.
pub(super) type Stack = Vec<(u32, Cell)>;

/// Where a mixed block lies among its [`Blocks`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Subtree {
    pub first_word: u32,
    /// Stored nodes on each level, then leaves.
    pub counts: [u16; BLOCK_LEVELS + 1],
}

impl Subtree {
    /// Its masks and its leaves.
    #[inline]
    pub fn within<'a>(&self, words: &'a [u64]) -> (&'a [Masks], &'a [u64]) {
        let (masks, leaves) = words[self.first_word as usize..].split_at(self.mask_words());
        (bytemuck::cast_slice(masks), &leaves[..self.counts[BLOCK_LEVELS].into()])
    }

    #[inline]
    fn mask_words(&self) -> usize {
        usize::from(self.counts[..BLOCK_LEVELS].iter().sum::<u16>()).div_ceil(4)
    }
}

/// The finished blocks of one tower.
pub(crate) struct TowerTree {
    pub(super) tower: Tower,
    pub(super) stack: Stack,
    pub(super) subtrees: Vec<Subtree>,
    pub(super) blocks: Blocks,
    pub(super) voxels: u64,
}

impl TowerTree {
    pub fn tower(&self) -> Tower {
        self.tower
    }
}

/// Builds [`TowerTree`]s from blocks given top down, reusing its memory from tower to tower.
#[derive(Default)]
pub(crate) struct TowerWriter {
    /// Falling positions; reversed when the tower is finished.
    stack: Stack,
    subtrees: Vec<Subtree>,
    /// Of which the first `len` are in use.
    words: Vec<u64>,
    len: usize,
    shelf: Shelf,
    voxels: u64,
}

impl TowerWriter {
    /// Adds the full blocks `range`, below all that came before.
    pub fn push_full(&mut self, range: std::ops::Range<u32>) {
        self.voxels += range.len() as u64 * u64::from(BLOCK_SIDE).pow(3);
        self.push_cell(range, Cell::Full);
    }

    /// Adds block `z`, below all that came before.
    #[inline(always)]
    pub fn push_block<S: Simd>(&mut self, simd: S, z: u32, block: &Block) {
        let sixteens: [Masks; 64] = std::array::from_fn(|morton| {
            let corner = first_brick(morton);
            Masks { mixed: octet(&block.mixed, corner), full: octet(&block.full, corner) }
        });
        let thirty_twos: [Masks; 8] =
            std::array::from_fn(|slot| Masks::of_children(&sixteens[slot * 8..][..8]));
        let root = Masks::of_children(&thirty_twos);
        if root.is_full() {
            self.push_full(z..z + 1);
        }
        if !root.is_mixed() {
            return;
        }

        let mixed_among =
            |level: &[Masks]| level.iter().map(|masks| masks.mixed.count_ones() as u16).sum();
        let counts = [
            1,
            mixed_among(&[root]),
            mixed_among(&thirty_twos),
            count_bits(&block.mixed) as u16,
            0,
        ];
        let mut subtree = Subtree { first_word: self.len as u32, counts };
        self.words.resize(self.words.len().max(self.len + MOST_BLOCK_WORDS + 8), 0);
        let (masks, leaves) = self.words[self.len..].split_at_mut(subtree.mask_words());
        let mut masks = bytemuck::cast_slice_mut::<_, Masks>(masks).iter_mut();
        let upper = std::iter::once(&root).chain(&thirty_twos).chain(&sixteens);
        upper
            .filter(|masks| masks.is_mixed())
            .zip(&mut masks)
            .for_each(|(masks, place)| *place = *masks);

        // Which bricks are mixed is unpredictable, so they are listed first, without a branch for each.
        let (mut bricks, mut listed) = ([0u16; BLOCK_BRICKS + 8], 0);
        for (morton, masks) in sixteens.iter().enumerate().filter(|cube| cube.1.mixed != 0) {
            for slot in 0..8 {
                bricks[listed] = (first_brick(morton) + brick_offset(slot)) as u16;
                listed += usize::from(masks.mixed >> slot & 1);
            }
        }
        let (mut kept, mut voxels) = (0, u64x8::splat(simd, 0));
        for (&index, place) in bricks[..listed].iter().zip(masks) {
            let brick = u64x8::load_array(simd, block.bricks[usize::from(index) % BLOCK_BRICKS]);
            let is_full = brick.simd_eq(u64::MAX);
            let is_mixed = !(is_full | brick.simd_eq(0));
            *place = Masks { mixed: is_mixed.to_bitmask() as u8, full: is_full.to_bitmask() as u8 };
            brick.compress(is_mixed).store_slice(&mut leaves[kept..][..8]);
            kept += place.mixed.count_ones() as usize;
            voxels += brick.count_ones();
        }
        subtree.counts[BLOCK_LEVELS] = kept as u16;
        self.len += subtree.mask_words() + kept;
        self.voxels += voxels.reduce_sum() + count_bits(&block.full) * 512;
        self.push_cell(z..z + 1, Cell::Mixed(self.subtrees.len() as u32));
        self.subtrees.push(subtree);
    }

    fn push_cell(&mut self, range: std::ops::Range<u32>, cell: Cell) {
        match self.stack.last_mut() {
            _ if range.is_empty() => {}
            Some(above) if *above == (range.end, cell) => above.0 = range.start,
            Some(above) if above.0 == range.end => self.stack.push((range.start, cell)),
            _ => self.stack.extend([(range.end, Cell::Empty), (range.start, cell)]),
        }
    }

    /// The tower's tree, or `None` if nothing in it is set. The writer is then ready for the next.
    pub fn finish(&mut self, tower: Tower) -> Option<TowerTree> {
        fn take_exact<T: Copy>(scratch: &mut Vec<T>) -> Vec<T> {
            let exact = scratch.to_vec();
            scratch.clear();
            exact
        }
        self.stack.reverse();
        (!self.stack.is_empty()).then(|| TowerTree {
            tower,
            stack: take_exact(&mut self.stack),
            subtrees: take_exact(&mut self.subtrees),
            blocks: self
                .shelf
                .keep(&self.words[..std::mem::take(&mut self.len)])
                .map_or_else(Blocks::Held, Blocks::Shelved),
            voxels: std::mem::take(&mut self.voxels),
        })
    }
}

/// The positions of the set bits, lowest first.
#[inline(always)]
pub(crate) fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        position
    })
}

#[inline(always)]
fn count_bits(words: &[u64; 8]) -> u64 {
    words.iter().map(|word| u64::from(word.count_ones())).sum()
}

/// The number of the first brick of the 16³ cube that is `morton`-th in its block.
#[inline(always)]
fn first_brick(morton: usize) -> usize {
    let along = |axis: usize| (morton >> axis & 1) * 2 + (morton >> (axis + 3) & 1) * 4;
    along(0) + 8 * along(1) + 64 * along(2)
}

/// How much greater a slot's brick's number is than that of the first in their 16³ cube.
#[inline(always)]
fn brick_offset(slot: usize) -> usize {
    (slot & 1) + (slot & 2) * 4 + (slot & 4) * 16
}

/// The bits, in slot order, of the 2³ bricks from brick `corner` on.
#[inline(always)]
fn octet(layers: &[u64; 8], corner: usize) -> u8 {
    let quad = |layer: u64| {
        let rows = layer >> (corner % 64);
        (rows & 3 | rows >> 6 & 12) as u8
    };
    quad(layers[corner / 64]) | quad(layers[corner / 64 + 1]) << 4
}
