//! Unions, intersections and differences, in time that follows the two octrees' sizes.

use super::Voxels;
use super::same_place::shared_grid;
use crate::base::error::Result;
use crate::base::named::named_enum;
use crate::base::progress::Progress;
use crate::fields::values::{Region, Runs, grow};
use crate::octree::Octree;
use crate::octree::walk::Content;

named_enum! {
    /// A way to combine the voxels A and B.
    pub enum Combination ("combination") {
        /// Those in A or in B.
        Union = "union",
        /// Those in both.
        Intersect = "intersect",
        /// Those in A but not in B.
        Subtract = "subtract",
    }
}

impl Combination {
    #[inline]
    fn of(self, [a, b]: [u64; 2]) -> u64 {
        match self {
            Self::Union => a | b,
            Self::Intersect => a & b,
            Self::Subtract => a & !b,
        }
    }

    /// Both must be of a grid with these dims. It fails only if it is cancelled.
    pub(crate) fn of_octrees(
        self,
        trees: [&Octree; 2],
        dims: [u32; 3],
        progress: &Progress,
    ) -> Result<Octree> {
        let root = Pair { how: self, trees, contents: trees.map(|tree| tree.root().content) };
        let [a, b] = trees.map(Octree::words);
        let merge = || grow(dims, root, ("merging", progress)).map(|built| built.0);
        a.passing_through(|| b.passing_through(merge))
    }
}

struct Pair<'a> {
    how: Combination,
    trees: [&'a Octree; 2],
    contents: [Content; 2],
}

impl Region for Pair<'_> {
    #[inline]
    fn uniform(&self) -> Option<u32> {
        // What each may hold, as the four rows of a truth table.
        let rows = |content, mixed| match content {
            Content::Empty | Content::Full => content.leaf_bits(),
            _ => mixed,
        };
        match self.how.of([rows(self.contents[0], 0b0011), rows(self.contents[1], 0b0101)]) & 15 {
            0 => Some(0),
            15 => Some(1),
            _ => None,
        }
    }

    #[inline]
    fn child(&self, slot: u32, side: u32, _: u64) -> Self {
        Self {
            contents: [0, 1].map(|at| self.trees[at].child_content(self.contents[at], side, slot)),
            ..*self
        }
    }

    #[inline]
    fn leaf(&self, _: u64, _: &mut Runs) -> u64 {
        self.how.of(self.contents.map(Content::leaf_bits))
    }
}

impl Voxels {
    /// Combines these voxels, A, with others, B, on the same grid. The result has no field and no
    /// attributes, and a warning is logged if that drops any.
    ///
    /// ```
    /// # use voxvk::{Device, Mesh, Options, Voxelizer};
    /// # let corners = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    /// # let mesh = Mesh::new(corners, vec![[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])?;
    /// let mut voxelizer = Voxelizer::new(Device::Cpu);
    /// let solid = voxelizer.voxelize(&mesh, &Options::new().grid(32))?.voxels;
    /// let core = voxelizer.voxelize(&mesh, &Options::new().grid(32).offset(-0.1))?.voxels;
    /// assert_eq!(solid.subtract(&core)?.count(), solid.count() - core.count());
    /// assert_eq!(solid.union(&core)?, solid);
    /// # Ok::<(), voxvk::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`compare`](Self::compare), and if the result does not fit in memory.
    pub fn combine(&self, how: Combination, other: &Self) -> Result<Self> {
        self.combine_with(how, other, &Progress::new())
    }

    pub(crate) fn combine_with(
        &self,
        how: Combination,
        other: &Self,
        progress: &Progress,
    ) -> Result<Self> {
        let grid = shared_grid(self, other)?;
        if [self, other].iter().any(|voxels| voxels.values.is_some() || voxels.attributes.is_some())
        {
            log::warn!(
                "combining keeps which voxels are set, and drops their values and attributes"
            );
        }
        let octree = how.of_octrees([&self.octree, &other.octree], grid.dims(), progress)?;
        Ok(Self { up: self.up.or(other.up), ..Self::new(grid, octree) })
    }

    /// The voxels that either has.
    ///
    /// # Errors
    /// As for [`compare`](Self::compare).
    pub fn union(&self, other: &Self) -> Result<Self> {
        self.combine(Combination::Union, other)
    }

    /// The voxels that both have.
    ///
    /// # Errors
    /// As for [`compare`](Self::compare).
    pub fn intersect(&self, other: &Self) -> Result<Self> {
        self.combine(Combination::Intersect, other)
    }

    /// The voxels that the other does not have.
    ///
    /// # Errors
    /// As for [`compare`](Self::compare).
    pub fn subtract(&self, other: &Self) -> Result<Self> {
        self.combine(Combination::Subtract, other)
    }
}
