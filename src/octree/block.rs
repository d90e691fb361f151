//! The lower levels of the octree, built tower by tower from 64³ blocks of bits.

use super::node::Masks;
use crate::grid::tower::{TOWER_SIDE, Tower};

/// A block is a cube as wide as a tower.
pub(crate) const BLOCK_SIDE: u32 = TOWER_SIDE;
/// Bricks in a block, numbered x + 8y + 64z.
pub(crate) const BLOCK_BRICKS: usize = 512;
/// Node levels within a block: sides 64, 32, 16 and 8.
pub(super) const BLOCK_LEVELS: usize = 4;

/// 8³ voxels as eight leaves in slot order. That fills one cache line.
pub(crate) type Brick = [u64; 8];

/// A block's voxels. Bricks that are neither mixed nor full are empty.
pub(crate) struct Block {
    /// Only the mixed bricks hold anything meaningful.
    pub bricks: [Brick; BLOCK_BRICKS],
    /// For each layer of bricks, bit x + 8y.
    pub mixed: [u64; 8],
    pub full: [u64; 8],
}

impl Block {
    pub fn new() -> Box<Self> {
        Box::new(Self { bricks: [[0; 8]; BLOCK_BRICKS], mixed: [0; 8], full: [0; 8] })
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

/// Where a mixed block's subtree lies in its [`TowerTree`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Subtree {
    pub first_mask: usize,
    pub first_leaf: usize,
    /// Stored nodes on each level, then leaves.
    pub counts: [u16; BLOCK_LEVELS + 1],
}

/// A mixed block's subtree, wherever it was built. The slices may go on past its end.
#[derive(Clone, Copy)]
pub(super) struct BlockTree<'a> {
    /// Level after level, in Morton order.
    pub masks: &'a [Masks],
    pub leaves: &'a [u64],
    /// Stored nodes on each level, then leaves.
    pub counts: [u16; BLOCK_LEVELS + 1],
}

/// The finished blocks of one tower.
#[derive(Clone, Debug)]
pub(crate) struct TowerTree {
    pub(super) tower: Tower,
    pub(super) stack: Stack,
    pub(super) subtrees: Vec<Subtree>,
    /// Subtree after subtree, level after level, in Morton order.
    pub(super) masks: Vec<Masks>,
    pub(super) leaves: Vec<u64>,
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
    masks: Vec<Masks>,
    leaves: Vec<u64>,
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
    pub fn push_block(&mut self, z: u32, block: &Block) {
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

        let (first_mask, first_leaf) = (self.masks.len(), self.leaves.len());
        let mut counts = [0; BLOCK_LEVELS + 1];
        for (count, level) in counts.iter_mut().zip([&[root][..], &thirty_twos, &sixteens]) {
            let before = self.masks.len();
            self.masks.extend(level.iter().filter(|masks| masks.is_mixed()));
            *count = (self.masks.len() - before) as u16;
        }
        for (morton, masks) in sixteens.iter().enumerate() {
            for slot in set_bits(masks.mixed.into()) {
                let offset = (slot & 1) + (slot & 2) * 4 + (slot & 4) * 16;
                self.push_brick(&block.bricks[first_brick(morton) + offset]);
            }
        }
        counts[3] = count_bits(&block.mixed) as u16;
        counts[4] = (self.leaves.len() - first_leaf) as u16;
        self.voxels += count_bits(&block.full) * 512;
        self.push_cell(z..z + 1, Cell::Mixed(self.subtrees.len() as u32));
        self.subtrees.push(Subtree { first_mask, first_leaf, counts });
    }

    #[inline(always)]
    fn push_brick(&mut self, brick: &Brick) {
        // Which leaves are mixed is unpredictable, so write all eight and keep some.
        let start = self.leaves.len();
        self.leaves.extend_from_slice(brick);
        let kept_leaves = &mut self.leaves[start..start + 8];
        let (mut masks, mut kept) = (Masks::default(), 0);
        for (slot, &leaf) in brick.iter().enumerate() {
            let mixed = leaf.wrapping_add(1) > 1;
            masks.mixed |= u8::from(mixed) << slot;
            masks.full |= u8::from(leaf == u64::MAX) << slot;
            kept_leaves[kept & 7] = leaf;
            kept += usize::from(mixed);
        }
        self.leaves.truncate(start + kept);
        self.masks.push(masks);
        self.voxels += count_bits(brick);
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
            masks: take_exact(&mut self.masks),
            leaves: take_exact(&mut self.leaves),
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

/// The bits, in slot order, of the 2³ bricks from brick `corner` on.
#[inline(always)]
fn octet(layers: &[u64; 8], corner: usize) -> u8 {
    let quad = |layer: u64| {
        let rows = layer >> (corner % 64);
        (rows & 3 | rows >> 6 & 12) as u8
    };
    quad(layers[corner / 64]) | quad(layers[corner / 64 + 1]) << 4
}
