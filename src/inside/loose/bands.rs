//! Films across the gaps between two rims, such as the open side of a ring.
//!
//! Each edge of a rim reaches for the rim vertex from which it looks widest, as in a Delaunay
//! triangulation. Where that is on another rim, the triangle is a likely piece of a soap film.

use glam::DVec3;
use rayon::prelude::*;

use crate::inside::parts::Hole;
use crate::inside::space::Space;

/// Rims with more vertices in all are thinned out to this, since each edge tries every vertex.
const MOST_VERTICES: usize = 1024;

pub(super) fn between_rims<'a>(
    space: &Space,
    holes: impl Iterator<Item = &'a Hole>,
) -> Vec<[DVec3; 3]> {
    let mut holes: Vec<_> = holes.collect();
    holes.sort_by_key(|hole| hole.key(space));
    let step =
        holes.iter().map(|hole| hole.ring.len()).sum::<usize>().div_ceil(MOST_VERTICES).max(1);
    let thinned = |hole: &Hole| {
        hole.ring.iter().step_by(step).map(|&vertex| space.at(vertex)).collect::<Vec<_>>()
    };
    let rings: Vec<_> = holes.into_iter().map(thinned).filter(|ring| ring.len() > 2).collect();
    if rings.len() < 2 {
        return Vec::new();
    }
    let reach = |(own, at): (usize, usize)| {
        let (a, b) = (rings[own][at], rings[own][(at + 1) % rings[own].len()]);
        let mut best = (1.0, own, a);
        for (number, ring) in rings.iter().enumerate() {
            for &point in ring {
                let cosine = (a - point).dot(b - point)
                    / (a.distance_squared(point) * b.distance_squared(point)).sqrt();
                if cosine < best.0 {
                    best = (cosine, number, point);
                }
            }
        }
        (best.1 != own).then_some([a, b, best.2])
    };
    let edges: Vec<_> = rings
        .iter()
        .enumerate()
        .flat_map(|(number, ring)| (0..ring.len()).map(move |at| (number, at)))
        .collect();
    edges.into_par_iter().with_min_len(64).filter_map(reach).collect()
}
