//! The account of a repair.

use std::fmt;

/// What a fill that repairs, such as [`Fill::Auto`](crate::Fill::Auto), did to a mesh. `Display` gives
/// it as one line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repair {
    /// Faces dropped because another has the same corners.
    pub dropped_faces: usize,
    /// Faces turned over to agree with their neighbours, because their part was inside out, or to fill
    /// a cavity.
    pub flipped_faces: usize,
    /// Open vertices joined to one nearby.
    pub joined_vertices: usize,
    /// Holes closed.
    pub closed_holes: usize,
    /// Triangles added to join and close them, and around what loose faces enclose.
    pub added_triangles: usize,
    /// Faces of no closed part: sheets, inner walls and panels. They count only for what they enclose.
    pub loose_faces: usize,
}

impl Repair {
    pub(crate) fn plus(self, other: Self) -> Self {
        Self {
            dropped_faces: self.dropped_faces + other.dropped_faces,
            flipped_faces: self.flipped_faces + other.flipped_faces,
            joined_vertices: self.joined_vertices + other.joined_vertices,
            closed_holes: self.closed_holes + other.closed_holes,
            added_triangles: self.added_triangles + other.added_triangles,
            loose_faces: self.loose_faces + other.loose_faces,
        }
    }
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = [
            ("dropped", self.dropped_faces, "doubled face", "doubled faces"),
            ("turned over", self.flipped_faces, "face", "faces"),
            ("joined", self.joined_vertices, "vertex across a crack", "vertices across cracks"),
            ("replaced", self.loose_faces, "loose face", "loose faces"),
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
