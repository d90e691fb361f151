//! One tower's crossings, kept as sparse bit planes so that they never need sorting.

use super::Rule;
use super::crossing::DOWNWARD_SHIFT;
use crate::octree::address::{ADDRESS_BITS, BLOCK_SHIFT, BRICK_SHIFT, LEAF_SHIFT};
use crate::octree::block::{BLOCK_BRICKS, Brick};

const TOWER_BLOCKS: usize = 1 << (ADDRESS_BITS - BLOCK_SHIFT);
pub(super) const BRICK_VOXELS: usize = 1 << BRICK_SHIFT;

/// The crossings in one block.
#[repr(align(64))]
pub(super) struct Planes {
    /// For each brick, the voxels with an upward crossing, then those with a downward one.
    pub bricks: [[Brick; 2]; BLOCK_BRICKS],
    /// Nonzero for each brick that has a crossing. Bytes need no read before the write.
    pub touched: [u8; BLOCK_BRICKS],
    /// For each brick, one more than its index in `surplus`, or 0.
    pub surplus_slots: [u16; BLOCK_BRICKS],
    /// Signed counts of the crossings that found their bit already set.
    pub surplus: Vec<[i32; BRICK_VOXELS]>,
}

impl Planes {
    fn new() -> Box<Self> {
        Box::new(Self {
            bricks: [[[0; 8]; 2]; BLOCK_BRICKS],
            touched: [0; BLOCK_BRICKS],
            surplus_slots: [0; BLOCK_BRICKS],
            surplus: Vec::new(),
        })
    }

    #[cold]
    fn add_surplus(&mut self, brick: usize, crossing: u32) {
        if self.surplus_slots[brick] == 0 {
            self.surplus.push([0; BRICK_VOXELS]);
            self.surplus_slots[brick] = self.surplus.len() as u16;
        }
        let counts = &mut self.surplus[usize::from(self.surplus_slots[brick]) - 1];
        counts[crossing as usize % BRICK_VOXELS] += 1 - 2 * (crossing >> DOWNWARD_SHIFT) as i32;
    }
}

/// Collects the crossings of one tower at a time, in any order and number.
pub(crate) struct Crossings {
    pub(super) rule: Rule,
    pub(super) blocks: Box<[Option<Box<Planes>>; TOWER_BLOCKS]>,
    /// The blocks that have planes.
    pub(super) in_use: Vec<u32>,
    /// Cleared planes. Reusing them keeps the working set in cache at any grid depth.
    pub(super) spare: Vec<Box<Planes>>,
}

impl Crossings {
    pub(super) fn new(rule: Rule) -> Self {
        let blocks = Box::new([const { None }; TOWER_BLOCKS]);
        Self { rule, blocks, in_use: Vec::new(), spare: Vec::new() }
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
        let planes = match &mut self.blocks[block] {
            Some(planes) => planes,
            unused => unused.insert(take_planes(block, &mut self.in_use, &mut self.spare)),
        };
        let brick = (crossing >> BRICK_SHIFT) as usize % BLOCK_BRICKS;
        let plane = (crossing >> DOWNWARD_SHIFT) as usize & 1;
        let leaf = &mut planes.bricks[brick][plane][(crossing >> LEAF_SHIFT) as usize % 8];
        let bit = 1 << (crossing % 64);
        planes.touched[brick] = 1;
        if COUNT && *leaf & bit != 0 {
            planes.add_surplus(brick, crossing);
        } else {
            *leaf ^= bit;
        }
    }
}

#[cold]
fn take_planes(block: usize, in_use: &mut Vec<u32>, spare: &mut Vec<Box<Planes>>) -> Box<Planes> {
    in_use.push(block as u32);
    spare.pop().unwrap_or_else(Planes::new)
}
