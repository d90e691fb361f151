//! The scanline variants on CPU threads: each takes whole triangles, and all share one bit grid.

use std::array::from_fn;
use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::path::{self, Bresenham, Ilv, Path};
use super::triangle::LatticeTriangle;
use super::walk::Ties;
use super::{LineKind, integer, most_lines, real};
use crate::base::profile::Profile;
use crate::exact::int::Int;
use crate::exact::surface::Painter;
use crate::exact::surface::overlap::voxels_touching;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::{TOWER_SIDE, Tower, TowerMap};
use crate::octree::canvas::Canvas;
use crate::octree::node::{LEAF_SIDE, leaf_bit};
use crate::octree::{TowerBuilder, TowerTree};

pub(super) fn voxelize(
    mesh: &SnappedMesh,
    painter: &Painter,
    kind: LineKind,
    profile: &mut Profile,
) -> Vec<TowerTree> {
    let grid = profile.time("voxelize", || {
        let grid = SharedGrid::new(mesh.reach);
        mesh.triangles.par_iter().for_each(|&triangle| {
            let corners = mesh.corners(triangle);
            if voxels_touching(&i64::from_near(corners), mesh.reach).is_empty() {
                return;
            }
            let lines = match kind {
                LineKind::Slv => draw_real(&corners, Ties::All, &grid),
                LineKind::Rlv => draw_real(&corners, Ties::Nudged, &grid),
                LineKind::Ilv => draw_integer::<Ilv>(&corners, mesh.dims, &grid),
                LineKind::Bresenham => draw_integer::<Bresenham>(&corners, mesh.dims, &grid),
            };
            debug_assert!(lines <= most_lines(&corners), "Vulkan would drop lines of {corners:?}");
        });
        grid
    });
    profile.time("paint", move || {
        painter.build(&grid.tower_map.towers(), |tower, canvas| grid.copy_tower(tower, canvas))
    })
}

/// Returns the number of lines.
fn draw_real(corners: &LatticeTriangle, ties: Ties, grid: &SharedGrid) -> u32 {
    let mut lines = 0;
    real::for_each_line(corners, ties, |walk| {
        walk.draw(&mut |voxel| grid.set(voxel));
        lines += 1;
    });
    lines
}

/// Returns the number of lines.
fn draw_integer<P: Path>(corners: &LatticeTriangle, dims: [u32; 3], grid: &SharedGrid) -> u32 {
    let mut lines = 0;
    integer::for_each_line::<P>(corners, dims, |from, to| {
        path::draw::<P>(from, to, &mut |voxel| grid.set(voxel));
        lines += 1;
    });
    lines
}

const ROW_LEAVES: u32 = TOWER_SIDE / LEAF_SIDE;

/// A bit for each voxel, in cubes as wide as a tower that are allocated when first drawn in.
struct SharedGrid {
    reach: [u32; 3],
    tower_map: TowerMap,
    cubes_per_tower: usize,
    /// Tower after tower, from the bottom up. Each holds octree leaves, x fastest.
    cubes: Vec<OnceLock<Box<[AtomicU64]>>>,
}

impl SharedGrid {
    fn new(reach: [u32; 3]) -> Self {
        let (tower_map, cubes_per_tower) =
            (TowerMap::covering(reach), reach[2].div_ceil(TOWER_SIDE) as usize);
        let cubes = (0..tower_map.len() * cubes_per_tower).map(|_| OnceLock::new()).collect();
        Self { reach, tower_map, cubes_per_tower, cubes }
    }

    /// Ignores a voxel outside the reach.
    #[inline]
    fn set(&self, voxel: [i32; 3]) {
        // A negative index wraps to one beyond any reach.
        let [x, y, z] = [voxel[0] as u32, voxel[1] as u32, voxel[2] as u32];
        if x >= self.reach[0] || y >= self.reach[1] || z >= self.reach[2] {
            return;
        }
        let tower = self.tower_map.index(Tower { x: x / TOWER_SIDE, y: y / TOWER_SIDE });
        let leaves = self.cubes[tower * self.cubes_per_tower + (z / TOWER_SIDE) as usize]
            .get_or_init(|| (0..ROW_LEAVES.pow(3)).map(|_| AtomicU64::new(0)).collect());
        let along = |index: u32| index % TOWER_SIDE / LEAF_SIDE;
        let leaf = &leaves[((along(z) * ROW_LEAVES + along(y)) * ROW_LEAVES + along(x)) as usize];
        let bit = 1 << leaf_bit([x, y, z]);
        // Most voxels are set several times, and a load is far cheaper than a locked write.
        if leaf.load(Relaxed) & bit == 0 {
            leaf.fetch_or(bit, Relaxed);
        }
    }

    fn copy_tower(&self, tower: Tower, canvas: &mut Canvas) {
        let first = self.tower_map.index(tower) * self.cubes_per_tower;
        for (height, cube) in (0..).zip(&self.cubes[first..][..self.cubes_per_tower]) {
            let Some(leaves) = cube.get() else { continue };
            let leaves = (0u32..).zip(leaves.iter().map(|leaf| leaf.load(Relaxed)));
            for (index, bits) in leaves.filter(|&(_, bits)| bits != 0) {
                let [x, y, z] =
                    from_fn(|axis| index / ROW_LEAVES.pow(axis as u32) % ROW_LEAVES * LEAF_SIDE);
                canvas.add_leaf([x, y, height * TOWER_SIDE + z], bits);
            }
        }
    }
}
