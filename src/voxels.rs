//! The result: a set of voxels and its place in space.

use crate::grid::Grid;
use crate::octree::Octree;

/// A set of voxels on a [`Grid`], held as a sparse octree.
///
/// Two values are equal when they have the same grid and the same voxels.
#[derive(Clone, Debug, PartialEq)]
pub struct Voxels {
    pub(crate) grid: Grid,
    pub(crate) octree: Octree,
}

impl Voxels {
    /// Where the voxels lie.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// How many voxels are set.
    pub fn count(&self) -> u64 {
        self.octree.voxels()
    }

    /// Whether the voxel at an index is set. None outside the grid is.
    pub fn get(&self, index: [u32; 3]) -> bool {
        self.octree.get(index)
    }

    /// Whether a point, in the mesh's coordinates, lies in a set voxel.
    pub fn contains(&self, point: [f64; 3]) -> bool {
        self.grid.index_of(point).is_some_and(|index| self.get(index))
    }

    /// The index of every set voxel, in an order that depends on the voxels alone.
    pub fn iter(&self) -> impl Iterator<Item = [u32; 3]> + '_ {
        self.octree.iter()
    }

    /// The octree's nodes and leaves as an .svo file stores them, ready to upload to a shader.
    /// `docs/svo-format.md` gives the layout.
    pub fn svo_words(&self) -> &[u64] {
        self.octree.words()
    }
}
