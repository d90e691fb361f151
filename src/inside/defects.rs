//! Counting what keeps a mesh from being the boundary of a solid.

use super::parts::edges::{Use, for_each_edge};
use super::sets::Sets;
use super::space::{Space, is_degenerate};
use super::{Allowance, BYTES_PER_TRIANGLE, Closing, Question, Repair, check, enclose_merged};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::room::Room;
use crate::mesh::Mesh;
use crate::mesh::merge::first_at_each_position;

/// The merged faces, and their edges while those are sorted.
const COUNTING_BYTES_PER_TRIANGLE: u64 = 60;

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
        let unlimited = Progress::new().within(Room::new(Some(u64::MAX), 0));
        self.defects_with(&unlimited).expect("nothing cancels it, and it has no limit")
    }

    pub(crate) fn defects_with(&self, progress: &Progress) -> Result<Defects> {
        let fits = |bytes| {
            let (room, claim) = (progress.room(), "looking for defects needs at least");
            if room.fits(bytes) {
                Ok(())
            } else {
                Err(room.refusal_with(claim, bytes, "more memory"))
            }
        };
        let (allowance, triangles) =
            (&Allowance::new(progress, &fits), self.triangles().len() as u64);
        progress.begin("looking for defects", 0);
        allowance.check(COUNTING_BYTES_PER_TRIANGLE * triangles)?;
        let first_at = first_at_each_position(self.vertices());
        let merged = |corners: &[u32; 3]| corners.map(|corner| first_at[corner as usize]);
        let faces: Vec<_> = self.triangles().iter().map(merged).collect();
        let count = |(found, open): &mut (Defects, Vec<[u32; 2]>), uses: &mut [Use]| {
            let ascending = uses.iter().filter(|edge| edge.ascends()).count();
            open.extend((uses.len() % 2 == 1).then_some(uses[0].ends));
            found.non_manifold_edges += usize::from(uses.len() > 2);
            found.misoriented_edges +=
                usize::from(uses.len().is_multiple_of(2) && 2 * ascending != uses.len());
            // A face is counted at the edge between its two lowest vertices.
            uses.sort_unstable_by_key(|edge| edge.third);
            let is_copy =
                |pair: &&[Use]| pair[0].third == pair[1].third && pair[0].third > pair[0].ends[1];
            found.duplicate_triangles += uses.windows(2).filter(is_copy).count();
        };
        let (mut defects, mut open) = (Defects::default(), Vec::new());
        for (found, edges) in for_each_edge(&Space::new(self), &faces, |_| true, count) {
            defects.non_manifold_edges += found.non_manifold_edges;
            defects.misoriented_edges += found.misoriented_edges;
            defects.duplicate_triangles += found.duplicate_triangles;
            open.extend(edges);
        }
        defects.degenerate_triangles =
            faces.into_iter().filter(|&corners| is_degenerate(corners)).count();

        let mut sets = Sets::new(first_at.len());
        open.iter().for_each(|&[a, b]| _ = sets.join(a, b, false));
        let mut holes: Vec<_> = open.iter().map(|&[a, _]| sets.first(a)).collect();
        holes.sort_unstable();
        holes.dedup();
        (defects.open_edges, defects.holes) = (open.len(), holes.len());

        if check(self).is_none() {
            let memory = allowance.loan();
            memory.take(BYTES_PER_TRIANGLE * triangles)?;
            let question = Question {
                closing: Closing::Holes { fill_voids: false },
                up: self.up_axis(),
                may_overlap: true,
                allowance,
            };
            let answer = match enclose_merged(self, first_at, question) {
                Err(error) if error.is_out_of_memory() || progress.is_cancelled() => {
                    return Err(error);
                }
                answer => answer.ok(),
            };
            defects.repair = answer.and_then(|answer| answer.repaired).map(|(_, repair)| repair);
        }
        Ok(defects)
    }
}
