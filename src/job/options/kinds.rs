//! The modes, fills and variants.

use crate::base::named::named_enum;
use crate::grid::Grid;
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
        /// along [the up axis](super::Options::up), to the bottom of the mesh or of the bounds.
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
        /// [`Triangle`](Self::Triangle) below [a cutoff](super::Options::cutoff), and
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

impl Mode {
    pub(crate) fn has_inside(self) -> bool {
        matches!(self, Self::Solid | Self::Filled)
    }
}
