//! Choosing the grid for a mesh.

use glam::{DVec3, UVec3};

use super::Grid;
use super::lattice::VOXEL;
use crate::base::error::{Error, Result};
use crate::mesh::MeshSpace;
use crate::mesh::bounds::Bounds;

/// Bounds plainly disagree with the dims in shape if they leave this share of an axis unused, and a voxel.
const MUCH_SLACK: f64 = 0.02;

/// What fixes the size of the voxels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Resolution {
    Dims([u32; 3]),
    Spacing([f64; 3]),
    Like(Grid),
}

/// Whether the dims were given one by one. It bears only on a warning, so all values are equal.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shaped(pub bool);

impl PartialEq for Shaped {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// The options that decide where the grid lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Placement {
    pub resolution: Resolution,
    pub shaped: Shaped,
    pub stretch: bool,
    pub bounds: Option<[[f64; 3]; 2]>,
    pub center: bool,
    pub pad: u32,
    pub mesh_space: Option<MeshSpace>,
}

impl Placement {
    /// Finds what is wrong whatever the mesh.
    pub fn check(&self) -> Result<()> {
        let smallest_dim = match self.resolution {
            Resolution::Dims(dims) => {
                if let Some(dim) = dims.iter().find(|dim| !(1..=Grid::MAX_DIM).contains(dim)) {
                    return Err(Error::usage(format!(
                        "a grid needs 1 to {} voxels on each axis, not {dim}",
                        Grid::MAX_DIM
                    )));
                }
                UVec3::from(dims).min_element()
            }
            Resolution::Spacing(sizes) => {
                if let Some(size) = sizes.iter().find(|size| !(**size > 0.0 && size.is_normal())) {
                    return Err(Error::usage(format!(
                        "the voxel size must be a finite number above 0, not {size:?}"
                    )));
                }
                if self.stretch {
                    return Err(Error::usage(
                        "stretch fits the voxels to a grid's dims, so it does not go with a voxel \
                         size; leave out one of them",
                    ));
                }
                Grid::MAX_DIM
            }
            Resolution::Like(_) => {
                if self.stretch || self.center || self.pad > 0 || self.bounds.is_some() {
                    return Err(Error::usage(
                        "like gives the whole grid, so it does not go with bounds, center, pad or \
                         stretch",
                    ));
                }
                return Ok(());
            }
        };
        if self.pad > (smallest_dim - 1) / 2 {
            return Err(Error::usage(format!(
                "a pad of {} on both sides leaves nothing of {smallest_dim} voxels; \
                 use a smaller pad or a larger grid",
                self.pad
            )));
        }
        if let Some(bounds) = self.bounds {
            let [min, max] = bounds.map(DVec3::from);
            if !((max - min).is_finite() && min.cmple(max).all() && min != max) {
                let hint = self.bounds_by_axis().map(|meant| format!("; {}", reorder(meant)));
                return Err(Error::usage(format!(
                    "the bounds must be a finite minimum corner and then a larger maximum corner, \
                     not {:?} and {:?}{}",
                    bounds[0],
                    bounds[1],
                    hint.unwrap_or_default()
                )));
            }
        }
        Ok(())
    }

    /// The box that the six bounds make in the order of VTK and PyVista, if they make one.
    pub fn bounds_by_axis(&self) -> Option<Bounds> {
        let [[x0, x1, y0], [y1, z0, z1]] = self.bounds?;
        let meant = Bounds { low: DVec3::new(x0, y0, z0), high: DVec3::new(x1, y1, z1) };
        let sides = meant.extent();
        let has_area = sides.cmpgt(DVec3::ZERO).bitmask().count_ones() >= 2;
        (sides.is_finite() && sides.min_element() >= 0.0 && has_area).then_some(meant)
    }

