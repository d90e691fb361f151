//! From a tower's crossings to its octree blocks, in one pass from the top down.
//!
//! Only bricks with a crossing, and those along a vertical wall, are visited. Nearly everywhere
//! the winding number is 0 or 1, so a running XOR settles 512 voxels at once; a brick where the
//! signs say otherwise is counted, 64 voxels at once.

use fearless_simd::prelude::*;
use fearless_simd::{Level, u8x64, u64x4};

use super::Rule;
use super::counts::Counts;
use super::crossings::{Crossings, Planes};
use crate::base::reused::{Home, Reused};
use crate::base::simd::dispatch;
use crate::grid::tower::Tower;
use crate::octree::TowerTree;
use crate::octree::block::{Block, Brick, TowerWriter, set_bits};

/// The bits of a leaf's lowest layer.
const LAYER: u64 = 0xffff;

/// What is known about the tower's columns at the sweep's current height. A shaft is the 8×8
/// columns under one brick; masks over shafts use bit x + 8y.
#[repr(C, align(64))]
struct Front {
    /// For each shaft, the columns that are inside: four leaves with all layers alike.
    inside: [[u64; 4]; 64],
    /// Shafts with some column inside, and with all inside.
    some: u64,
    all: u64,
    /// Shafts whose inside columns have winding number -1 and not 1.
    negative: u64,
    /// Shafts for which neither holds, and whose winding numbers are in `counts`.
    counted: u64,
    counts: [Counts; 64],
}

pub(crate) struct Sweeper {
    front: Reused<Front>,
    block: Reused<Block>,
    writer: TowerWriter,
}

thread_local! {
    static FRONT: Home<Front> = const { Home::new(None) };
    static BLOCK: Home<Block> = const { Home::new(None) };
}

impl Default for Sweeper {
    fn default() -> Self {
        let front = || Front {
            inside: [[0; 4]; 64],
            some: 0,
            all: 0,
            negative: 0,
            counted: 0,
            counts: [Counts::ZERO; 64],
        };
        let (front, block) =
            (Reused::from(&FRONT, || Box::new(front())), Reused::from(&BLOCK, Block::new));
        Self { front, block, writer: TowerWriter::default() }
    }
}

impl Sweeper {
    /// Empties `crossings` into the tower's tree.
    pub fn sweep(
        &mut self,
        level: Level,
        tower: Tower,
        crossings: &mut Crossings,
    ) -> Option<TowerTree> {
        if crossings.in_use.is_empty() {
            return None;
        }
        let front = &mut *self.front;
        (front.inside, front.some, front.all, front.counted) = ([[0; 4]; 64], 0, 0, 0);
        crossings.in_use.sort_unstable();
        while let Some(z) = crossings.in_use.pop() {
            if let Some(mut planes) = crossings.blocks[z as usize].take() {
                let below = crossings.in_use.last().map_or(0, |below| below + 1)..z;
                dispatch!(level, simd => {
                    self.sweep_block(simd, z, &mut planes, crossings.rule);
                    self.extrude(simd, below);
                });
                crossings.spare.push(planes);
            }
        }
        self.writer.finish(tower)
    }

    /// Continues the front through blocks that have no crossing.
    #[inline(always)]
    fn extrude<S: Simd>(&mut self, simd: S, blocks: std::ops::Range<u32>) {
        if self.front.all == u64::MAX {
            self.writer.push_full(blocks);
        } else if self.front.some != 0 && !blocks.is_empty() {
            (0..8).for_each(|layer| self.extrude_layer(layer, u64::MAX));
            for z in blocks.rev() {
                self.writer.push_block(simd, z, &self.block);
            }
        }
    }

    /// Starts a layer of the block afresh, with the given shafts as the front has them.
    #[inline(always)]
    fn extrude_layer(&mut self, layer: usize, shafts: u64) {
        let front = &*self.front;
        self.block.full[layer] = front.all & shafts;
        self.block.mixed[layer] = front.some & !front.all & shafts;
        for shaft in set_bits(self.block.mixed[layer]) {
            self.block.bricks[layer * 64 + shaft] = join(front.inside[shaft], front.inside[shaft]);
        }
    }

