//! Refusing files that would be absurdly large, or make no sense.

use super::surface_mesh::smooth;
use super::{Format, bt};
use crate::base::error::{Error, Result};
use crate::fields::values::Field;
use crate::grid::Grid;
use crate::job::estimate::Estimate;
use crate::job::options::Options;
use crate::mesh::Mesh;
use crate::voxels::Voxels;

/// A byte for each voxel of 4096³. Few machines could load more.
const MAX_BYTES: u64 = 1 << 36;

/// What the size of a file follows.
pub(super) struct Amounts {
    grid: Grid,
    field: Option<Field>,
    element_bytes: u64,
    voxels: u64,
    /// Of the octree.
    words: u64,
    /// Whether every voxel has a value of its own.
    is_dense: bool,
}

impl Amounts {
    pub fn of(voxels: &Voxels) -> Self {
        let words = voxels.svo_words().len() as u64;
        let element_bytes = voxels.element().bytes() as u64;
        let is_dense = voxels.distances().is_some() && voxels.band().is_none();
        Self {
            element_bytes,
            is_dense,
            ..Self::new(&voxels.grid, voxels.field(), voxels.count(), words)
        }
    }

    /// Labels are taken to be few.
    fn new(grid: &Grid, field: Option<Field>, voxels: u64, words: u64) -> Self {
        let element_bytes = match field {
            None | Some(Field::Label) => 1,
            Some(_) => 4,
        };
        Self { grid: *grid, field, element_bytes, voxels, words, is_dense: false }
    }
}

impl Format {
    /// Checks, before any work, that the result of a job would make sense in this format. For
    /// formats that list voxels or faces it goes by an estimate, and saving checks again.
    ///
    /// # Errors
    /// If [`Options::place`] fails; [`Usage`](crate::ErrorKind::Usage) if a segmentation would
    /// hold another field than labels; and [`Limit`](crate::ErrorKind::Limit) if the file would be
    /// absurdly large.
    pub fn check(self, mesh: &Mesh, options: &Options) -> Result<()> {
        let grid = options.place(mesh)?;
        let cells = grid.dims().map(u64::from).iter().product();
        // Measuring the mesh takes a pass over it, which most jobs can do without.
        self.check_size(&Amounts::new(&grid, options.field, cells, cells / 64)).or_else(|_| {
            let estimate = Estimate::of(mesh, &grid, options);
            self.check_size(&Amounts::new(&grid, options.field, estimate.voxels, estimate.words))
        })
    }

    /// The file's size, give or take a header, where the amounts settle it.
    pub(super) fn exact_bytes(self, amounts: &Amounts) -> Option<u64> {
        match self {
            Self::Svo if amounts.field.is_none() => Some(8 * amounts.words),
            Self::Npy | Self::Nii | Self::Vox | Self::Ply | Self::Octree => {
                Some(self.bytes(amounts))
            }
            _ => None,
        }
    }

    /// About the size of the file or, if that is more, of what a reader unpacks it to.
    fn bytes(
        self,
        &Amounts { grid, field, element_bytes, voxels, words, is_dense }: &Amounts,
    ) -> u64 {
        let dims = grid.dims().map(u64::from);
        let cells: u64 = dims.iter().product();
        match self {
            Self::Svo if is_dense => 4 * cells,
            Self::Ply if is_dense => 28 * cells,
            Self::Svo | Self::Vdb | Self::Bt => 0,
            Self::Npy | Self::Npz | Self::Nrrd | Self::SegNrrd => cells * element_bytes,
            Self::Nii | Self::NiiGz | Self::Vti | Self::Tif => cells * element_bytes,
            Self::PngStack => cells * element_bytes.min(2),
            Self::Binvox => dims.iter().max().map_or(0, |side| side.pow(3)),
            Self::Vox => 4 * voxels,
            Self::Ply if field == Some(Field::Label) => (27 + element_bytes) * voxels,
            Self::Ply => (24 + field.map_or(0, |_| element_bytes)) * voxels,
            Self::Octree => 27 * voxels,
            // A curved surface gives about eight merged faces for each word.
            Self::Glb => 8 * 72 * words,
            Self::Obj => 8 * 250 * words,
            Self::Stl => 8 * 150 * words,
        }
    }

    pub(super) fn check_size(self, amounts: &Amounts) -> Result<()> {
        match (self, amounts.field) {
            (Self::SegNrrd, Some(field)) if field != Field::Label => {
                return Err(Error::usage(format!(
                    "a segmentation holds labels and no field {field}; write .nrrd or .nii.gz"
                )));
            }
            (Self::Stl, _) => drop(smooth::margin(self, &amounts.grid)?),
            (Self::Bt, _) => bt::check(&amounts.grid)?,
            _ => {}
        }
        let limit = match self {
            Self::Vox => 1 << 31,
            Self::Glb => 1 << 32,
            _ => MAX_BYTES,
        };
        let ([x, y, z], bytes) = (amounts.grid.dims(), self.bytes(amounts));
        if bytes <= limit {
            return Ok(());
        }
        Err(Error::limit(format!(
            "as {}, this result on {x} × {y} × {z} voxels would come to about {} GiB, and the \
             limit is {} GiB; write .svo or .vdb, whose size follows the surface, or use a smaller grid",
            self.in_words(),
            bytes.div_ceil(1 << 30),
            limit >> 30
        )))
    }
}