    /// The grid for a mesh with these bounds, whose header may state a space. The placement must have
    /// passed [`Self::check`].
    pub fn place(&self, mesh_bounds: [[f64; 3]; 2], stated: Option<MeshSpace>) -> Result<Grid> {
        let space = self.mesh_space.or(stated);
        let [min, max] = self.bounds.unwrap_or(mesh_bounds).map(DVec3::from);
        let extent = max - min;
        let mut grid = match self.resolution {
            Resolution::Like(grid) if grid.space().is_some() && !grid.space_is_implied => {
                return Ok(grid.in_space(space.unwrap_or_default()));
            }
            Resolution::Like(grid) => grid,
            Resolution::Dims(_) if min == max => {
                return Err(Error::input(format!(
                    "all faces lie in the one point {:?}, which gives a grid no scale; \
                     set a voxel size or bounds",
                    min.to_array()
                )));
            }
            Resolution::Dims(dims) => {
                let inner = UVec3::from(dims) - 2 * self.pad;
                let spans = extent / inner.as_dvec3();
                let cube = DVec3::splat(spans.max_element());
                // A flat box gives no size along its third axis.
                let stretched = DVec3::select(spans.cmpgt(DVec3::ZERO), spans, cube);
                self.around(min, extent, inner, if self.stretch { stretched } else { cube })?
            }
            Resolution::Spacing(sizes) => {
                self.around(min, extent, self.voxels_to_cover(extent, sizes.into())?, sizes.into())?
            }
        };
        grid = grid.meant_as(space);
        grid.space_is_implied = space.is_some() && self.mesh_space.is_none();
        Ok(grid)
    }

    /// Whether the grid is fitted to the mesh's own box.
    pub fn follows_mesh(&self) -> bool {
        self.bounds.is_none() && !matches!(self.resolution, Resolution::Like(_))
    }

    fn around(&self, min: DVec3, extent: DVec3, inner: UVec3, spacing: DVec3) -> Result<Grid> {
        let slack = if self.center { inner.as_dvec3() * spacing - extent } else { DVec3::ZERO };
        let origin = min - slack / 2.0 - f64::from(self.pad) * spacing;
        Grid::aligned((inner + 2 * self.pad).into(), origin.into(), spacing.into())
    }

    /// The box is measured on the lattice, as the mesh will be, so rounding noise adds no layer.
    fn voxels_to_cover(&self, extent: DVec3, spacing: DVec3) -> Result<UVec3> {
        let steps = (extent / spacing * f64::from(VOXEL)).map(f64::round_ties_even);
        let voxels = (steps / f64::from(VOXEL)).ceil().max(DVec3::ONE);
        let room = f64::from(Grid::MAX_DIM - 2 * self.pad);
        if voxels.max_element() > room {
            let axis = (extent / spacing).max_position();
            return Err(Error::limit(format!(
                "voxels of size {:?} over a box of size {:?} exceed the limit of {} per \
                 axis; use a voxel size of at least {:?}, or check the mesh's units",
                spacing[axis],
                extent.to_array(),
                Grid::MAX_DIM,
                extent[axis] / room
            )));
        }
        Ok(voxels.as_uvec3())
    }

    /// The voxel at which the bounds would span the dims, where both were given and that is far from the
    /// cube which the grid has.
    pub fn unused_stretch(&self) -> Option<[f64; 3]> {
        let (Resolution::Dims(dims), Some([min, max])) = (self.resolution, self.bounds) else {
            return None;
        };
        let inner = (UVec3::from(dims) - 2 * self.pad).as_dvec3();
        let spans = (DVec3::from(max) - DVec3::from(min)) / inner;
        let unused = 1.0 - spans / spans.max_element();
        let is_much = |axis: usize| unused[axis] > MUCH_SLACK && unused[axis] * inner[axis] > 1.0;
        (self.shaped.0 && !self.stretch && (0..3).any(is_much)).then_some(spans.into())
    }
}

/// The advice for bounds that were given [by axis](Placement::bounds_by_axis).
pub(crate) fn reorder(Bounds { low, high }: Bounds) -> String {
    let numbers = [low, high].map(|corner| format!("{},{},{}", corner.x, corner.y, corner.z));
    format!(
        "if they are x0,x1,y0,y1,z0,z1 as in PyVista and VTK, give them as x0,y0,z0,x1,y1,z1: {}",
        numbers.join(",")
    )
}
