//! Which faces meet at each edge.

use super::sort::by_lowest_vertex;

/// One face's use of an edge.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Use {
    /// The lower vertex, then the higher.
    pub ends: [u32; 2],
    /// The face's index, doubled, plus 1 if it runs from the lower vertex to the higher.
    face_and_way: u32,
}

impl Use {
    pub fn face(self) -> u32 {
        self.face_and_way >> 1
    }

    pub fn ascends(self) -> bool {
        self.face_and_way & 1 == 1
    }
}

pub(super) struct Edges(Vec<Use>);

impl Edges {
    /// Faces with a repeated corner are left out, but keep their number.
    pub fn of(triangles: impl Iterator<Item = [u32; 3]> + Clone) -> Self {
        let faces = (0..).zip(triangles).filter(|&(_, corners)| !is_degenerate(corners));
        let uses = faces.flat_map(|(face, [a, b, c])| {
            [(a, b), (b, c), (c, a)].map(|(from, to)| Use {
                ends: [from.min(to), from.max(to)],
                face_and_way: face << 1 | u32::from(from < to),
            })
        });
        Self(by_lowest_vertex(uses, |edge| edge.ends[0]))
    }

    /// For each edge, all its uses.
    pub fn iter(&self) -> impl Iterator<Item = &[Use]> {
        self.0.chunk_by(|a, b| a.ends == b.ends)
    }

    /// The edges that an odd number of faces use.
    pub fn open(&self) -> impl Iterator<Item = [u32; 2]> {
        self.iter().filter(|uses| uses.len() % 2 == 1).map(|uses| uses[0].ends)
    }

    /// Each edge, in the direction that prevails and as often as it does, once the faces marked in
    /// `flips` are turned over.
    pub fn unbalanced(&self, flips: &[bool]) -> Vec<[u32; 2]> {
        let ascends = |edge: &&Use| edge.ascends() != flips[edge.face() as usize];
        (self.iter())
            .flat_map(|uses| surplus(uses[0].ends, uses.iter().filter(ascends).count(), uses.len()))
            .collect()
    }
}

/// What is left of an edge's uses when those in opposite directions cancel.
pub(super) fn surplus(
    [low, high]: [u32; 2],
    ascending: usize,
    all: usize,
) -> impl Iterator<Item = [u32; 2]> {
    let prevailing = if 2 * ascending > all { [low, high] } else { [high, low] };
    std::iter::repeat_n(prevailing, all.abs_diff(2 * ascending))
}

pub(super) fn is_degenerate([a, b, c]: [u32; 3]) -> bool {
    a == b || b == c || c == a
}
