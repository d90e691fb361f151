//! Where the voxels lie in the mesh's space, and the mesh moved into theirs.

pub(crate) mod bins;
pub(crate) mod boxes;
pub(crate) mod frame;
pub(crate) mod lanes;
pub(crate) mod lattice;
pub(crate) mod placement;
pub(crate) mod tower;

use glam::{DMat3, DVec3, UVec3};

use self::frame::{Frame, length};
use crate::base::error::{Error, Result};
use crate::mesh::MeshSpace;
use crate::mesh::bounds::Bounds;

/// Axes that span less than this share of a cube are taken to lie in a plane.
const LEAST_SPAN: f64 = 1e-6;

/// A box of voxels in the mesh's coordinates.
///
/// Voxel `[i, j, k]` has a corner at `origin + i * steps[0] + j * steps[1] + k * steps[2]`, and
/// reaches one step further along each. Unless a scan or the options say otherwise, the voxels are
/// [plain cubes](Self::is_plain).
///
/// Two grids are equal when their dims, origins and steps are.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    dims: [u32; 3],
    origin: [f64; 3],
    steps: [[f64; 3]; 3],
    space: Option<MeshSpace>,
    /// Whether only the mesh's header has named the space. An .svo of plain cubes then leaves it out.
    pub(crate) space_is_implied: bool,
    pub(crate) known: Known,
}

/// How much of a grid its file has kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Known {
    All,
    /// The dims, and not where the voxels lie.
    Dims,
    /// Where the voxels lie, and the longest of the dims.
    PaddedToCube,
}

impl PartialEq for Grid {
    fn eq(&self, other: &Self) -> bool {
        (self.dims, self.origin, self.steps) == (other.dims, other.origin, other.steps)
    }
}

impl Grid {
    /// The most voxels along one axis.
    pub const MAX_DIM: u32 = 1 << 16;

    /// The grid of a bare array, such as an .npy file: cubes of size 1 from the origin on.
    /// [`Voxels::compare`](crate::Voxels::compare) takes it for any grid with its dims.
    ///
    /// # Errors
    /// If a dim is 0 or above [`MAX_DIM`](Self::MAX_DIM).
    pub fn unplaced(dims: [u32; 3]) -> Result<Self> {
        Ok(Self::new(dims, [0.0; 3], 1.0)?.known_by(Known::Dims))
    }

    pub(crate) fn known_by(self, known: Known) -> Self {
        Self { known, ..self }
    }

    /// Of plain cubes.
    pub(crate) fn new(dims: [u32; 3], origin: [f64; 3], voxel_size: f64) -> Result<Self> {
        Self::aligned(dims, origin, [voxel_size; 3])
    }

    pub(crate) fn aligned(dims: [u32; 3], origin: [f64; 3], spacing: [f64; 3]) -> Result<Self> {
        if !spacing.iter().all(|&size| size > 0.0 && size.is_normal()) {
            return Err(out_of_range(origin, spacing));
        }
        Self::from_steps(dims, origin, DMat3::from_diagonal(spacing.into()).to_cols_array_2d())
    }

    /// Any grid, from its corner and the [steps](Self::steps) along its axes.
    ///
    /// # Errors
    /// If a dim is 0 or above [`MAX_DIM`](Self::MAX_DIM), a number is not finite, or the steps lie
    /// in a plane.
    pub fn from_steps(dims: [u32; 3], origin: [f64; 3], steps: [[f64; 3]; 3]) -> Result<Self> {
        if !dims.iter().all(|dim| (1..=Self::MAX_DIM).contains(dim)) {
            return Err(Error::input(format!(
                "the grid is {dims:?} voxels, but each axis must have 1 to {}",
                Self::MAX_DIM
            )));
        }
        // Adding zero turns -0.0 into 0.0, so that equal placements have equal bytes.
        let unsigned = |vector: [f64; 3]| vector.map(|c| c + 0.0);
        let (origin, steps) = (unsigned(origin), steps.map(unsigned));
        let grid =
            Self { dims, origin, steps, space: None, space_is_implied: false, known: Known::All };
        let is_finite = |point: [f64; 3]| DVec3::from(point).is_finite();
        if !(grid.spacing().iter().all(|size| size.is_normal())
            && is_finite(grid.point_at(dims.map(f64::from))))
        {
            return Err(out_of_range(origin, grid.spacing()));
        }
        if DMat3::from_cols_array_2d(&grid.axes()).determinant().abs() < LEAST_SPAN {
            return Err(Error::input(format!("the grid's axes {steps:?} lie in a plane")));
        }
        Ok(grid)
    }

    /// The grid of a scan, which places the centre of voxel `[0, 0, 0]` and not its corner.
    ///
    /// ```
    /// use voxvk::{Grid, MeshSpace};
    ///
    /// let steps = [[-0.5, 0.0, 0.0], [0.0, 0.5, 0.0], [0.0, 0.0, 3.0]];
    /// let scan = Grid::of_scan([128, 128, 40], [10.0, 20.0, 0.0], steps, MeshSpace::Ras)?;
    /// assert_eq!(scan.origin(), [10.25, 19.75, -1.5]);
    /// assert_eq!(scan.in_space(MeshSpace::Lps).center_of([2, 0, 1]), [-9.0, -20.0, 3.0]);
    /// # Ok::<(), voxvk::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`from_steps`](Self::from_steps).
    pub fn of_scan(
        dims: [u32; 3],
        first_center: [f64; 3],
        steps: [[f64; 3]; 3],
        space: MeshSpace,
    ) -> Result<Self> {
        Ok(Self::from_first_center(dims, first_center, steps)?.meant_as(Some(space)))
    }

