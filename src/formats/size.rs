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
    /// Whether every voxel has a value of its own.
    is_dense: bool,
}

impl Amounts {
    pub fn of(voxels: &Voxels) -> Self {
        let element_bytes = voxels.element().bytes() as u64;
        let is_dense = voxels.distances().is_some() && voxels.band().is_none();
        Self { element_bytes, is_dense, ..Self::new(&voxels.grid, voxels.field(), voxels.count()) }
    }

    /// Labels are taken to be few.
    fn new(grid: &Grid, field: Option<Field>, voxels: u64) -> Self {
        let element_bytes = match field {
            None | Some(Field::Label) => 1,
            Some(_) => 4,
        };
        Self { grid: *grid, field, element_bytes, voxels, is_dense: false }
    }
}

impl Format {
    /// Checks, before any work, that the result of a job would make sense in this format. A
    /// format that lists voxels or faces is refused only if an estimate and a trial on a coarse grid
    /// agree that it is far too large; saving checks the real size.
    ///
    /// # Errors
    /// If [`Options::place`] fails; [`Usage`](crate::ErrorKind::Usage) if a segmentation would
    /// hold another field than labels; and [`Limit`](crate::ErrorKind::Limit) if the file would be
    /// absurdly large.
    pub fn check(self, mesh: &Mesh, options: &Options) -> Result<()> {
        let grid = options.place(mesh)?;
        let cells = grid.dims().map(u64::from).iter().product();
        let check = |voxels, faces| {
            self.check_size(&Amounts::new(&grid, options.field, voxels))?;
            self.check_faces(&grid, faces, false)
        };
        // An offset, a hollow or a cut-out may leave any share of what the mesh suggests.
        if options.offset != 0.0 || options.hollow.is_some() || options.cuts_out(mesh) {
            return check(0, 0);
        }
        // Each step takes longer, and most jobs pass the first.
        let by = |estimate: Estimate| check(estimate.voxels, estimate.faces);
        check(cells, cells / 8)
            .or_else(|_| by(Estimate::of(mesh, &grid, options)))
            .or_else(|_| by(Estimate::least(mesh, &grid, options)))
    }

    /// The file's size, give or take a header, where the amounts settle it.
    pub(super) fn exact_bytes(self, amounts: &Amounts) -> Option<u64> {
        matches!(self, Self::Npy | Self::Nii | Self::Vox | Self::Octree)
            .then(|| self.bytes(amounts))
    }

    /// About the size of the file or, if that is more, of what a reader unpacks it to.
    fn bytes(self, &Amounts { grid, field, element_bytes, voxels, is_dense }: &Amounts) -> u64 {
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
            // Their faces are counted as they are found.
            Self::Glb | Self::Obj | Self::Stl => 0,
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
        self.check_bytes(&amounts.grid, ("about", self.bytes(amounts)))
    }

    /// For a mesh with at least so many rectangles.
    pub(super) fn check_faces(self, grid: &Grid, count: u64, has_colors: bool) -> Result<()> {
        let bytes_each = match self {
            Self::Glb if has_colors => 104,
            Self::Glb => 72,
            Self::Obj | Self::Stl => 100,
            _ => 0,
        };
        self.check_bytes(grid, ("at least", bytes_each * count))
    }

    fn check_bytes(self, grid: &Grid, (how, bytes): (&str, u64)) -> Result<()> {
        let limit = match self {
            Self::Vox => 1 << 31,
            Self::Glb => 1 << 32,
            _ => MAX_BYTES,
        };
        let [x, y, z] = grid.dims();
        if bytes <= limit {
            return Ok(());
        }
        Err(Error::limit(format!(
            "as {}, this result on {x} × {y} × {z} voxels would come to {how} {} GiB, and the \
             limit is {} GiB; write .svo or .vdb, whose size follows the surface, or use a smaller grid",
            self.in_words(),
            (10 * bytes).div_ceil(1 << 30) as f64 / 10.0,
            limit >> 30
        )))
    }
}
