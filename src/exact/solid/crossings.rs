//! One tower's crossings, kept as sparse bit planes so that they never need sorting.

use std::cell::Cell;

use super::Rule;
use super::crossing::{BLOCK_SHIFT, BRICK_SHIFT, CROSSING_BITS, LEAF_SHIFT};
use crate::base::pages;
use crate::base::reused::{Home, Reused};
use crate::octree::block::{BLOCK_BRICKS, Brick};

const TOWER_BLOCKS: usize = 1 << (CROSSING_BITS - BLOCK_SHIFT);

/// The crossings in one block.
#[repr(C, align(64))]
pub(super) struct Planes {
    /// For each brick, the voxels with an upward crossing, then those with a downward one.
    pub bricks: [[Brick; 2]; BLOCK_BRICKS],
    /// Nonzero for each brick that has a crossing. Bytes need no read before the write.
    pub touched: [u8; BLOCK_BRICKS],
    /// A voxel's crossings are counted in binary, and `bricks` has the lowest digit. For each brick,
    /// this is one more than the index of its next digit in `digits`, or 0.
    pub carries: [u16; BLOCK_BRICKS],
    /// Each with the same for the digit after it.
    pub digits: Vec<([Brick; 2], u16)>,
}

impl Planes {
    fn new() -> Box<Self> {
        pages::boxed(|| Self {
            bricks: [[[0; 8]; 2]; BLOCK_BRICKS],
            touched: [0; BLOCK_BRICKS],
            carries: [0; BLOCK_BRICKS],
            digits: Vec::new(),
        })
    }

    #[cold]
    fn carry(&mut self, crossing: u32) {
        let brick = (crossing >> BRICK_SHIFT) as usize % BLOCK_BRICKS;
        let (leaf, bit) = ((crossing >> LEAF_SHIFT) as usize % 16, 1 << (crossing % 64));
        let mut digit: Option<usize> = None;
        loop {
            let new = self.digits.len() as u16 + 1;
            let link = digit.map_or(&mut self.carries[brick], |digit| &mut self.digits[digit].1);
            *link = if *link == 0 { new } else { *link };
            let next = usize::from(*link) - 1;
            if next == self.digits.len() {
                self.digits.push(Default::default());
            }
            let bits = &mut self.digits[next].0.as_flattened_mut()[leaf];
            *bits ^= bit;
            if *bits & bit != 0 {
                return;
            }
            digit = Some(next);
        }
    }

    /// A brick's counts, from the lowest digit on.
    pub fn digits_of(&self, brick: usize) -> impl Iterator<Item = &[Brick; 2]> + Clone {
        let at = |link: u16| link.checked_sub(1).map(|index| &self.digits[usize::from(index)]);
        let higher = std::iter::successors(at(self.carries[brick]), move |digit| at(digit.1));
        std::iter::once(&self.bricks[brick]).chain(higher.map(|digit| &digit.0))
    }
}

/// Collects the crossings of one tower at a time, in any order and number.
pub(crate) struct Crossings {
    pub(super) rule: Rule,
    pub(super) blocks: Reused<[Option<Box<Planes>>; TOWER_BLOCKS]>,
    /// The blocks that have planes.
    pub(super) in_use: Vec<u32>,
    /// Cleared planes. Reusing them keeps the working set in cache at any grid depth.
    pub(super) spare: Vec<Box<Planes>>,
}

thread_local! {
    /// Cleared planes from the thread's last job. Making them takes longer than filling a small part.
    static KEPT: Cell<Vec<Box<Planes>>> = const { Cell::new(Vec::new()) };
    static BLOCKS: Home<[Option<Box<Planes>>; TOWER_BLOCKS]> = const { Cell::new(None) };
}

impl Drop for Crossings {
    fn drop(&mut self) {
        self.in_use.iter().for_each(|&block| self.blocks[block as usize] = None);
        self.spare.truncate(4);
        KEPT.set(std::mem::take(&mut self.spare));
    }
}

impl Crossings {
    pub(super) fn new(rule: Rule) -> Self {
        let blocks = Reused::from(&BLOCKS, || Box::new([const { None }; TOWER_BLOCKS]));
        Self { rule, blocks, in_use: Vec::new(), spare: KEPT.take() }
    }

    /// Adds values made by [`crossing`](super::crossing::crossing).
    #[inline(always)]
    pub fn extend(&mut self, crossings: &[u32]) {
        match self.rule {
            Rule::Parity => crossings.iter().for_each(|&crossing| self.add::<false>(crossing)),
            Rule::Nonzero => crossings.iter().for_each(|&crossing| self.add::<true>(crossing)),
        }
    }

    #[inline(always)]
    fn add<const COUNT: bool>(&mut self, crossing: u32) {
        let block = (crossing >> BLOCK_SHIFT) as usize % TOWER_BLOCKS;
        let planes: &mut Planes = match &mut self.blocks[block] {
            Some(planes) => planes,
            unused => unused.insert(take_planes(block, &mut self.in_use, &mut self.spare)),
        };
        let leaves = planes.bricks.as_flattened_mut().as_flattened_mut();
        let (leaf, bit) = ((crossing >> LEAF_SHIFT) as usize % leaves.len(), 1 << (crossing % 64));
        let before = leaves[leaf];
        leaves[leaf] = before ^ bit;
        planes.touched[leaf / 16] = 1;
        if COUNT && before & bit != 0 {
            planes.carry(crossing);
        }
    }
}

#[cold]
fn take_planes(block: usize, in_use: &mut Vec<u32>, spare: &mut Vec<Box<Planes>>) -> Box<Planes> {
    in_use.push(block as u32);
    spare.pop().unwrap_or_else(Planes::new)
}
