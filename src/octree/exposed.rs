//! The faces of set voxels that have no set voxel next to them.

use super::Octree;
use super::node::{LEAF_SIDE, LEAF_STRIDES, LOW_SIDES};
use super::walk::{Content, Cube};

/// A leaf-sized cube with exposed faces.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exposed {
    pub origin: [u32; 3],
    /// For -x, +x, -y, +y, -z and +z, the voxels whose face on that side is exposed.
    pub faces: [u64; 6],
}

impl Exposed {
    pub fn voxels(&self) -> u64 {
        self.faces.iter().fold(0, |bits, face| bits | face)
    }
}

impl Octree {
    /// In Morton order, and in time that follows the surface. Outside the grid nothing is set.
    pub fn exposed(&self) -> impl Iterator<Item = Exposed> {
        let root = self.root();
        let mut pending = vec![(root, [Cube { content: Content::Empty, ..root }; 6])];
        std::iter::from_fn(move || {
            loop {
                let (cube, around) = pending.pop()?;
                if cube.side == LEAF_SIDE {
                    let leaf = exposed_in(&cube, &around);
                    if leaf.voxels() != 0 {
                        return Some(leaf);
                    }
                    continue;
                }
                let children: [Cube; 8] =
                    std::array::from_fn(|slot| self.child(&cube, slot as u32));
                for slot in (0..8).rev().filter(|&slot| children[slot].content != Content::Empty) {
                    let neighbours: [Cube; 6] = std::array::from_fn(|side| {
                        let across = slot ^ 1 << (side / 2);
                        let leaves_parent = slot >> (side / 2) & 1 == side % 2;
                        if leaves_parent {
                            self.child(&around[side], across as u32)
                        } else {
                            children[across]
                        }
                    });
                    let is_full = |cube: &Cube| cube.content == Content::Full;
                    if !(is_full(&children[slot]) && neighbours.iter().all(is_full)) {
                        pending.push((children[slot], neighbours));
                    }
                }
            }
        })
    }
}

fn exposed_in(leaf: &Cube, around: &[Cube; 6]) -> Exposed {
    let faces =
        std::array::from_fn(|side| exposed_on(side, leaf.leaf_bits(), around[side].leaf_bits()));
    Exposed { origin: leaf.origin, faces }
}

/// `beside` is the leaf on that side.
#[inline]
pub(super) fn exposed_on(side: usize, bits: u64, beside: u64) -> u64 {
    let (low, stride) = (LOW_SIDES[side / 2], LEAF_STRIDES[side / 2]);
    let high = low << (3 * stride);
    let covered = match side % 2 {
        0 => (bits & !high) << stride | (beside & high) >> (3 * stride),
        _ => (bits & !low) >> stride | (beside & low) << (3 * stride),
    };
    bits & !covered
}
