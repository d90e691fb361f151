//! Walking an octree together with its values.

use std::ops::Range;

use super::runs::{Runs, leaf_code, leaves_in};
use crate::octree::Octree;
use crate::octree::block::set_bits;
use crate::octree::node::LEAF_SIDE;
use crate::octree::walk::{Content, Cube};

/// The values of the set voxels of a full cube or a leaf.
pub(crate) enum Patch<'a> {
    Uniform(u32),
    /// Of a leaf-sized cube, by bit.
    Varied(&'a [u32; 64]),
}

struct Walk<'a, F> {
    runs: &'a Runs,
    octree: &'a Octree,
    within: [[u32; 3]; 2],
    /// Whether a mixed node in which no run starts is handed over whole.
    takes_nodes: bool,
    take: F,
}

impl Runs {
    /// Hands over, in Morton order, the full cubes and leaves that reach into a box. A full cube with
    /// several values comes in parts.
    pub fn visit(&self, octree: &Octree, within: [[u32; 3]; 2], take: impl FnMut(&Cube, Patch)) {
        Walk { runs: self, octree, within, takes_nodes: false, take }
            .descend(octree.root(), 0..self.leaves().len());
    }

    /// Hands over values, each with a number of voxels that have it. Together those are all set voxels.
    pub fn tally(&self, octree: &Octree, mut take: impl FnMut(u32, u64)) {
        let take = |cube: &Cube, patch: Patch| match patch {
            Patch::Uniform(value) => take(value, octree.count_in(cube.content, cube.side)),
            Patch::Varied(values) => {
                set_bits(cube.leaf_bits()).for_each(|bit| take(values[bit], 1))
            }
        };
        let mut walk =
            Walk { runs: self, octree, within: [[0; 3], [u32::MAX; 3]], takes_nodes: true, take };
        walk.descend(octree.root(), 0..self.leaves().len());
    }
}

impl<F: FnMut(&Cube, Patch)> Walk<'_, F> {
    /// `leaves` are those of the runs that lie in the cube.
    fn descend(&mut self, cube: Cube, leaves: Range<usize>) {
        let [low, high] = self.within;
        if cube.content == Content::Empty || cube.within(low, high).iter().any(Range::is_empty) {
            return;
        }
        let (code, bits) = (leaf_code(cube.origin), cube.leaf_bits());
        if bits != 0 || self.takes_nodes {
            let first_bit = bits & bits.wrapping_neg();
            if let Some(value) = self.runs.uniform_among(leaves.clone(), code, first_bit) {
                return (self.take)(&cube, Patch::Uniform(value));
            }
            if cube.side == LEAF_SIDE {
                let values = self.runs.leaf_at(leaves.start, code, bits);
                return (self.take)(&cube, Patch::Varied(&values));
            }
        }
        let (per_child, mut start) = (leaves_in(cube.side / 2), leaves.start);
        for slot in 0..8 {
            let (rest, after) =
                (&self.runs.leaves()[start..leaves.end], code + u64::from(slot + 1) * per_child);
            let end = start + rest.partition_point(|leaf| leaf.code < after);
            self.descend(self.octree.child(&cube, slot), start..end);
            start = end;
        }
    }
}