    pub(crate) fn from_first_center(
        dims: [u32; 3],
        center: [f64; 3],
        steps: [[f64; 3]; 3],
    ) -> Result<Self> {
        let half = DMat3::from_cols_array_2d(&steps) * DVec3::splat(0.5);
        Self::from_steps(dims, (DVec3::from(center) - half).into(), steps)
    }

    /// The number of voxels along each axis.
    pub fn dims(&self) -> [u32; 3] {
        self.dims
    }

    /// The outer corner of voxel `[0, 0, 0]`, which for plain cubes is the grid's minimum.
    pub fn origin(&self) -> [f64; 3] {
        self.origin
    }

    /// The length of a voxel's edge; the shortest, if they [differ](Self::spacing).
    pub fn voxel_size(&self) -> f64 {
        DVec3::from(self.spacing()).min_element()
    }

    /// The lengths of a voxel's edges along the grid's three axes.
    pub fn spacing(&self) -> [f64; 3] {
        self.steps.map(length)
    }

    /// For each of the grid's axes, the vector from a voxel to the next.
    pub fn steps(&self) -> [[f64; 3]; 3] {
        self.steps
    }

    /// The directions of the grid's three axes, as unit vectors.
    pub fn axes(&self) -> [[f64; 3]; 3] {
        self.steps.map(|step| step.map(|c| c / length(step)))
    }

    /// The volume of one voxel.
    pub fn voxel_volume(&self) -> f64 {
        self.matrix().determinant().abs()
    }

    /// Whether the grid's axes point along +x, +y and +z.
    pub fn is_aligned(&self) -> bool {
        self.matrix() == DMat3::from_diagonal(self.spacing().into())
    }

    /// Whether the voxels are cubes along +x, +y and +z, so that the origin and the voxel size say all.
    pub fn is_plain(&self) -> bool {
        self.matrix() == DMat3::from_diagonal(DVec3::splat(self.voxel_size()))
    }

    /// How the coordinates are meant beside a scan, where that has been said. Formats for scans take
    /// them as LPS otherwise.
    pub fn space(&self) -> Option<MeshSpace> {
        self.space
    }

    /// The same voxels in the coordinates of a space.
    #[must_use]
    pub fn in_space(self, space: MeshSpace) -> Self {
        let sign = if self.space.unwrap_or_default() == space { 1.0 } else { -1.0 };
        let turned = |[x, y, z]: [f64; 3]| [sign * x + 0.0, sign * y + 0.0, z];
        Self { origin: turned(self.origin), steps: self.steps.map(turned), ..self }
            .meant_as(Some(space))
    }

    /// With the same numbers.
    pub(crate) fn meant_as(self, space: Option<MeshSpace>) -> Self {
        Self { space, space_is_implied: false, known: Known::All, ..self }
    }

    /// The centre of a voxel.
    pub fn center_of(&self, index: [u32; 3]) -> [f64; 3] {
        self.point_at(index.map(|c| f64::from(c) + 0.5))
    }

    /// The point so many voxels from the origin.
    pub(crate) fn point_at(&self, voxels: [f64; 3]) -> [f64; 3] {
        (DVec3::from(self.origin) + self.matrix() * DVec3::from(voxels)).into()
    }

    /// The voxel that holds a point, or `None` outside the grid. A voxel owns its faces towards the
    /// origin.
    pub fn index_of(&self, point: [f64; 3]) -> Option<[u32; 3]> {
        let scaled = self.frame().to_voxels(point);
        (scaled.cmpge(DVec3::ZERO) & scaled.cmplt(UVec3::from(self.dims).as_dvec3()))
            .all()
            .then(|| scaled.as_uvec3().into())
    }

    /// The length that spans at least so many voxels along every axis.
    pub(crate) fn length_of(&self, voxels: f64) -> f64 {
        voxels * DVec3::from(self.spacing()).max_element()
    }

    /// The box around it.
    pub(crate) fn bounds(&self) -> Bounds {
        let voxels = Bounds { low: DVec3::ZERO, high: UVec3::from(self.dims).as_dvec3() };
        Bounds::of((0..8).map(|corner| self.point_at(voxels.corner(corner).into()).into()))
    }

    /// The first three rows of the matrix from a voxel's index to its centre.
    pub(crate) fn affine_rows(&self) -> [[f64; 4]; 3] {
        let (first, steps) = (self.center_of([0; 3]), self.steps);
        [0, 1, 2].map(|c| [steps[0][c], steps[1][c], steps[2][c], first[c]])
    }

    /// The steps as columns.
    pub(crate) fn matrix(&self) -> DMat3 {
        DMat3::from_cols_array_2d(&self.steps)
    }

    /// Whether the move into voxels turns faces inside out.
    pub(crate) fn is_mirrored(&self) -> bool {
        DMat3::from_cols_array_2d(&self.axes()).determinant() < 0.0
    }

    pub(crate) fn frame(&self) -> Frame {
        Frame::new(self.origin, self.spacing(), (!self.is_aligned()).then(|| self.axes()))
    }
}

fn out_of_range(origin: [f64; 3], [x, y, z]: [f64; 3]) -> Error {
    let size = if x.to_bits() == y.to_bits() && x.to_bits() == z.to_bits() {
        format!("{x:?}")
    } else {
        format!("{:?}", [x, y, z])
    };
    Error::input(format!(
        "a grid at {origin:?} with voxels of size {size} is outside the range of 64-bit floats; \
         check the units"
    ))
}
