//! What keeps a mesh from being the boundary of a solid.

use std::collections::HashMap;

use rayon::prelude::*;

use super::Mesh;

/// Counts of a mesh's defects, with equal positions taken as one vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Defects {
    /// Edges with an odd number of faces: the rims of holes.
    pub open_edges: usize,
    /// Edges with more than two faces.
    pub non_manifold_edges: usize,
    /// Edges with an even number of faces whose windings disagree.
    pub misoriented_edges: usize,
    /// Triangles with two corners at the same position.
    pub degenerate_triangles: usize,
}

impl Mesh {
    /// Looks for holes and other defects. This takes longer than voxelizing does.
    pub fn defects(&self) -> Defects {
        let mut first_at = HashMap::with_capacity(self.vertices.len());
        let merged: Vec<u32> = (self.vertices.iter().zip(0..))
            .map(|(vertex, index)| {
                *first_at.entry(vertex.map(|c| (c + 0.0).to_bits())).or_insert(index)
            })
            .collect();
        let mut defects = Defects::default();
        let mut edges = Vec::with_capacity(3 * self.triangles.len());
        for [a, b, c] in self.triangles.iter().map(|corners| corners.map(|i| merged[i as usize])) {
            if a == b || b == c || c == a {
                defects.degenerate_triangles += 1;
            } else {
                edges.extend([(a, b), (b, c), (c, a)].map(|(a, b)| (a.min(b), a.max(b), a < b)));
            }
        }
        edges.par_sort_unstable();
        for uses in edges.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let forward = uses.iter().filter(|edge| edge.2).count();
            let even = uses.len().is_multiple_of(2);
            defects.open_edges += usize::from(!even);
            defects.non_manifold_edges += usize::from(uses.len() > 2);
            defects.misoriented_edges += usize::from(even && 2 * forward != uses.len());
        }
        defects
    }
}
