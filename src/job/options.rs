//! What to compute, and by which method.

use glam::DVec3;

use crate::base::error::{Error, Result};
use crate::base::named::{list, named_enum};
use crate::fields::values::Field;
use crate::grid::Grid;
use crate::grid::placement::{Placement, Resolution, Shaped};
use crate::mesh::{Mesh, MeshSpace, UpAxis};
use crate::methods::scanline::LineKind;
use crate::methods::{dense, thesis};

named_enum! {
    /// Which voxels are set.
    #[derive(Default)]
    pub enum Mode ("mode") {
        /// Those whose centre is inside. On a tie the centre counts as moved by (ε, ε², ε³).
        #[default]
        Solid = "solid",
        /// Those that, as closed cubes, touch a triangle. No 26-connected path crosses the surface.
        Conservative = "conservative",
        /// Those that pass the 6-separating test of Schwarz and Seidel. No 6-connected path crosses
        /// the surface.
        Thin = "thin",
        /// Those of [`Solid`](Self::Solid) and of [`Conservative`](Self::Conservative), so that thin
        /// walls never vanish.
        Filled = "filled",
    }
}

named_enum! {
    /// What "inside" means.
    #[derive(Default)]
    pub enum Fill ("fill") {
        /// What a person would take for the solid. Closed parts are exact and keep their cavities,
        /// holes are closed, whatever else the surface seals in is solid, and sheets enclose nothing.
        /// The thesis variants count by parity, and so leave overlaps empty.
        #[default]
        Auto = "auto",
        /// The winding number is not 0: overlaps stay full, inward-facing cavities stay empty.
        Nonzero = "nonzero",
        /// A ray along +z crosses the mesh an odd number of times.
        Parity = "parity",
        /// For terrain, towns and reliefs: open surfaces get walls straight down from their rims,
        /// along [the up axis](Options::up), to the bottom of the mesh or of the bounds.
        Below = "below",
        /// For isosurfaces that a scan's border cuts off: the surface is closed along its bounding
        /// box, behind its faces.
        Box = "box",
        /// For hulls and collision shapes: as [`Auto`](Self::Auto), and cavities are full.
        Enclosed = "enclosed",
    }
}

named_enum! {
    /// The method.
    #[derive(Default)]
    pub enum Variant ("variant") {
        /// The tuned path, on the CPU or on Vulkan.
        #[default]
        Fast = "fast",
        /// The thesis pipeline, with branches and unindexed corners.
        Naive = "naive",
        /// The thesis pipeline, with arithmetic in place of branches.
        Branchless = "branchless",
        /// The thesis pipeline, with merged vertices and indices.
        Indexed = "indexed",
        /// The thesis pipeline, both branchless and indexed.
        Combined = "combined",
        /// A surface by a compute thread per triangle.
        Triangle = "triangle",
        /// A surface by the graphics pipeline, with a fragment per column of each triangle.
        Fragment = "fragment",
        /// [`Triangle`](Self::Triangle) below [a cutoff](Options::cutoff), and
        /// [`Fragment`](Self::Fragment) from there on.
        Hybrid = "hybrid",
        /// Optimal scanlines with supercover lines: the same voxels as [`Fast`](Self::Fast).
        ScanlineSlv = "scanline-slv",
        /// Optimal scanlines with real lines. It may lack voxels that the surface touches only in
        /// an edge or a corner.
        ScanlineRlv = "scanline-rlv",
        /// An approximation: scanlines with integer lines, between corners moved to voxel centres.
        ScanlineIlv = "scanline-ilv",
        /// An approximation like [`ScanlineIlv`](Self::ScanlineIlv), with 6-connected Bresenham
        /// lines.
        ScanlineBresenham = "scanline-bresenham",
    }
}

impl Variant {
    /// Whether the variant exists as native code. All exist as Vulkan shaders.
    pub fn runs_on_cpu(self) -> bool {
        self == Self::Fast || self.line_kind().is_some()
    }

    /// Whether the variant sets just the voxels that the mode defines, and so the same as `Fast`.
    pub fn is_exact(self) -> bool {
        !matches!(self, Self::ScanlineRlv | Self::ScanlineIlv | Self::ScanlineBresenham)
    }

