//! How two sets of voxels differ.

use super::same_place::shared_grid;
use crate::base::error::Result;
use crate::octree::Octree;
use crate::octree::walk::{Content, Cube};
use crate::voxels::Voxels;

/// The overlap of two sets of voxels, A and B, from [`Voxels::compare`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// Voxels that both have.
    pub common: u64,
    /// Voxels that only A has.
    pub only_a: u64,
    /// Voxels that only B has.
    pub only_b: u64,
}

impl Comparison {
    /// The share of the union that is on one side only: 0 for equal sets, 1 for disjoint ones.
    pub fn jaccard_distance(&self) -> f64 {
        let one_sided = self.only_a + self.only_b;
        one_sided as f64 / (self.common + one_sided).max(1) as f64
    }

    /// The difference of the counts as a share of A's. Infinite if only A is empty.
    pub fn relative_count_error(&self) -> f64 {
        match self.only_a.abs_diff(self.only_b) {
            0 => 0.0,
            difference => difference as f64 / (self.common + self.only_a) as f64,
        }
    }
}

impl Voxels {
    /// Compares these voxels, A, with others, B, in time that follows the octrees' sizes.
    ///
    /// Voxels from a file without a placement, such as .npy or .vox, go with any grid of their dims.
    /// Those from a .binvox go with the grid that was padded to their cube.
    ///
    /// # Errors
    /// If the grids differ in dims, or lie further apart than 32-bit floats would have moved them.
    pub fn compare(&self, other: &Self) -> Result<Comparison> {
        shared_grid(self, other)?;
        let (a, b) = (&self.octree, &other.octree);
        let count = || count_common([a, b], [a.root(), b.root()]);
        let common = a.words().passing_through(|| b.words().passing_through(count));
        Ok(Comparison { common, only_a: self.count() - common, only_b: other.count() - common })
    }
}

fn count_common(trees: [&Octree; 2], cubes: [Cube; 2]) -> u64 {
    use Content::{Empty, Full, Inner, Leaf};
    match cubes.map(|cube| cube.content) {
        [Empty, _] | [_, Empty] => 0,
        [Full, Full] => u64::from(cubes[0].side).pow(3),
        [Leaf(a), Leaf(b)] => (a & b).count_ones().into(),
        [Leaf(bits), _] | [_, Leaf(bits)] => bits.count_ones().into(),
        [Inner(_), _] | [_, Inner(_)] => (0..8)
            .map(|slot| {
                count_common(trees, [0, 1].map(|side| trees[side].child(&cubes[side], slot)))
            })
            .sum(),
    }
}
