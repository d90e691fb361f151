//! A map of voxels that are no plain cubes.
//!
//! Taking them for cubes would put obstacles in the wrong place. So the map has cubes of its own, and
//! errs on the safe side: one is occupied if the box around it, along the grid's axes, meets a set voxel.

use glam::{DMat3, DVec3, UVec3};

use super::{FREE, KEYS, Map, OCCUPIED, Part, UNKNOWN, add_node};
use crate::base::error::{Error, Result};
use crate::grid::Grid;
use crate::octree::Octree;
use crate::octree::node::{child_origin, leaf_within};
use crate::octree::walk::{Content, Cube};

/// Cubes are as small as a voxel's shortest edge, unless more than this many would span its longest.
const MOST_CUBES_PER_EDGE: f64 = 8.0;
/// In voxels. Boxes that only abut do not meet, even after rounding.
const SLACK: f64 = 1e-6;

pub(super) struct Resampled<'a> {
    source: &'a Octree,
    dims: [u32; 3],
    placed: Placed,
    mark_free: bool,
}

/// A grid in the map's keys.
pub(super) struct Placed {
    pub resolution: f64,
    origin: DVec3,
    to_voxels: DMat3,
    bounds: [DVec3; 2],
}

impl Placed {
    pub fn of(grid: &Grid) -> Result<Self> {
        let longest = DVec3::from(grid.spacing()).max_element();
        let resolution = grid.voxel_size().max(longest / MOST_CUBES_PER_EDGE);
        let steps = grid.steps().map(|step| DVec3::from(step) / resolution);
        let origin = DVec3::from(grid.origin()) / resolution + (KEYS / 2) as f64;
        let mut bounds = [origin; 2];
        for (step, dim) in steps.into_iter().zip(grid.dims()) {
            bounds[0] += step.min(DVec3::ZERO) * f64::from(dim);
            bounds[1] += step.max(DVec3::ZERO) * f64::from(dim);
        }
        if !(bounds[0].min_element() >= 0.0 && bounds[1].max_element() <= KEYS as f64) {
            return Err(Error::limit(format!(
                "a .bt of cubes of {} reaches only 32,768 of them from (0, 0, 0), and this grid \
                 lies beyond; move the mesh nearer, or use larger voxels",
                resolution as f32
            )));
        }
        let to_voxels = DMat3::from_cols(steps[0], steps[1], steps[2]).inverse();
        Ok(Self { resolution, origin, to_voxels, bounds })
    }
}

/// One of the file's cubes, and those of ours that it may meet.
pub(super) struct Place {
    corner: [u32; 3],
    near: Vec<Cube>,
}

impl Map for Resampled<'_> {
    type Place = Place;

    fn top(
        &self,
        side: u32,
        parts: &mut Vec<Part>,
        at_branch: &mut dyn FnMut(Place, &mut Vec<Part>) -> u16,
    ) -> u16 {
        let mut at_bottom = |corner, near: &[Cube], parts: &mut _| {
            at_branch(Place { corner, near: near.into() }, parts)
        };
        let near = &mut vec![self.source.root()];
        self.build(([0; 3], KEYS as u32), (near, 0), side, parts, &mut at_bottom)
    }

    fn branch(&self, place: &Place, side: u32) -> (u16, Vec<u16>) {
        let (mut nodes, near) = (Vec::new(), &mut place.near.clone());
        let state =
            self.build((place.corner, side), (near, 0), 0, &mut nodes, &mut |_, _, _| UNKNOWN);
        (state, nodes)
    }
}

impl<'a> Resampled<'a> {
    pub fn new(source: &'a Octree, dims: [u32; 3], placed: Placed, mark_free: bool) -> Self {
        Self { source, dims, placed, mark_free }
    }

    /// Adds a cube's nodes, depth first, and returns its state. `at_bottom` does so at `least_side`.
    /// `near[first..]` holds all set voxels that its parent meets.
    fn build<T: From<u16>>(
        &self,
        (corner, side): ([u32; 3], u32),
        (near, first): (&mut Vec<Cube>, usize),
        least_side: u32,
        nodes: &mut Vec<T>,
        at_bottom: &mut impl FnMut([u32; 3], &[Cube], &mut Vec<T>) -> u16,
    ) -> u16 {
        let Some(([low, high], is_within)) = self.voxels_around(corner, side) else {
            return UNKNOWN;
        };
        let (end, sides) = (near.len(), [0, 1, 2].map(|axis| u64::from(high[axis] - low[axis])));
        let finest = if side == 1 { 0 } else { sides.into_iter().fold(0, u64::max) as u32 };
        let set: u64 =
            (first..end).map(|index| self.gather(near[index], [low, high], finest, near)).sum();
        let is_clear = near.len() == end;
        let state = match () {
            () if is_clear && self.mark_free && is_within => FREE,
            () if is_clear && (!self.mark_free || side == 1) => UNKNOWN,
            () if side == 1 || is_within && set == sides.iter().product::<u64>() => OCCUPIED,
            () if side == least_side => at_bottom(corner, &near[end..], nodes),
            () => add_node(nodes, |slot, nodes| {
                let child = (child_origin(corner, side / 2, slot as u32), side / 2);
                self.build(child, (near, end), least_side, nodes, at_bottom)
            }),
        };
        near.truncate(end);
        state
    }

    /// The box of voxels that a cube meets, if any, and whether the cube lies within the grid.
    fn voxels_around(&self, corner: [u32; 3], side: u32) -> Option<([[u32; 3]; 2], bool)> {
        let Placed { origin, to_voxels, bounds, .. } = &self.placed;
        let (half, dims) = (DVec3::splat(f64::from(side) / 2.0), UVec3::from(self.dims).as_dvec3());
        let middle = UVec3::from(corner).as_dvec3() + half;
        let (center, reach) = (*to_voxels * (middle - *origin), to_voxels.abs() * half - SLACK);
        let (low, high) = (center - reach, center + reach);
        let is_apart = (middle + half).cmple(bounds[0])
            | (middle - half).cmpge(bounds[1])
            | high.cmple(DVec3::ZERO)
            | low.cmpge(dims);
        // The casts round down, and stop at 0.
        let voxels = [low.as_uvec3(), (high + 1.0).min(dims).as_uvec3()].map(UVec3::into);
        (!is_apart.any()).then(|| (voxels, (low.cmpge(DVec3::ZERO) & high.cmple(dims)).all()))
    }

    /// Lists the parts of a cube that may have set voxels in a box, opening nodes from side `finest`
    /// up. Returns how many voxels of the box are then known to be set.
    fn gather(&self, cube: Cube, within: [[u32; 3]; 2], finest: u32, near: &mut Vec<Cube>) -> u64 {
        let ranges = cube.within(within[0], within[1]);
        let set = match cube.content {
            Content::Empty => return 0,
            _ if ranges.iter().any(|range| range.is_empty()) => return 0,
            Content::Full => ranges.iter().map(|range| range.len() as u64).product(),
            Content::Leaf(bits) => match bits & leaf_within(cube.origin, within) {
                0 => return 0,
                bits => bits.count_ones().into(),
            },
            Content::Inner(_) if cube.side >= finest => {
                let child =
                    |slot| self.gather(self.source.child(&cube, slot), within, finest, near);
                return (0..8).map(child).sum();
            }
            Content::Inner(_) => 0,
        };
        near.push(cube);
        set
    }
}