    /// The modes that the variant has.
    pub fn modes(self) -> &'static [Mode] {
        match self {
            Self::Fast => Mode::ALL,
            Self::Naive | Self::Branchless | Self::Indexed | Self::Combined => &[Mode::Solid],
            Self::Triangle | Self::Fragment | Self::Hybrid => &[Mode::Conservative, Mode::Thin],
            Self::ScanlineSlv | Self::ScanlineRlv | Self::ScanlineIlv | Self::ScanlineBresenham => {
                &[Mode::Conservative]
            }
        }
    }

    /// The most voxels along one axis that the variant handles.
    pub fn max_dim(self) -> u32 {
        match self {
            Self::Fast => Grid::MAX_DIM,
            _ if self.is_thesis() => thesis::MAX_DIM,
            _ => dense::MAX_DIM,
        }
    }

    /// The lines that a scanline variant draws.
    pub(crate) fn line_kind(self) -> Option<LineKind> {
        match self {
            Self::ScanlineSlv => Some(LineKind::Slv),
            Self::ScanlineRlv => Some(LineKind::Rlv),
            Self::ScanlineIlv => Some(LineKind::Ilv),
            Self::ScanlineBresenham => Some(LineKind::Bresenham),
            _ => None,
        }
    }

    pub(crate) fn is_thesis(self) -> bool {
        matches!(self, Self::Naive | Self::Branchless | Self::Indexed | Self::Combined)
    }
}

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

    /// Checks the options before any mesh is read.
    ///
    /// # Errors
    /// [`Usage`](crate::ErrorKind::Usage) if one is out of range, or two do not go together.
    pub fn check(&self) -> Result<()> {
        self.placement.check()?;
        let (variant, mode) = (self.variant, self.voxel_mode());
        if !variant.modes().contains(&mode) {
            let others = Variant::ALL.iter().filter(|other| other.modes().contains(&mode));
            return Err(Error::usage(format!(
                "variant {variant} has no mode {mode}; use mode {}, or variant {}",
                list(variant.modes()),
                list(others)
            )));
        }
        if self.variant.is_thesis() && self.fill == Fill::Nonzero {
            return Err(Error::usage(format!(
                "variant {} flips bits, so it counts by parity and cannot fill by nonzero; \
                 use fill parity or auto, or variant fast",
                self.variant
            )));
        }
        self.check_cutoff()
            .and_then(|()| self.check_field())
            .and_then(|()| self.check_distances())
            .map_err(Error::usage)?;
        match self.placement.resolution {
            Resolution::Dims(dims) => self.check_dims(dims).map_err(Error::usage),
            Resolution::Like(grid) => self.check_dims(grid.dims()).map_err(Error::usage),
            Resolution::Spacing(_) => Ok(()),
        }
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

    fn check_distances(&self) -> Result<(), String> {
        let Self { field, band, offset, hollow, mode, .. } = *self;
        let is_wrong = |length: &f64| !(length.is_finite() && *length > 0.0);
        let is_shaped = offset != 0.0 || hollow.is_some();
        Err(match (field, band.filter(is_wrong), hollow.filter(is_wrong)) {
            _ if !offset.is_finite() => {
                format!("the offset must be a finite distance, not {offset}")
            }
            (_, Some(band), _) => {
                format!("the band must be a finite number of voxels above 0, not {band}")
            }
            (.., Some(wall)) => {
                format!("a hollow solid's wall must be a finite thickness above 0, not {wall}")
            }
            _ if band.is_some() && !field.is_some_and(Field::is_distance) => {
                "a band clamps distances, so it needs field distance or unsigned".to_owned()
            }
            (Some(field @ (Field::Fraction | Field::Unsigned)), ..) if is_shaped => {
                format!("field {field} does not go with an offset or hollowing; use field distance")
            }
            _ if mode != Mode::Solid && (offset < 0.0 || hollow.is_some()) => {
                format!(
                    "mode {mode} has sheets, which can only be thickened; to shrink or hollow, use mode solid"
                )
            }
            (Some(Field::Distance), ..) if mode != Mode::Solid && !is_shaped => format!(
                "mode {mode} has sheets, which have no inside; use mode solid, field unsigned, or an offset"
            ),
            _ => return Ok(()),
        })
    }

    fn check_field(&self) -> Result<(), String> {
        match self.field {
            Some(field) if self.colors || self.normals => {
                Err(format!("field {field} does not go with attributes; make them in two runs"))
            }
            Some(Field::Fraction) if self.mode != Mode::Solid => Err(format!(
                "a fraction is the share of a voxel that is inside, so it needs mode solid, not {}",
                self.mode
            )),
            _ => Ok(()),
        }
    }

    fn check_cutoff(&self) -> Result<(), String> {
        match (self.cutoff, self.variant) {
            (None, _) => Ok(()),
            (Some(area), Variant::Hybrid) if area.is_finite() && area >= 0.0 => Ok(()),
            (Some(area), Variant::Hybrid) => {
                Err(format!("the cutoff is {area}; give a finite area of 0 or more square voxels"))
            }
            (Some(_), variant) => {
                Err(format!("variant {variant} has no cutoff; leave it out, or use variant hybrid"))
            }
        }
    }

    fn check_dims(&self, dims: [u32; 3]) -> Result<(), String> {
        let (variant, limit) = (self.variant, self.variant.max_dim());
        match dims.into_iter().find(|&dim| dim > limit) {
            None => Ok(()),
            Some(dim) => Err(format!(
                "variant {variant} handles at most {limit} voxels per axis, not {dim}; \
                 use a smaller grid, or variant fast"
            )),
        }
    }
}

impl Mode {
    pub(crate) fn has_inside(self) -> bool {
        matches!(self, Self::Solid | Self::Filled)
    }
}
