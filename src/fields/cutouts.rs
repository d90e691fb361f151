//! Which voxels of a surface are left where textures cut parts of it away.
//!
//! A voxel stays if any texel within it is shown, so a stem stays however thin it is. Only IEEE
//! arithmetic decides that, voxel by voxel, so every machine and thread count agrees.

use glam::{DVec3, UVec3};
use rayon::prelude::*;

use super::values::{Region, Runs, grow};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::grid::Grid;
use crate::grid::lattice::VOXEL;
use crate::mesh::bounds::Bounds;
use crate::mesh::hierarchy::{Branch, Hierarchy};
use crate::mesh::{Mesh, Patch};
use crate::octree::Octree;
use crate::octree::node::{LEAF_SIDE, leaf_bit};
use crate::octree::walk::{Content, Cube, voxels_of};

/// The corners in voxels, and the hierarchy while it is built.
pub(crate) const BYTES_PER_TRIANGLE: u64 = 116;

/// In voxels: more than the move to the lattice shifts a triangle.
const SNAP: f64 = 1.0 / VOXEL as f64;

/// In voxels. A triangle that reaches less far into one only grazes it.
const GRAZE: f64 = SNAP / 8.0;

pub(crate) fn corners_in_voxels(mesh: &Mesh, grid: &Grid) -> Vec<[DVec3; 3]> {
    let frame = grid.frame();
    let place = |vertex: u32| frame.to_voxels(mesh.vertices()[vertex as usize]);
    mesh.triangles().par_iter().map(|triangle| triangle.map(place)).collect()
}

pub(crate) struct Cutouts<'a> {
    mesh: &'a Mesh,
    tree: Hierarchy<'a>,
    is_thin: bool,
}

impl<'a> Cutouts<'a> {
    /// `corners` are those of [`corners_in_voxels`].
    pub fn new(mesh: &'a Mesh, corners: &'a [[DVec3; 3]], is_thin: bool) -> Self {
        Self { mesh, tree: Hierarchy::of(corners).expect("a mesh has triangles"), is_thin }
    }

    /// What stays of the voxels of the triangles that have cut-outs.
    pub fn trim(&self, painted: &Octree, dims: [u32; 3], progress: &Progress) -> Result<Octree> {
        let root = Trimmed { cutouts: self, painted, cube: painted.root(), progress };
        let (octree, _) = grow(dims, root, ("cutting out", progress))?;
        progress.check().map(|()| octree)
    }

    /// The triangle and the weights of a point in a voxel that is shown, and near its centre.
    pub(super) fn shown_in(&self, voxel: [u32; 3]) -> Option<(u32, [f64; 3])> {
        let (cube, mut best) = (cube_at(voxel, 1), None);
        self.visit(self.tree.root(), cube.grown(self.reach()), &mut |triangle| {
            let Some((weights, grazes)) = self.shown_point(triangle, cube) else { return };
            let [a, b, c] = self.tree.corners(triangle).map(|corner| corner - cube.low - 0.5);
            let rank = (
                grazes,
                (a * weights.x + b * weights.y + c * weights.z).length_squared(),
                triangle,
            );
            if best.is_none_or(|(known, _)| rank < known) {
                best = Some((rank, weights));
            }
        });
        best.map(|((.., triangle), weights)| (triangle, weights.into()))
    }

    /// How far beyond a voxel its patches may lie, with room to spare.
    fn reach(&self) -> f64 {
        f64::from(self.is_thin) + 8.0 * SNAP
    }

    fn visit(&self, branch: Branch, bounds: Bounds, visit: &mut impl FnMut(u32)) {
        if self.tree.bounds_of(branch).meets(bounds) {
            match branch.halves() {
                Some(halves) => halves.into_iter().for_each(|half| self.visit(half, bounds, visit)),
                None => self.tree.triangles_in(branch).iter().copied().for_each(visit),
            }
        }
    }

    fn shown_point(&self, triangle: u32, voxel: Bounds) -> Option<(DVec3, bool)> {
        let (patch, grazes) = self.patch(triangle, voxel)?;
        Some((self.mesh.shown_point(triangle as usize, &patch)?, grazes))
    }

