//! What to compute, and by which method.

mod check;
mod kinds;

use glam::DVec3;

pub use self::kinds::{Fill, Mode, Variant};
use crate::base::error::{Error, Result};
use crate::fields::values::Field;
use crate::grid::Grid;
use crate::grid::placement::{Placement, Resolution, Shaped};
use crate::mesh::{Mesh, MeshSpace, UpAxis};

/// How to voxelize a mesh. The default is a solid on a 256³ grid, by the `fast` variant.
///
/// ```
/// use voxvk::{Fill, Options};
///
/// let options = Options::new().voxel_size(0.5).pad(1).fill(Fill::Parity);
/// assert!(options.check().is_ok());
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Options {
    pub(crate) placement: Placement,
    pub(crate) field: Option<Field>,
    pub(crate) band: Option<f64>,
    pub(crate) offset: f64,
    pub(crate) hollow: Option<f64>,
    pub(crate) mode: Mode,
    pub(crate) fill: Fill,
    pub(crate) up: Option<UpAxis>,
    pub(crate) variant: Variant,
    pub(crate) cutoff: Option<f64>,
    pub(crate) colors: bool,
    pub(crate) normals: bool,
}

impl Default for Options {
    fn default() -> Self {
        let resolution = Resolution::Dims([256; 3]);
        Self {
            placement: Placement {
                resolution,
                shaped: Shaped(false),
                stretch: false,
                bounds: None,
                center: false,
                pad: 0,
                mesh_space: None,
            },
            field: None,
            band: None,
            offset: 0.0,
            hollow: None,
            mode: Mode::default(),
            fill: Fill::default(),
            up: None,
            variant: Variant::default(),
            cutoff: None,
            colors: false,
            normals: false,
        }
    }
}

impl Options {
    /// The [`cutoff`](Self::cutoff) on a software device if none is given. On lavapipe both paths
    /// are equally fast here.
    pub const DEFAULT_CUTOFF: f64 = crate::methods::pipelines::SOFTWARE_CUTOFF;

    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// A cubic grid, which the longest side of the box spans exactly. Replaces any voxel size.
    pub fn grid(mut self, side: u32) -> Self {
        self.placement.shaped = Shaped(false);
        self.placement.resolution = Resolution::Dims([side; 3]);
        self
    }

    /// A grid of these dims, with the smallest cube at which the box fits. Replaces any voxel size.
    pub fn dims(mut self, dims: [u32; 3]) -> Self {
        self.placement.shaped = Shaped(true);
        self.placement.resolution = Resolution::Dims(dims);
        self
    }

    /// Whether the box spans the dims exactly on every axis, so that the voxels need not be cubes.
    pub fn stretch(mut self, stretch: bool) -> Self {
        self.placement.stretch = stretch;
        self
    }

    /// Voxels of this size, and as few as cover the box. Replaces any grid or dims.
    pub fn voxel_size(self, size: f64) -> Self {
        self.spacing([size; 3])
    }

    /// The same with a size for each axis.
    pub fn spacing(mut self, sizes: [f64; 3]) -> Self {
        self.placement.resolution = Resolution::Spacing(sizes);
        self
    }

    /// Just this grid, such as [that of a scan](Grid::read). Replaces any dims or voxel size, and goes
    /// with no other placement but the [mesh's space](Self::mesh_space).
    pub fn like(mut self, grid: Grid) -> Self {
        self.placement.resolution = Resolution::Like(grid);
        self
    }

    /// How the mesh's coordinates are meant beside a scan. By default, as in 3D Slicer, they are LPS
    /// unless [its header](Mesh::space) says otherwise. The result's grid is in those coordinates.
    pub fn mesh_space(mut self, space: MeshSpace) -> Self {
        self.placement.mesh_space = Some(space);
        self
    }

    /// Gives each voxel a value. One mesh has the one label 1; for several, see
    /// [`Voxelizer::labels`](crate::Voxelizer::labels). Fractions need [`Mode::Solid`].
    pub fn field(mut self, field: Field) -> Self {
        self.field = Some(field);
        self
    }

    /// Clamps distances to so many voxels, by their longest edge. Time and memory then follow the surface.
    pub fn band(mut self, voxels: f64) -> Self {
        self.band = Some(voxels);
        self
    }

    /// Grows the solid by a distance in the mesh's units, or shrinks it by a negative one. In a surface mode
    /// it thickens the sheet on both sides. The mesh's box grows to hold it.
    pub fn offset(mut self, distance: f64) -> Self {
        self.offset = distance;
        self
    }

