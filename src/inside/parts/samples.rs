//! Points just behind and just in front of a part's faces.

use glam::{DVec3, Vec3Swizzles};
use rayon::prelude::*;

use super::Parts;
use crate::inside::rays::crossing;
use crate::inside::space::{OBLIQUE, area_vector};

/// Of a part's faces, this many are taken at random, and the six that reach farthest.
const FACES: usize = 24;
/// How far the points lie from their face, as a share of the part's size: above f32's rounding.
const OFFSET: f64 = 1e-5;

/// A face, wound as its part is.
struct Drawn {
    part: usize,
    lot: u64,
    corners: [u32; 3],
    times: i8,
}

impl Parts<'_> {
    /// For each part that is `wanted`, pairs of a point behind a face and one in front, as the part is
    /// wound. Which faces are taken does not depend on their order.
    pub fn beside_faces(
        &self,
        wanted: impl Fn(usize) -> bool + Sync,
    ) -> Vec<(usize, Vec<[DVec3; 2]>)> {
        let (space, faces) = (&self.space, self.drawn_faces(wanted));
        let of_part = |faces: &[Drawn]| {
            let faces = if self.list[faces[0].part].is_wall() && faces.len() <= 2 {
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
                    .max_by(|a, b| reach(a.corners).total_cmp(&reach(b.corners)))
            };
            let extremes =
                DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).filter_map(farthest);
            (
                faces[0].part,
                faces
                    .iter()
                    .take(FACES)
                    .chain(extremes)
                    .flat_map(|face| self.beside(face))
                    .collect(),
            )
        };
        faces.chunk_by(|a, b| a.part == b.part).map(of_part).collect()
    }

    /// Those of the `wanted` parts that wind the wrong way around a point in front of one of their faces.
    pub fn partly_inside_out(&self, wanted: impl Fn(usize) -> bool + Sync) -> Vec<usize> {
        let judge = |faces: &[Drawn]| {
            let (space, part) = (&self.space, &self.list[faces[0].part]);
            let own = faces.iter().map(|face| (space.corners(face.corners), face.times.into()));
            let added =
                part.additions().flat_map(|added| added.iter(space)).map(|corners| (corners, 1));
            let surface: Vec<(_, i32)> = own.chain(added).collect();
            let winding = |point: DVec3| {
                let above = |&(corners, times): &(_, i32)| {
                    crossing(corners, point.xy()).filter(|at| at.0 > point.z).map(|at| at.1 * times)
                };
                surface.iter().filter_map(above).sum::<i32>()
            };
            let pairs = faces.iter().take(FACES).filter_map(|face| self.beside(face).next());
            let mut outside = pairs.map(|pair| pair[usize::from(part.outwards() > 0)]);
            outside
                .any(|point| winding(point) * i32::from(part.outwards()) < 0)
                .then_some(faces[0].part)
        };
        self.drawn_faces(wanted).par_chunk_by(|a, b| a.part == b.part).filter_map(judge).collect()
    }

    /// Part by part, and within each in a random order that depends on their positions alone.
    fn drawn_faces(&self, wanted: impl Fn(usize) -> bool + Sync) -> Vec<Drawn> {
        let mut faces = self.filter_faces(|face, part, times| {
            let [a, b, c] = self.faces[face];
            let corners = if times > 0 { [a, b, c] } else { [a, c, b] };
            wanted(part).then(|| Drawn {
                part,
                lot: self.space.face_key([a, b, c]),
                corners,
                times: times.abs(),
            })
        });
        faces.par_sort_unstable_by_key(|face| (face.part, face.lot));
        faces
    }

    fn beside(&self, &Drawn { part, corners, .. }: &Drawn) -> impl Iterator<Item = [DVec3; 2]> {
        let mut points = self.space.corners(corners);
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
    }
}
