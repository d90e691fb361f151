//! Taking one layer off a double-sided part whose two sides are cut into different triangles.
//!
//! No face of such a part has a twin, yet the part encloses nothing. Each piece of its front has the
//! same outline as a piece of its back, and so the opposite normal. Keeping the pieces that face one
//! fixed direction keeps exactly one of each pair.

use glam::DVec3;

use super::edges::Edges;
use super::faces::{Faces, Sides};
use super::sets::Sets;
use super::space::Space;

/// Two faces at an edge lie back to back if their normals are more than 120° apart.
const BACK_TO_BACK_COSINE: f64 = -0.5;
/// No plane of a modelled shape is likely to be parallel to it.
const KEPT_SIDE: DVec3 = DVec3::new(0.3179, 0.5591, 0.7657);

/// Sums over a connected part.
#[derive(Clone, Copy, Default)]
struct Part {
    faces: f64,
    area: f64,
    /// The area of the faces that have another at their back.
    backed: f64,
    /// Of the cones from one of the part's vertices to its faces: with their signs, and without.
    volume: f64,
    swept: f64,
}

impl Part {
    /// The volume's two tests rule out a thin wedge, and a stack of boxes.
    fn is_two_layers(&self) -> bool {
        let face_size = (self.area / self.faces).sqrt();
        self.backed > 0.8 * self.area
            && self.volume.abs() < (0.1 * self.swept).min(0.15 * face_size * self.area)
    }
}

/// Says whether it dropped any face.
pub(super) fn peel(space: &Space, faces: &mut Faces, edges: &Edges) -> bool {
    // Few meshes have an edge with four faces, and the rest need not be measured.
    if edges.iter().all(|uses| uses.len() < 4) {
        return false;
    }
    let count = faces.triangles.len();
    let normal = |face: u32| space.normal(faces.triangles[face as usize]);
    let (mut parts, mut pieces) = (Sets::new(count), Sets::new(count));
    let mut is_backed: Vec<_> = faces.sides.iter().map(|&sides| sides != Sides::One).collect();
    for uses in edges.iter() {
        for (place, a) in uses.iter().enumerate() {
            parts.join(uses[0].face(), a.face(), false);
            for b in uses[..place].iter().take(8).filter(|b| b.ascends() != a.ascends()) {
                let cosine =
                    normal(a.face()).normalize_or_zero().dot(normal(b.face()).normalize_or_zero());
                if cosine < BACK_TO_BACK_COSINE {
                    (is_backed[a.face() as usize], is_backed[b.face() as usize]) = (true, true);
                } else if uses.len() == 2 {
                    pieces.join(a.face(), b.face(), false);
                }
            }
        }
    }

    let (mut sums, mut facing) = (vec![Part::default(); count], vec![0.0; count]);
    for face in (0..count as u32).filter(|&face| faces.sides[face as usize] == Sides::One) {
        let (first, normal) = (parts.first(face), normal(face));
        let [apex, corner] = [first, face].map(|face| space.at(faces.triangles[face as usize][0]));
        let (part, cone) = (&mut sums[first as usize], normal.dot(corner - apex));
        part.faces += 1.0;
        part.area += normal.length();
        part.backed += if is_backed[face as usize] { normal.length() } else { 0.0 };
        part.volume += cone;
        part.swept += cone.abs();
        facing[pieces.first(face) as usize] += normal.dot(KEPT_SIDE);
    }
    faces.retain(|face, sides| match sums[parts.first(face) as usize].is_two_layers() {
        true if sides == Sides::One => {
            (facing[pieces.first(face) as usize] > 0.0).then_some(Sides::Both)
        }
        _ => Some(sides),
    })
}