    /// The part of a triangle in a voxel, and whether it only grazes that. It then lies on the texels of
    /// the next voxel.
    fn patch(&self, triangle: u32, voxel: Bounds) -> Option<(Patch, bool)> {
        let corners @ [a, b, c] = self.tree.corners(triangle);
        let normal = (b - a).cross(c - a);
        let axis = normal.abs().max_position();
        let off_plane = normal.dot(a - voxel.low - 0.5).abs();
        if off_plane > (0.5 + 4.0 * SNAP) * normal.abs().element_sum() {
            return None;
        }
        // A thin surface has one voxel in each column across it, which stands for the whole column.
        let is_its_column = self.is_thin && off_plane <= (0.5 + 2.0 * SNAP) * normal[axis].abs();
        let depth = DVec3::AXES[axis] * if is_its_column { 1.0 } else { SNAP };
        let deep = Bounds { low: voxel.low - depth, high: voxel.high + depth };
        let grazed = || Some((clip(corners, deep.grown(SNAP))?, true));
        clip(corners, deep.grown(-GRAZE)).map(|patch| (patch, false)).or_else(grazed)
    }

    fn shown_of_leaf(&self, origin: [u32; 3], bits: u64) -> u64 {
        let (leaf, mut hidden, mut grazed) =
            (cube_at(origin, LEAF_SIDE).grown(self.reach()), bits, 0);
        self.visit(self.tree.root(), leaf, &mut |triangle| {
            let may_show = hidden != 0
                && self.mesh.is_cut_out(triangle as usize)
                && clip(self.tree.corners(triangle), leaf).is_some_and(|patch| {
                    self.mesh.shown_point(triangle as usize, &patch).is_some()
                });
            for voxel in voxels_of(origin, if may_show { hidden } else { 0 }) {
                match self.shown_point(triangle, cube_at(voxel, 1)) {
                    Some((_, false)) => hidden &= !(1 << leaf_bit(voxel)),
                    Some((_, true)) => grazed |= 1 << leaf_bit(voxel),
                    None => {}
                }
            }
        });
        // Grazing counts only where nothing else does, or the edges between triangles would show.
        for voxel in voxels_of(origin, hidden & grazed) {
            let (cube, mut is_crossed) = (cube_at(voxel, 1), false);
            self.visit(self.tree.root(), cube.grown(self.reach()), &mut |triangle| {
                is_crossed |= self.mesh.is_cut_out(triangle as usize)
                    && self.patch(triangle, cube).is_some_and(|(_, grazes)| !grazes);
            });
            hidden &= !(u64::from(!is_crossed) << leaf_bit(voxel));
        }
        bits & !hidden
    }
}

fn cube_at(origin: [u32; 3], side: u32) -> Bounds {
    let low = UVec3::from(origin).as_dvec3();
    Bounds { low, high: low + f64::from(side) }
}

/// The part of a triangle in a box.
fn clip(corners: [DVec3; 3], bounds: Bounds) -> Option<Patch> {
    let whole = Bounds::of(corners).meets(bounds).then(Patch::whole)?;
    (0..3).try_fold(whole, |patch, axis| {
        let values = DVec3::from(corners.map(|corner| corner[axis]));
        patch.clipped(values - bounds.low[axis])?.clipped(bounds.high[axis] - values)
    })
}

struct Trimmed<'a> {
    cutouts: &'a Cutouts<'a>,
    painted: &'a Octree,
    cube: Cube,
    progress: &'a Progress,
}

impl Region for Trimmed<'_> {
    fn uniform(&self) -> Option<u32> {
        (matches!(self.cube.content, Content::Empty) || self.progress.is_cancelled()).then_some(0)
    }

    fn child(&self, slot: u32, _: u32, _: u64) -> Self {
        Self { cube: self.painted.child(&self.cube, slot), ..*self }
    }

    fn leaf(&self, _: u64, _: &mut Runs) -> u64 {
        self.cutouts.shown_of_leaf(self.cube.origin, self.cube.leaf_bits())
    }
}
