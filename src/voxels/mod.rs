//! The result: a set of voxels and its place in space.

pub(crate) mod combine;
pub(crate) mod compare;
pub(crate) mod contour;
pub(crate) mod dense;
mod distances;
pub(crate) mod same_place;
pub(crate) mod values;

use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::fields::Attributes;
use crate::fields::distance::Gauge;
use crate::fields::values::Values;
use crate::grid::Grid;
use crate::mesh::UpAxis;
use crate::octree::Octree;
use crate::octree::runs::{Piece, expand};
use crate::octree::walk::voxels_of;

/// A set of voxels on a [`Grid`], held as a sparse octree.
///
/// Two values are equal when they have the same grid, voxels, values and attributes.
#[derive(Clone, Debug)]
pub struct Voxels {
    pub(crate) grid: Grid,
    pub(crate) octree: Octree,
    pub(crate) attributes: Option<Attributes>,
    pub(crate) values: Option<Values>,
    /// Measures the distances where the values hold none.
    pub(crate) gauge: Option<Arc<Gauge>>,
    pub(crate) up: Option<UpAxis>,
}

impl PartialEq for Voxels {
    fn eq(&self, other: &Self) -> bool {
        (self.grid, &self.octree, &self.attributes)
            == (other.grid, &other.octree, &other.attributes)
            && self.has_values_of(other)
    }
}

/// A set voxel, from [`Voxels::records`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Voxel {
    /// Its place in the grid.
    pub index: [u32; 3],
    /// As [`Voxels::color`] gives it.
    pub color: Option<[u8; 3]>,
    /// As [`Voxels::normal`] gives it.
    pub normal: Option<[f32; 3]>,
}

impl Voxels {
    pub(crate) fn new(grid: Grid, octree: Octree) -> Self {
        Self { grid, octree, attributes: None, values: None, gauge: None, up: None }
    }

    /// Where the voxels lie.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Of voxels from a file, the up axis that [the reading named](crate::LoadOptions::up), or else that which
    /// an .svo or a .vox was [saved with](crate::SaveOptions::up); y for another program's .vox.
    ///
    /// That of an .svo is not among the file's bytes but in an extended attribute, which Windows, some
    /// file systems and most ways of copying do not keep.
    pub fn up_axis(&self) -> Option<UpAxis> {
        self.up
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

    /// Overwrites `bytes` with 0 or 1 for each voxel from index `start` up to, but without, `end`.
    /// z runs fastest and x slowest, as in a C array indexed `[x][y][z]`.
    ///
    /// The cost follows the box and not the grid, so a grid of any size can be read in parts.
    ///
    /// ```
    /// # use voxvk::{Device, Mesh, Options, Voxelizer};
    /// # let corners = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    /// # let tetrahedron = Mesh::new(corners, vec![[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])?;
    /// let options = Options::new().grid(4);
    /// let voxels = Voxelizer::new(Device::Cpu).voxelize(&tetrahedron, &options)?.voxels;
    /// let mut column = [0; 4];
    /// voxels.copy_dense([1, 0, 0], [2, 1, 4], &mut column)?;
    /// assert_eq!(column, [1, 1, 0, 0]);
    /// assert!(voxels.copy_dense([1, 0, 1], [2, 1, 5], &mut column).is_err());
    /// assert!(voxels.copy_dense([0, 0, 0], [2, 1, 4], &mut column).is_err());
    /// # Ok::<(), voxvk::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Usage`](crate::ErrorKind::Usage) if the box is not within the grid, or `bytes` does not
    /// have one element for each of its voxels.
    pub fn copy_dense(&self, start: [u32; 3], end: [u32; 3], bytes: &mut [u8]) -> Result<()> {
        self.for_pieces(start, end, bytes, |piece, part| expand(&self.octree.runs(piece), part))
    }

    /// Checks a box, and hands over its pieces with their stretches of its array.
    fn for_pieces<T>(
        &self,
        start: [u32; 3],
        end: [u32; 3],
        array: &mut [T],
        fill: impl Fn(&Piece, &mut [T]),
    ) -> Result<()> {
        let dims = self.grid.dims();
        if !(0..3).all(|axis| start[axis] <= end[axis] && end[axis] <= dims[axis]) {
            return Err(Error::usage(format!(
                "{start:?} to {end:?} is no box within a grid of {dims:?} voxels"
            )));
        }
        let needed: u64 = (0..3).map(|axis| u64::from(end[axis] - start[axis])).product();
        if needed != array.len() as u64 {
            return Err(Error::usage(format!(
                "the box has {needed} voxels, but there are {} elements; give one for each",
                array.len()
            )));
        }
        if needed > 0 {
            let mut rest = array;
            for piece in self.pieces([start, end], [0, 1, 2]) {
                let part;
                (part, rest) = rest.split_at_mut(piece.len());
                fill(&piece, part);
            }
        }
        Ok(())
    }

    /// Whether the surface voxels have colours.
    pub fn has_colors(&self) -> bool {
        self.attributes.as_ref().is_some_and(|attributes| attributes.colors.is_some())
    }

    /// Whether the surface voxels have normals.
    pub fn has_normals(&self) -> bool {
        self.attributes.as_ref().is_some_and(|attributes| attributes.normals.is_some())
    }

    /// A voxel's colour in sRGB. Voxels that are not set, or are hidden within a solid, have none.
    pub fn color(&self, index: [u32; 3]) -> Option<[u8; 3]> {
        let attributes = self.attributes.as_ref()?;
        attributes.color(attributes.carrier(index)?.rank(index)?)
    }

    /// A voxel's unit normal, to 16 bits. The voxels that could have a colour have one.
    pub fn normal(&self, index: [u32; 3]) -> Option<[f32; 3]> {
        let attributes = self.attributes.as_ref()?;
        attributes.normal(attributes.carrier(index)?.rank(index)?)
    }

    /// Every set voxel with its attributes, in the order of [`iter`](Self::iter).
    pub fn records(&self) -> impl Iterator<Item = Voxel> + '_ {
        self.records_of(self.octree.leaves())
    }

