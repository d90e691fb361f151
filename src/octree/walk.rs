//! Reading an octree: single voxels, and the set parts of a box.

use super::Octree;
use super::block::set_bits;
use super::node::{LEAF_SIDE, Node, child_origin, leaf_bit, leaf_voxel};

/// What a cube of the octree holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Empty,
    Full,
    Inner(Node),
    Leaf(u64),
}

/// A cube of the octree.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cube {
    pub origin: [u32; 3],
    pub side: u32,
    pub content: Content,
}

impl Octree {
    pub fn root(&self) -> Cube {
        let content = Content::Inner(Node::from_word(self.words[0]));
        Cube { origin: [0; 3], side: self.side, content }
    }

    /// Child `slot` of a cube larger than a leaf.
    #[inline]
    pub fn child(&self, cube: &Cube, slot: u32) -> Cube {
        let side = cube.side / 2;
        let content = match cube.content {
            Content::Inner(Node { masks, first_child }) if masks.mixed >> slot & 1 == 1 => {
                let rank = (masks.mixed & ((1 << slot) - 1)).count_ones();
                let word = self.words[first_child as usize + rank as usize];
                match side {
                    LEAF_SIDE => Content::Leaf(word),
                    _ => Content::Inner(Node::from_word(word)),
                }
            }
            Content::Inner(node) if node.masks.full >> slot & 1 == 1 => Content::Full,
            Content::Inner(_) => Content::Empty,
            uniform => uniform,
        };
        Cube { origin: child_origin(cube.origin, side, slot), side, content }
    }

    pub fn get(&self, voxel: [u32; 3]) -> bool {
        if voxel.iter().any(|&c| c >= self.side) {
            return false;
        }
        let mut cube = self.root();
        loop {
            match cube.content {
                Content::Empty => return false,
                Content::Full => return true,
                Content::Leaf(bits) => return bits >> leaf_bit(voxel) & 1 == 1,
                Content::Inner(_) => {
                    let upper = |axis: usize| u32::from(voxel[axis] & (cube.side / 2) != 0) << axis;
                    cube = self.child(&cube, upper(0) | upper(1) | upper(2));
                }
            }
        }
    }

    /// The full cubes and the leaves that reach into the box `low..high`, in Morton order.
    pub fn cubes_in(&self, low: [u32; 3], high: [u32; 3]) -> impl Iterator<Item = Cube> {
        let mut pending = vec![self.root()];
        std::iter::from_fn(move || {
            loop {
                let cube = pending.pop()?;
                let overlaps = |axis: usize| {
                    cube.origin[axis] < high[axis] && cube.origin[axis] + cube.side > low[axis]
                };
                match cube.content {
                    _ if !(0..3).all(overlaps) => {}
                    Content::Empty => {}
                    Content::Full | Content::Leaf(_) => return Some(cube),
                    Content::Inner(_) => {
                        pending.extend((0..8).rev().map(|slot| self.child(&cube, slot)));
                    }
                }
            }
        })
    }

    /// Every set voxel.
    pub fn iter(&self) -> impl Iterator<Item = [u32; 3]> {
        self.cubes_in([0; 3], [self.side; 3]).flat_map(Cube::leaves).flat_map(|(origin, bits)| {
            set_bits(bits).map(move |bit| {
                let offset = leaf_voxel(bit as u32);
                [0, 1, 2].map(|axis| origin[axis] + offset[axis])
            })
        })
    }
}

impl Cube {
    /// A full cube or a leaf, cut into leaves: their corners and bits.
    pub fn leaves(self) -> impl Iterator<Item = ([u32; 3], u64)> {
        let bits = if let Content::Leaf(bits) = self.content { bits } else { u64::MAX };
        let across = u64::from(self.side / LEAF_SIDE);
        (0..across.pow(3)).map(move |number| {
            let steps = [number % across, number / across % across, number / (across * across)];
            ([0, 1, 2].map(|axis| self.origin[axis] + steps[axis] as u32 * LEAF_SIDE), bits)
        })
    }
}
