//! Counting what keeps a mesh from being the boundary of a solid.

use super::edges::{Edges, is_degenerate};
use super::sets::Sets;
use super::{Repair, faces};
use crate::mesh::Mesh;

/// Counts of a mesh's defects, with equal positions taken as one vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Defects {
    /// Edges with an odd number of faces: the rims of holes and cracks.
    pub open_edges: usize,
    /// Connected sets of open edges.
    pub holes: usize,
    /// Edges with more than two faces.
    pub non_manifold_edges: usize,
    /// Edges with an even number of faces whose windings disagree.
    pub misoriented_edges: usize,
    /// Triangles with two corners at the same position.
    pub degenerate_triangles: usize,
    /// Triangles with the same corners as an earlier one, wound either way.
    pub duplicate_triangles: usize,
    /// What [`Fill::Auto`](crate::Fill::Auto) does about them, if anything.
    pub repair: Option<Repair>,
}

impl Mesh {
    /// Looks for holes and other defects. This takes longer than voxelizing does.
    pub fn defects(&self) -> Defects {
        let first_at = faces::merge_equal(self.vertices());
        let merged =
            self.triangles().iter().map(|corners| corners.map(|corner| first_at[corner as usize]));
        let mut defects = Defects {
            degenerate_triangles: merged.clone().filter(|&corners| is_degenerate(corners)).count(),
            duplicate_triangles: faces::distinct(self).dropped,
            repair: (!self.looks_clean())
                .then(|| self.repaired())
                .flatten()
                .map(|(_, repair)| repair),
            ..Defects::default()
        };
        let edges = Edges::of(merged);
        for uses in edges.iter() {
            let ascending = uses.iter().filter(|edge| edge.ascends()).count();
            defects.non_manifold_edges += usize::from(uses.len() > 2);
            defects.misoriented_edges +=
                usize::from(uses.len() % 2 == 0 && 2 * ascending != uses.len());
        }

        let mut sets = Sets::new(self.vertices().len());
        edges.open().for_each(|[a, b]| sets.join(a, b, false));
        let mut holes: Vec<_> = edges.open().map(|[a, _]| sets.first(a)).collect();
        defects.open_edges = holes.len();
        holes.sort_unstable();
        holes.dedup();
        Defects { holes: holes.len(), ..defects }
    }
}