    /// Leaves a wall of this thickness, in the mesh's units, under the solid's surface after any offset.
    pub fn hollow(mut self, thickness: f64) -> Self {
        self.hollow = Some(thickness);
        self
    }

    /// The box to cover, in place of the mesh's own. Geometry outside it still decides what is
    /// inside.
    pub fn bounds(mut self, min: [f64; 3], max: [f64; 3]) -> Self {
        self.placement.bounds = Some([min, max]);
        self
    }

    /// Whether to centre the box in the grid. Otherwise they share their minimum corner.
    pub fn center(mut self, center: bool) -> Self {
        self.placement.center = center;
        self
    }

    /// Keeps this many voxels free on every side of the box, inside any given dims.
    pub fn pad(mut self, voxels: u32) -> Self {
        self.placement.pad = voxels;
        self
    }

    /// Which voxels to set.
    pub fn mode(mut self, mode: Mode) -> Self {
        self.mode = mode;
        self
    }

    /// What "inside" means.
    pub fn fill(mut self, fill: Fill) -> Self {
        self.fill = fill;
        self
    }

    /// The axis that points up, for [`Fill::Below`]. By default it is [the mesh's](Mesh::up_axis).
    pub fn up(mut self, axis: UpAxis) -> Self {
        self.up = Some(axis);
        self
    }

    /// The method.
    pub fn variant(mut self, variant: Variant) -> Self {
        self.variant = variant;
        self
    }

    /// For [`Variant::Hybrid`] only: the area from which a triangle is drawn, in square voxels and
    /// seen along its dominant axis. It changes the time taken, never the voxels.
    ///
    /// By default it is [`DEFAULT_CUTOFF`](Self::DEFAULT_CUTOFF) on a software device, and on any
    /// other 3, after Rauwendaal and Bailey (2013).
    pub fn cutoff(mut self, area: f64) -> Self {
        self.cutoff = Some(area);
        self
    }

    /// Whether to give surface voxels the colour of the nearest point of the mesh, which should then
    /// come from [`Mesh::read_with_colors`]. Of a solid, those are the voxels with an exposed face.
    pub fn colors(mut self, colors: bool) -> Self {
        self.colors = colors;
        self
    }

    /// Whether to give surface voxels the normal at the nearest point of the mesh.
    pub fn normals(mut self, normals: bool) -> Self {
        self.normals = normals;
        self
    }

    /// The grid that these options give a mesh, without voxelizing it.
    ///
    /// # Errors
    /// If [`check`](Self::check) fails, or the mesh's size allows no such grid.
    pub fn place(&self, mesh: &Mesh) -> Result<Grid> {
        self.place_all([mesh])
    }

    /// The same for several meshes on one grid.
    ///
    /// # Errors
    /// As for [`place`](Self::place), if there is no mesh, or if one's header says RAS and another's does
    /// not, unless the [space](Self::mesh_space) is given.
    pub fn place_all<'a>(&self, meshes: impl IntoIterator<Item = &'a Mesh>) -> Result<Grid> {
        self.check()?;
        let mut meshes = meshes.into_iter();
        let first =
            meshes.next().ok_or_else(|| Error::usage("there is no mesh; give at least one"))?;
        let [mut low, mut high] = first.bounds().map(DVec3::from);
        for mesh in meshes {
            (low, high) = (low.min(mesh.bounds()[0].into()), high.max(mesh.bounds()[1].into()));
            let [a, b] = [first, mesh].map(|mesh| mesh.space().unwrap_or_default());
            if a != b && self.placement.mesh_space.is_none() {
                return Err(Error::input(format!(
                    "a header says RAS, and another does not: '{}' is taken as {a} and '{}' as {b}; save them in one, or \
                     give the mesh space that holds for all",
                    first.name(),
                    mesh.name()
                )));
            }
        }
        let grown = self.offset.max(0.0);
        let grid =
            self.placement.place([(low - grown).into(), (high + grown).into()], first.space())?;
        self.check_dims(grid.dims()).map_err(Error::limit)?;
        Ok(grid)
    }

    /// Whether the job needs distances.
    pub(crate) fn measures(&self) -> bool {
        self.field.is_some_and(Field::is_distance) || self.offset != 0.0 || self.hollow.is_some()
    }

    /// The mode that sets the voxels.
    pub(crate) fn voxel_mode(&self) -> Mode {
        match (self.field, self.mode) {
            (Some(Field::Unsigned), Mode::Solid) => Mode::Conservative,
            (_, mode) => mode,
        }
    }
}
