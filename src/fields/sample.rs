//! Taking each carrier's values from the point of the mesh nearest to its centre.
//!
//! Only f64 decides between the tree's candidates, and the lowest triangle wins a tie, so the answer is
//! the same on every machine.

use glam::DVec3;
use rayon::prelude::*;

use super::nearest::Scope;
use super::nearest::exact::nearest_to_origin;
use super::normals::Normals;
use super::scene::{Placed, Scene};
use super::{Attributes, Carrier};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::simd::{prefetch, three};
use crate::grid::Grid;
use crate::mesh::Mesh;
use crate::mesh::bounds::Bounds;
use crate::octree::walk::voxels_of;

const LEAVES_PER_PORTION: usize = 256;

#[derive(Clone, Copy)]
struct Nearest {
    distance_squared: f64,
    triangle: u32,
    weights: [f64; 3],
}

/// Gives blank attributes their colours, their normals, or both.
pub(crate) fn sample(
    attributes: &mut Attributes,
    mesh: &Mesh,
    grid: &Grid,
    [colors, normals]: [bool; 2],
    progress: &Progress,
) -> Result<()> {
    progress.begin("finding attributes", attributes.carriers.len() as u64);
    let scene = Scene::new(grid);
    let placed = scene.with(mesh);
    let (tree, smooth) =
        rayon::join(|| placed.tree(&scene), || normals.then(|| Normals::new(mesh, &placed.points)));

    // Most carriers touch the surface. Others search again without a limit.
    let reach = 1.5 * grid.length_of(1.0) / scene.unit;
    let narrow = |scope: &Scope, centres: &[DVec3]| {
        let bounds = Bounds::of(centres.iter().copied());
        tree.narrow(
            scope,
            (bounds.low.midpoint(bounds.high), bounds.extent().length() / 2.0),
            reach,
        )
    };

    let portion = |carriers: &[Carrier]| {
        progress.check()?;
        let mut centres = Vec::with_capacity(32 * carriers.len());
        for carrier in carriers {
            voxels_of(carrier.origin, carrier.bits)
                .for_each(|voxel| centres.push(scene.centre(voxel)));
        }
        let room = |is_wanted: bool| if is_wanted { centres.len() } else { 0 };
        let mut values = (Vec::with_capacity(room(colors)), Vec::with_capacity(room(normals)));
        let (mut wide, mut whole, mut candidates) =
            (Scope::default(), Scope::default(), Vec::new());
        for (number, few) in centres.chunks(64).enumerate() {
            if number % 8 == 0 {
                wide = narrow(&whole, &centres[64 * number..centres.len().min(64 * (number + 8))]);
            }
            let mut points = [[0.0; 64]; 3];
            for (lane, centre) in few.iter().enumerate() {
                [points[0][lane], points[1][lane], points[2][lane]] = centre.to_array();
            }
            if tree.candidates(
                (&points, few.len()),
                (&mut narrow(&wide, few), reach),
                &mut candidates,
            ) != 0
            {
                tree.candidates((&points, few.len()), (&mut whole, f64::INFINITY), &mut candidates);
            }
            for nearest in &nearest_of(&placed, few, &candidates)[..few.len()] {
                if colors {
                    values.0.push(mesh.color_at(nearest.triangle as usize, nearest.weights));
                }
                if let Some(smooth) = &smooth {
                    let normal = smooth.at(nearest.triangle, nearest.weights);
                    values.1.push(three(|axis| rounded(normal[axis] * f64::from(i16::MAX))));
                }
            }
        }
        progress.advance(carriers.len() as u64);
        Ok(values)
    };
    let values: (Vec<_>, Vec<_>) =
        attributes.carriers.par_chunks(LEAVES_PER_PORTION).map(portion).collect::<Result<_>>()?;
    attributes.colors = colors.then(|| values.0.concat());
    attributes.normals = normals.then(|| values.1.concat());
    Ok(())
}

fn nearest_of(mesh: &Placed, centres: &[DVec3], candidates: &[(u8, u32)]) -> [Nearest; 64] {
    let none = Nearest { distance_squared: f64::INFINITY, triangle: 0, weights: [1.0, 0.0, 0.0] };
    let mut all = [none; 64];
    candidates.iter().for_each(|&(_, triangle)| prefetch(mesh.triangles, triangle));
    let vertices = candidates.iter().flat_map(|&(_, triangle)| mesh.triangles[triangle as usize]);
    vertices.for_each(|vertex| prefetch(&mesh.points, vertex));
    for &(lane, triangle) in candidates {
        let (best, centre) = (&mut all[usize::from(lane)], centres[usize::from(lane)]);
        let [a, b, c] = mesh.corners(triangle);
        let (distance_squared, weights) = nearest_to_origin([a - centre, b - centre, c - centre]);
        if (distance_squared, triangle) < (best.distance_squared, best.triangle) {
            *best = Nearest { distance_squared, triangle, weights };
        }
    }
    all
}

/// As `f64::round` does, which is a call into the system's library.
#[inline]
fn rounded(number: f64) -> i16 {
    (number + 0.5f64.next_down().copysign(number)) as i16
}
