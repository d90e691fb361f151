//! The sparse voxel octree: one canonical array of 64-bit words, the same in memory as on disk.

mod assemble;
pub(crate) mod block;
mod builder;
pub(crate) mod canvas;
mod check;
pub(crate) mod device;
pub(crate) mod exposed;
pub(crate) mod facing;
mod layout;
pub(crate) mod levels;
pub(crate) mod node;
pub(crate) mod runs;
mod shelf;
mod spill;
pub(crate) mod walk;
mod watch;
mod words;

pub(crate) use assemble::Parts;
pub(crate) use block::TowerTree;
pub(crate) use builder::TowerBuilder;
pub(crate) use layout::Layout;
use levels::{Levels, Made};
pub(crate) use spill::Spill;
pub(crate) use watch::Watch;
pub(crate) use words::Words;

/// A set of voxels. Words are in breadth-first order, root first and leaves last; apart from the
/// root, only cubes that are partly set are stored.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Octree {
    /// The root's side in voxels.
    side: u32,
    voxels: u64,
    words: Words,
}

impl Octree {
    /// With no voxel set, or with all of the root, also those outside the grid.
    pub fn uniform(dims: [u32; 3], is_set: bool) -> Self {
        let (mut levels, side) = (Levels::default(), root_side(dims));
        let root = if is_set { levels.full(side) } else { Made::Empty };
        levels.into_octree(side, root)
    }

    /// How many voxels are set.
    pub fn voxels(&self) -> u64 {
        self.voxels
    }

    /// What it takes of memory, which is nothing while it is mapped from a file.
    pub fn held_bytes(&self) -> u64 {
        match &self.words {
            Words::Held(words) => size_of_val(&words[..]) as u64,
            Words::Mapped(..) => 0,
        }
    }

    pub fn words(&self) -> &Words {
        &self.words
    }
}

impl std::fmt::Debug for Octree {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Octree({} voxels in {} words)", self.voxels, self.words.len())
    }
}

/// The side of the root for a grid: a power of two, and at least one block.
pub(crate) fn root_side(dims: [u32; 3]) -> u32 {
    dims.into_iter().fold(block::BLOCK_SIDE, u32::max).next_power_of_two()
}
