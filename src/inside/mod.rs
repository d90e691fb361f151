//! Making a dirty mesh the boundary of a solid, for `Fill::Auto`.
//!
//! No vertex moves. Faces are dropped or turned over, and triangles are added until every edge is
//! run through as often in one direction as in the other. The winding number is then the same
//! whichever way a ray leaves, so no streak can form.

mod boundary;
mod cap;
mod check;
mod cracks;
mod defects;
mod edges;
mod faces;
mod layers;
mod orient;
mod sets;
mod sort;
mod space;

use std::fmt;

pub use self::defects::Defects;
use self::edges::Edges;
use self::space::Space;
use crate::mesh::Mesh;

/// What [`Fill::Auto`](crate::Fill::Auto) did to a mesh. `Display` gives it as one line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repair {
    /// Faces dropped because another has the same corners.
    pub dropped_faces: usize,
    /// Faces turned over to agree with their neighbours.
    pub flipped_faces: usize,
    /// Open vertices joined to one nearby.
    pub joined_vertices: usize,
    /// Holes and cracks closed.
    pub closed_holes: usize,
    /// Triangles added to join and close them.
    pub added_triangles: usize,
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = [
            ("dropped", self.dropped_faces, "doubled face", "doubled faces"),
            ("turned over", self.flipped_faces, "face", "faces"),
            ("joined", self.joined_vertices, "vertex across a crack", "vertices across cracks"),
            ("closed", self.closed_holes, "hole", "holes"),
            ("added", self.added_triangles, "triangle", "triangles"),
        ];
        let done: Vec<_> = (steps.into_iter().filter(|step| step.1 > 0))
            .map(|(verb, count, one, many)| {
                format!("{verb} {count} {}", if count == 1 { one } else { many })
            })
            .collect();
        f.write_str(&done.join(", "))
    }
}

impl Mesh {
    /// Whether the mesh can do without [`Self::repaired`], which costs far more than asking.
    pub(crate) fn looks_clean(&self) -> bool {
        check::looks_clean(self)
    }

    /// For each vertex, the first at the same position.
    pub(crate) fn first_at_each_position(&self) -> Vec<u32> {
        faces::merge_equal(self.vertices())
    }

    /// The repaired mesh, without colours; `None` if nothing came of it.
    pub(crate) fn repaired(&self) -> Option<(Mesh, Repair)> {
        let space = Space::new(self);
        let mut repair = Repair::default();

        let mut faces = faces::distinct(self);
        let mut edges = Edges::of(faces.triangles.iter().copied());
        if faces.drop_inner_walls(&edges) {
            edges = Edges::of(faces.triangles.iter().copied());
        }
        let (mut joints, mut joined) = join_cracks(&space, &faces, &edges);
        if layers::peel(&space, &mut faces, joined.as_ref().unwrap_or(&edges)) {
            edges = Edges::of(faces.triangles.iter().copied());
            (joints, joined) = join_cracks(&space, &faces, &edges);
        }
        (repair.dropped_faces, repair.joined_vertices) = (faces.dropped, joints.count());

        let flips = orient::choose_flips(&space, &faces, joined.as_ref().unwrap_or(&edges));
        let rim = edges.unbalanced(&flips);
        drop((edges, joined));
        let mut triangles = faces.triangles;
        for (corners, _) in triangles.iter_mut().zip(flips).filter(|(_, flip)| *flip) {
            corners.swap(1, 2);
            repair.flipped_faces += 1;
        }

        let kept = triangles.len();
        let mut vertices = self.vertices().to_vec();
        let rim = joints.bridge(rim, &mut triangles);
        repair.closed_holes = cap::close(&space, &rim, &mut vertices, &mut triangles);
        repair.added_triangles = triangles.len() - kept;

        let changed =
            repair != Repair { joined_vertices: repair.joined_vertices, ..Repair::default() };
        changed.then(|| (Mesh::from_checked(vertices, triangles, self.bounds()), repair))
    }
}

/// The joints across cracks and, if there are any, the edges as they are with them.
fn join_cracks(
    space: &Space,
    faces: &faces::Faces,
    edges: &Edges,
) -> (cracks::Joints, Option<Edges>) {
    let joints = cracks::join_nearby(space, edges.open().collect(), faces.triangles.len());
    let joined = faces.triangles.iter().map(|corners| corners.map(|corner| joints.leader(corner)));
    let joined = (joints.count() > 0).then(|| Edges::of(joined));
    (joints, joined)
}