    /// Leaves `planes` cleared.
    #[inline(always)]
    fn sweep_block<S: Simd>(&mut self, simd: S, z: u32, planes: &mut Planes, rule: Rule) {
        for layer in (0..8).rev() {
            let flags = u8x64::from_slice(simd, &planes.touched[layer * 64..][..64]);
            let touched = flags.simd_gt(0).to_bitmask();
            self.extrude_layer(layer, !touched);
            for shaft in set_bits(touched) {
                let index = layer * 64 + shaft;
                let signs = &planes.bricks[index];
                let (mut brick, windings) = self.front.toggle(simd, shaft, signs);
                if rule == Rule::Nonzero
                    && !self.front.accept(shaft, windings, planes.carries[index] != 0)
                {
                    brick = self.front.count(shaft, planes, index);
                }
                planes.bricks[index] = [[0; 8]; 2];
                self.front.advance(simd, shaft, &brick);
                self.block.set(layer, shaft, brick);
            }
        }
        planes.touched.fill(0);
        if !planes.digits.is_empty() {
            planes.digits.clear();
            planes.carries.fill(0);
        }
        self.writer.push_block(simd, z, &self.block);
    }
}

/// Whether a brick's crossings, taken by parity, enter or leave regions of each sign.
#[derive(Clone, Copy)]
struct Windings {
    positive: bool,
    negative: bool,
}

impl Front {
    /// The brick below the front, by parity.
    #[inline(always)]
    fn toggle<S: Simd>(&self, simd: S, shaft: usize, [up, down]: &[Brick; 2]) -> (Brick, Windings) {
        let mut brick = [0; 8];
        let mut above = u64x4::load_array(simd, self.inside[shaft]);
        let (mut positive, mut negative) = (u64x4::splat(simd, 0), u64x4::splat(simd, 0));
        for half in [4..8, 0..4] {
            let down = u64x4::from_slice(simd, &down[half.clone()]);
            let toggles = u64x4::from_slice(simd, &up[half.clone()]) ^ down;
            let pairs = toggles ^ toggles >> 16;
            let inside = pairs ^ pairs >> 32 ^ above;
            // Going down, a positive region starts at an upward face and ends at a downward one.
            positive |= toggles & (inside ^ down);
            negative |= toggles & !(inside ^ down);
            inside.store_slice(&mut brick[half]);
            above = spread_lowest_layer(inside);
        }
        let (positive, negative) =
            (positive.simd_eq(0).any_false(), negative.simd_eq(0).any_false());
        (brick, Windings { positive, negative })
    }

    /// Whether parity gave the nonzero rule's answer: all regions met have one and the same sign.
    #[inline(always)]
    fn accept(&mut self, shaft: usize, windings: Windings, has_carry: bool) -> bool {
        let bit = 1 << shaft;
        let positive = windings.positive | (self.some & !self.negative & bit != 0);
        let negative = windings.negative | (self.some & self.negative & bit != 0);
        if has_carry | (self.counted & bit != 0) | (positive & negative) {
            return false;
        }
        put_bit(&mut self.negative, shaft, negative);
        true
    }

    /// The brick below the front, by counting.
    #[inline(never)]
    fn count(&mut self, shaft: usize, planes: &Planes, index: usize) -> Brick {
        let counts = &mut self.counts[shaft];
        if self.counted >> shaft & 1 == 0 {
            let inside =
                self.inside[shaft].iter().rev().fold(0, |all, leaf| all << 16 | leaf & LAYER);
            counts.reset(inside, self.negative >> shaft & 1 == 1);
        }
        let brick = counts.descend(planes.digits_of(index));
        let sign = counts.common_sign();
        put_bit(&mut self.counted, shaft, sign.is_none());
        put_bit(&mut self.negative, shaft, sign == Some(-1));
        brick
    }

    /// Moves the front to the bottom of a brick.
    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S, shaft: usize, brick: &Brick) {
        let inside = spread_lowest_layer(u64x4::from_slice(simd, &brick[..4]));
        inside.store_array(&mut self.inside[shaft]);
        put_bit(&mut self.some, shaft, inside.simd_eq(0).any_false());
        put_bit(&mut self.all, shaft, inside.simd_eq(u64::MAX).all_true());
    }
}

#[inline(always)]
fn spread_lowest_layer<S: Simd>(leaves: u64x4<S>) -> u64x4<S> {
    let one = leaves & LAYER;
    let two = one | one << 16;
    two | two << 32
}

#[inline(always)]
fn join(lower: [u64; 4], upper: [u64; 4]) -> Brick {
    bytemuck::cast([lower, upper])
}

#[inline(always)]
fn put_bit(bits: &mut u64, position: usize, value: bool) {
    *bits = *bits & !(1 << position) | u64::from(value) << position;
}
