//! Merging equal positions, and keeping one of each set of faces with the same corners.

use rayon::prelude::*;

use super::check::position_hash;
use super::edges::{Edges, is_degenerate};
use super::sets::Sets;
use super::sort::by_lowest_vertex;
use crate::mesh::Mesh;

/// How a face's copies were wound.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sides {
    /// More one way than the other; the face is now wound that way.
    One,
    /// An odd number each way; the face is wound like the first.
    Both,
    /// An even number each way, as for the wall between two double-sided solids.
    BothTwice,
}

/// Faces in the mesh's order, none like another and none with a repeated corner.
pub(super) struct Faces {
    /// Each corner is the first vertex at its position.
    pub triangles: Vec<[u32; 3]>,
    pub sides: Vec<Sides>,
    pub dropped: usize,
}

pub(super) fn distinct(mesh: &Mesh) -> Faces {
    let first_at = merge_equal(mesh.vertices());
    let merged =
        |face: u32| mesh.triangles()[face as usize].map(|corner| first_at[corner as usize]);
    let keys = (0..mesh.triangles().len() as u32).filter_map(|face| {
        let mut corners = merged(face);
        corners.sort_unstable();
        (!is_degenerate(corners)).then_some((corners, face))
    });
    let keys = by_lowest_vertex(keys, |key| key.0[0]);

    let rises = |key: &&([u32; 3], u32)| {
        let [a, b, c] = merged(key.1);
        u8::from(a < b) + u8::from(b < c) + u8::from(c < a) == 2
    };
    let mut kept = vec![None; mesh.triangles().len()];
    for copies in keys.chunk_by(|a, b| a.0 == b.0) {
        let rising = if copies.len() == 1 { 0 } else { copies.iter().filter(rises).count() };
        let (face, sides) = match 2 * rising {
            0 => (&copies[0], Sides::One),
            twice if twice == copies.len() => {
                (&copies[0], if rising % 2 == 1 { Sides::Both } else { Sides::BothTwice })
            }
            twice => {
                let prevails = |key: &_| rises(key) == (twice > copies.len());
                (copies.iter().find(prevails).unwrap_or(&copies[0]), Sides::One)
            }
        };
        kept[face.1 as usize] = Some(sides);
    }
    let (triangles, sides): (Vec<_>, _) = (0..)
        .zip(kept)
        .filter_map(|(face, sides)| sides.map(|sides| (merged(face), sides)))
        .unzip();
    Faces { dropped: keys.len() - triangles.len(), triangles, sides }
}

/// For each vertex, the first at the same position.
pub(super) fn merge_equal(vertices: &[[f64; 3]]) -> Vec<u32> {
    let bits = |index: u32| vertices[index as usize].map(|c| (c + 0.0).to_bits());
    let mut order: Vec<_> =
        vertices.par_iter().map(position_hash).zip(0..vertices.len() as u32).collect();
    order.par_sort_unstable();
    let mut first_at = vec![0; vertices.len()];
    for alike in order.chunk_by_mut(|a, b| a.0 == b.0) {
        // Different positions hardly ever share a hash, so this finds its input in order.
        alike.sort_by_key(|vertex| bits(vertex.1));
        for equal in alike.chunk_by(|a, b| bits(a.1) == bits(b.1)) {
            equal.iter().for_each(|vertex| first_at[vertex.1 as usize] = equal[0].1);
        }
    }
    first_at
}

impl Faces {
    /// Drops the double-sided faces that lie between solids, and says whether there were any.
    ///
    /// A connected set of them is such a wall if it meets the other faces mostly at edges where those
    /// are closed without it. Any other set is itself a surface, or a part of one.
    pub fn drop_inner_walls(&mut self, edges: &Edges) -> bool {
        #[derive(Clone, Copy, Default)]
        struct Cluster {
            /// Edges where the other faces are closed, less those where it fills a gap.
            needless: i64,
            has_odd_copies: bool,
        }
        if self.sides.iter().all(|&sides| sides == Sides::One) {
            return false;
        }
        let mut sets = Sets::new(self.sides.len());
        let mut meetings = Vec::new();
        for uses in edges.iter() {
            let faces = uses.iter().map(|edge| edge.face());
            let mut doubled = faces.filter(|&face| self.sides[face as usize] != Sides::One);
            if let Some(first) = doubled.next() {
                let others = doubled.inspect(|&face| sets.join(first, face, false)).count();
                meetings
                    .extend(Some((first, uses.len() - 1 - others)).filter(|meeting| meeting.1 > 0));
            }
        }
        let mut clusters = vec![Cluster::default(); self.sides.len()];
        for (face, single_sided) in meetings {
            clusters[sets.first(face) as usize].needless +=
                if single_sided % 2 == 0 { 1 } else { -1 };
        }
        for (face, &sides) in (0..).zip(&self.sides) {
            clusters[sets.first(face) as usize].has_odd_copies |= sides == Sides::Both;
        }

        self.retain(|face, sides| {
            let cluster = clusters[sets.first(face) as usize];
            let is_wall =
                cluster.needless > 0 || (sides == Sides::BothTwice && cluster.has_odd_copies);
            (!is_wall).then_some(sides)
        })
    }

    /// Keeps the faces for which `keep` gives new sides, and says whether it dropped any.
    pub fn retain(&mut self, mut keep: impl FnMut(u32, Sides) -> Option<Sides>) -> bool {
        let before = self.triangles.len();
        let faces = (0..).zip(self.triangles.iter().zip(&self.sides));
        let kept =
            faces.filter_map(|(face, (&corners, &sides))| Some((corners, keep(face, sides)?)));
        (self.triangles, self.sides) = kept.unzip();
        self.dropped += before - self.triangles.len();
        self.triangles.len() < before
    }
}