    /// Those of [`records`](Self::records) that have a colour or a normal. It takes no time over
    /// the inside of a solid.
    pub fn records_with_attributes(&self) -> impl Iterator<Item = Voxel> + '_ {
        let carriers = self.attributes.iter().flat_map(|attributes| &attributes.carriers);
        self.records_of(carriers.map(|leaf| (leaf.origin, leaf.bits)))
    }

    /// The voxels of some of the octree's leaves, given by their corners and bits.
    pub(crate) fn records_of(
        &self,
        leaves: impl Iterator<Item = ([u32; 3], u64)>,
    ) -> impl Iterator<Item = Voxel> {
        leaves.flat_map(|(origin, bits)| {
            let attributes = self.attributes.as_ref();
            let carrier = attributes.and_then(|attributes| attributes.carrier(origin));
            voxels_of(origin, bits).map(move |index| {
                let values = attributes.zip(carrier.and_then(|carrier| carrier.rank(index)));
                Voxel {
                    index,
                    color: values.and_then(|(attributes, rank)| attributes.color(rank)),
                    normal: values.and_then(|(attributes, rank)| attributes.normal(rank)),
                }
            })
        })
    }

    /// How many bytes of memory they take, with their values and attributes. An octree that is
    /// [mapped from a file](Self::open) does not count.
    pub fn memory_bytes(&self) -> u64 {
        self.octree.held_bytes()
            + self.attributes.as_ref().map_or(0, Attributes::bytes)
            + self.values.as_ref().map_or(0, |values| values.runs.bytes())
            + self.gauge.as_ref().map_or(0, |gauge| gauge.bytes())
    }

    /// The octree's nodes and leaves as an .svo file stores them, ready to upload to a shader.
    /// `docs/svo-format.md` gives the layout.
    pub fn svo_words(&self) -> &[u64] {
        self.octree.words()
    }
}
