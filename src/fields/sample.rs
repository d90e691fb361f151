//! Taking each carrier's values from the point of the mesh nearest to its centre.
//!
//! Only f64 decides between the tree's candidates, so the answer is the same on every machine.

use glam::DVec3;
use rayon::prelude::*;

use super::cutouts::Cutouts;
use super::nearest::Scope;
use super::nearest::exact::Nearest;
use super::normals::Normals;
use super::scene::{Placed, Scene};
use super::ties::is_in_doubt;
use super::{Attributes, Carrier};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::simd::{prefetch, three};
use crate::grid::Grid;
use crate::mesh::Mesh;
use crate::mesh::bounds::Bounds;
use crate::mesh::hierarchy::Hierarchy;
use crate::octree::walk::voxels_of;

/// Fixed, since a tie may go by the answer before it in its portion.
const LEAVES_PER_PORTION: usize = 256;

/// The corners of a triangle, and its share of their hierarchy.
const BYTES_PER_TIED: u64 = 116;

/// What [`sample`] takes for a mesh, and for each voxel: its values twice, and its share of a carrier.
pub(crate) fn bytes_for(mesh: &Mesh, grid: &Grid, [colors, normals]: [bool; 2]) -> [u64; 2] {
    let for_normals = if normals { Normals::bytes_for(mesh) } else { 0 };
    [
        Scene::new(grid).tree_bytes(mesh) + for_normals,
        3 + 6 * u64::from(colors) + 12 * u64::from(normals),
    ]
}

/// Gives blank attributes their colours, their normals, or both. With `cutouts`, those come from what is
/// not cut away.
pub(crate) fn sample(
    attributes: &mut Attributes,
    (mesh, cutouts): (&Mesh, Option<&Cutouts>),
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

    // It gives up at a tie that only `ties` can settle.
    let portion = |carriers: &[Carrier], ties: Option<&Hierarchy>| {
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
        let mut guess = 0;
        let mut voxels =
            carriers.iter().flat_map(|carrier| voxels_of(carrier.origin, carrier.bits));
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
            for (mut nearest, &centre) in nearest_of(&placed, few, &candidates).into_iter().zip(few)
            {
                if nearest.rival.is_finite()
                    && is_in_doubt(placed.corners(nearest.triangle), centre, nearest.rival)
                {
                    let Some(ties) = ties else { return Ok(None) };
                    nearest = ties.nearest(centre, guess);
                }
                guess = nearest.triangle;
                let (mut triangle, mut weights) = (nearest.triangle, nearest.weights);
                if let Some(cutouts) = cutouts
                    && let Some(voxel) = voxels.next()
                    && !mesh.is_shown_at(triangle as usize, weights)
                {
                    (triangle, weights) = cutouts.shown_in(voxel).unwrap_or((triangle, weights));
                }
                if colors {
                    values.0.push(match cutouts {
                        Some(_) => mesh.shown_color_at(triangle as usize, weights),
                        None => mesh.color_at(triangle as usize, weights),
                    });
                }
                if let Some(smooth) = &smooth {
                    let normal = smooth.at(triangle, weights);
                    values.1.push(three(|axis| rounded(normal[axis] * f64::from(i16::MAX))));
                }
            }
        }
        progress.advance(carriers.len() as u64);
        Ok(Some(values))
    };
    let portions = || attributes.carriers.par_chunks(LEAVES_PER_PORTION);
    let mut found: Vec<_> =
        portions().map(|carriers| portion(carriers, None)).collect::<Result<_>>()?;
    if found.iter().any(Option::is_none) {
        let [for_mesh, for_voxel] = bytes_for(mesh, grid, [colors, normals]);
        let bytes =
            BYTES_PER_TIED * mesh.triangles().len() as u64 + for_voxel * attributes.len as u64 / 2;
        progress.room().check("finding attributes needs about", for_mesh + bytes)?;
        let triangles: Vec<_> = (0..mesh.triangles().len() as u32)
            .into_par_iter()
            .map(|at| placed.corners(at))
            .collect();
        let ties = Hierarchy::of(&triangles);
        let left = portions().zip(&mut found).filter(|(_, values)| values.is_none());
        left.try_for_each(|(carriers, values)| {
            portion(carriers, ties.as_ref()).map(|all| *values = all)
        })?;
    }
    let values: (Vec<_>, Vec<_>) = found.into_iter().flatten().unzip();
    attributes.colors = colors.then(|| values.0.concat());
    attributes.normals = normals.then(|| values.1.concat());
    Ok(())
}

fn nearest_of(mesh: &Placed, centres: &[DVec3], candidates: &[(u8, u32)]) -> [Nearest; 64] {
    let mut all = [Nearest::NONE; 64];
    candidates.iter().for_each(|&(_, triangle)| prefetch(mesh.triangles, triangle));
    let vertices = candidates.iter().flat_map(|&(_, triangle)| mesh.triangles[triangle as usize]);
    vertices.for_each(|vertex| prefetch(&mesh.points, vertex));
    for &(lane, triangle) in candidates {
        all[usize::from(lane)].try_triangle(
            triangle,
            mesh.corners(triangle),
            centres[usize::from(lane)],
        );
    }
    all
}

/// As `f64::round` does, which is a call into the system's library.
#[inline]
fn rounded(number: f64) -> i16 {
    (number + 0.5f64.next_down().copysign(number)) as i16
}
