//! The share of each voxel that is inside a closed mesh.
//!
//! A voxel that no triangle passes through is all inside or outside, as the solid says. For the others,
//! the triangles are cut into pieces, and the signed `prisms` under those give the mean winding number,
//! as in a font rasterizer. That is the share, unless parts overlap within the voxel. Where that cannot
//! be ruled out, lines along the voxel's `columns` measure the overlap.
//!
//! Positions are not rounded to the lattice. Sums are taken in the faces' order, by one thread for each
//! `tile`, so the result is the same on every machine.

mod columns;
mod polygon;
mod prisms;
mod tile;

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use glam::{DVec3, UVec3};
use rayon::prelude::*;

use self::polygon::{Offcuts, Polygon, cell_of};
use self::prisms::{Leaf, TILE};
use self::tile::{Fractions, Sweep};
use super::values::{Runs, edit};
use crate::base::error::{Error, Result};
use crate::base::pages;
use crate::base::parallel::share_portions;
use crate::base::profile::Profile;
use crate::base::progress::Progress;
use crate::base::simd::{self, dispatch, three};
use crate::exact::solid::Rule;
use crate::grid::Grid;
use crate::mesh::Mesh;
use crate::octree::Octree;

/// In voxels. Further out, f64 no longer cuts a triangle to a thousandth of one.
const MOST_DISTANCE: f64 = 1e11;
const TRIANGLES_PER_PORTION: usize = 1 << 13;

/// About the most memory that each word of the solid's octree comes to.
pub(crate) const BYTES_PER_WORD: u64 = 400;

#[derive(Clone, Copy)]
pub(crate) struct Filling {
    pub rule: Rule,
    /// Whether the mesh is known to be closed and consistently wound. Otherwise only the lines count.
    pub is_closed: bool,
}

/// `solid` is that of the mesh by the same rule. `fits` fails if so many more bytes would not fit.
pub(crate) fn measure(
    (mesh, solid): (&Mesh, &Octree),
    grid: &Grid,
    filling: Filling,
    fits: &(dyn Fn(u64) -> Result<()> + Sync),
    profile: &mut Profile,
) -> Result<(Octree, Runs)> {
    let progress = &profile.progress.clone();
    let found = profile.time("fractions", || in_tiles(mesh, grid, filling, fits, progress))?;
    profile.time("merge", || {
        let mut edits: Vec<_> = found.iter().flat_map(Fractions::edits).collect();
        edits.par_sort_unstable_by_key(|edit| edit.code);
        let mut ones = Runs::default();
        ones.push(0, 0, 1f32.to_bits());
        edit((solid, &ones), grid.dims(), &edits, progress)
    })
}

fn in_tiles(
    mesh: &Mesh,
    grid: &Grid,
    filling: Filling,
    fits: &(dyn Fn(u64) -> Result<()> + Sync),
    progress: &Progress,
) -> Result<Vec<Fractions>> {
    let (frame, dims) = (grid.frame(), grid.dims());
    if frame
        .bounds_in_voxels(mesh.bounds())
        .iter()
        .any(|end| end.abs().max_element() > MOST_DISTANCE)
    {
        return Err(Error::limit(format!(
            "the mesh reaches more than {MOST_DISTANCE:e} voxels from the grid, which is the limit for \
             fractions; use larger voxels, or crop the mesh"
        )));
    }
    let mut points = pages::with_capacity(mesh.vertices().len());
    mesh.vertices().par_iter().map(|&vertex| frame.to_voxels(vertex)).collect_into_vec(&mut points);
    let corners =
        |number: u32| three(|corner| points[mesh.triangles()[number as usize][corner] as usize]);
    let pairs = pair_with_tiles(mesh.triangles().len(), corners, dims);
    let tiles: Vec<_> = pairs.chunk_by(|a, b| a >> 32 == b >> 32).collect();
    let taken = AtomicU64::new((size_of_val(&*points) + size_of_val(&*pairs)) as u64);

    progress.begin("finding fractions", tiles.len() as u64);
    let level = simd::level();
    let sweep_tile = |sweep: &mut Sweep, pairs: &[u64]| {
        let corner = [pairs[0] >> 32 & 0xffff, pairs[0] >> 48].map(|tile| tile as u32 * TILE);
        let size = [(dims[0] - corner[0]).min(TILE), (dims[1] - corner[1]).min(TILE), dims[2]];
        let offset = UVec3::new(corner[0], corner[1], 0).as_dvec3();
        let triangle = |number: u32| corners(number).map(|point| point - offset);
        sweep.prisms.clear(dims[2]);
        for pairs in pairs.chunks(64) {
            progress.check()?;
            let before = sweep.prisms.leaves.capacity();
            dispatch!(level, simd => for &pair in pairs {
                sweep.prisms.add(simd, pair as u32, triangle(pair as u32), size.map(|side| side as i32));
            });
            let grown = ((sweep.prisms.leaves.capacity() - before) * size_of::<Leaf>()) as u64;
            if grown > 0 {
                fits(taken.fetch_add(grown, Relaxed) + grown)?;
            }
        }
        let found = sweep.finish((corner, dims[2]), filling, triangle);
        progress.advance(1);
        // The runs that are made of them take about as much, and are copied once.
        fits(taken.fetch_add(3 * found.bytes(), Relaxed) + 3 * found.bytes()).map(|()| found)
    };
    let run = |(sweep, done): &mut (Sweep, Vec<Result<Fractions>>), tile: usize| {
        if done.last().is_none_or(Result::is_ok) {
            done.push(sweep_tile(sweep, tiles[tile]));
        }
    };
    let workers = share_portions(tiles.len(), usize::MAX, Default::default, run);
    workers.into_iter().flat_map(|worker| worker.1).collect()
}

/// Each tile that a triangle may touch, with the triangle: 16 bits of y, 16 of x, and its number. Sorted.
fn pair_with_tiles(
    count: usize,
    corners: impl Fn(u32) -> [DVec3; 3] + Sync,
    dims: [u32; 3],
) -> Vec<u64> {
    let [width, height] = [0, 1].map(|axis| dims[axis].div_ceil(TILE) as i32);
    let tiles = |[low, high]: [f64; 2], end: i32| {
        cell_of(low / f64::from(TILE)).max(0)..=cell_of(high / f64::from(TILE)).min(end - 1)
    };
    let level = simd::level();
    let portion = |portion: usize| {
        let (mut pairs, mut whole, mut offcuts) =
            (Vec::new(), Polygon::default(), Offcuts::default());
        let first = portion * TRIANGLES_PER_PORTION;
        dispatch!(level, simd => for number in first..count.min(first + TRIANGLES_PER_PORTION) {
            whole.set(corners(number as u32));
            let slabs = if whole.extent::<2>()[1] > 0.0 { 0..height } else { 0..0 };
            whole.cut::<1>(simd, slabs, (TILE.into(), false), &mut offcuts, |y, row| {
                let pair = |x| (y as u64) << 48 | (x as u64) << 32 | number as u64;
                pairs.extend(tiles(row.extent::<0>(), width).map(pair));
            });
        });
        pairs
    };
    let portions = (0..count.div_ceil(TRIANGLES_PER_PORTION)).into_par_iter();
    let mut pairs = portions.map(portion).collect::<Vec<_>>().concat();
    pairs.par_sort_unstable();
    pairs
}
