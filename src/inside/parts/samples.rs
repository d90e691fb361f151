//! Points just behind and just in front of a part's faces.

use glam::DVec3;

use super::Parts;
use crate::inside::space::{OBLIQUE, area_vector};

/// Of a part's faces, this many are taken at random, and the six that reach farthest.
const FACES: usize = 24;
/// How far the points lie from their face, as a share of the part's size: above f32's rounding.
const OFFSET: f64 = 1e-5;

impl Parts<'_> {
    /// For each part that is `wanted`, pairs of a point behind a face and one in front, as the part is
    /// wound. Which faces are taken does not depend on their order.
    pub fn beside_faces(
        &self,
        wanted: impl Fn(usize) -> bool + Sync,
    ) -> Vec<(usize, Vec<[DVec3; 2]>)> {
        let space = &self.space;
        let mut faces = self.filter_faces(|face, part, times| {
            let [a, b, c] = self.faces[face];
            wanted(part).then(|| {
                (part, space.face_key([a, b, c]), if times > 0 { [a, b, c] } else { [a, c, b] })
            })
        });
        faces.sort_unstable_by_key(|face| (face.0, face.1));

        let beside = |&(part, _, corners): &(usize, u64, [u32; 3])| {
            let mut points = space.corners(corners);
            let offset = area_vector(points).normalize_or_zero()
                * (OFFSET * self.list[part].measure.bounds.size());
            points.sort_by(|a, b| a.dot(OBLIQUE).total_cmp(&b.dot(OBLIQUE)));
            // The middle and the corners, but on no line that a neighbour's edges are likely to have.
            let places =
                [[0.31, 0.33, 0.36], [0.95, 0.02, 0.03], [0.03, 0.95, 0.02], [0.02, 0.03, 0.95]];
            let places = places.map(|[a, b, c]| points[0] * a + points[1] * b + points[2] * c);
            // A wall ends on other faces all round, so its corners tell nothing more.
            places
                .into_iter()
                .take(if self.list[part].is_wall() { 1 } else { 4 })
                .filter(move |_| offset != DVec3::ZERO)
                .map(move |point| [point - offset, point + offset])
        };
        let of_part = |faces: &[(usize, u64, [u32; 3])]| {
            let faces = if self.list[faces[0].0].is_wall() && faces.len() <= 2 {
                &faces[..1]
            } else {
                faces
            };
            let farthest = |direction: DVec3| {
                let reach = |corners| {
                    space
                        .corners(corners)
                        .map(|corner| corner.dot(direction))
                        .into_iter()
                        .fold(f64::MIN, f64::max)
                };
                faces[FACES.min(faces.len())..]
                    .iter()
                    .max_by(|a, b| reach(a.2).total_cmp(&reach(b.2)))
            };
            let extremes =
                DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).filter_map(farthest);
            (faces[0].0, faces.iter().take(FACES).chain(extremes).flat_map(beside).collect())
        };
        faces.chunk_by(|a, b| a.0 == b.0).map(of_part).collect()
    }
}
