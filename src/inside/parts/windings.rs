//! Which parts lie around some points.

use glam::{DVec2, DVec3, Vec3Swizzles};
use rayon::prelude::*;

use super::Parts;
use crate::inside::additions::Additions;
use crate::mesh::hierarchy::Hierarchy;

/// The owner of the triangles that belong to no part.
pub(in crate::inside) const BUILT: u32 = u32::MAX;

impl Parts<'_> {
    /// For each point, the parts that wind around it, in their order, and how often they do so as
    /// they are wound. Those whose sign is 0 are left out, and `BUILT` comes last.
    pub fn windings(
        &self,
        signs: &[i8],
        built: &[Additions],
        points: &[DVec3],
    ) -> Vec<Vec<(u32, i32)>> {
        let (Parts { space, faces, list, .. }, marks) = (self, Marks::new(points));
        let mut above = self.filter_faces(|face, part, times| {
            let corners = space.corners(faces[face]);
            (signs[part] != 0 && marks.any_under(corners)).then_some((corners, part as u32, times))
        });
        let counted = (0..).zip(list).filter(|&(part, _)| signs[part as usize] != 0);
        let of_parts =
            counted.flat_map(|(number, part)| part.additions().map(move |added| (number, added)));
        for (owner, added) in of_parts.chain(built.iter().map(|added| (BUILT, added))) {
            above.extend(
                added
                    .iter(space)
                    .filter(|&corners| marks.any_under(corners))
                    .map(|corners| (corners, owner, 1)),
            );
        }
        let corners: Vec<_> = above.iter().map(|triangle| triangle.0).collect();
        let Some(hierarchy) = Hierarchy::of(&corners) else {
            return vec![Vec::new(); points.len()];
        };
        let at = |&point: &DVec3| {
            let mut crossings = Vec::new();
            hierarchy.for_each_crossing(point, |triangle, sign| {
                let (_, owner, times) = above[triangle as usize];
                crossings.push((owner, sign * i32::from(times)));
            });
            crossings.sort_unstable();
            let sums = crossings
                .chunk_by(|a, b| a.0 == b.0)
                .map(|of_one| (of_one[0].0, of_one.iter().map(|crossing| crossing.1).sum()));
            sums.filter(|sum| sum.1 != 0).collect()
        };
        points.par_iter().with_min_len(64).map(at).collect()
    }

    /// The winding number at each point, with each part counted by its sign.
    pub fn total_windings(&self, signs: &[i8], built: &[Additions], points: &[DVec3]) -> Vec<i32> {
        let signed = |(owner, winding): (u32, i32)| {
            winding * signs.get(owner as usize).map_or(1, |&sign| sign.into())
        };
        self.windings(signs, built, points)
            .into_iter()
            .map(|around| around.into_iter().map(signed).sum())
            .collect()
    }

    /// Those of the `wanted` parts that have material on both sides all over.
    pub fn buried(&self, signs: &[i8], wanted: impl Fn(usize) -> bool + Sync) -> Vec<usize> {
        let samples = self.beside_faces(wanted);
        let points: Vec<_> =
            samples.iter().flat_map(|sample| sample.1.as_flattened()).copied().collect();
        let mut windings = self.total_windings(signs, &[], &points).into_iter();
        let mut in_air =
            |count: usize| windings.by_ref().take(count).filter(|&winding| winding == 0).count();
        samples
            .into_iter()
            .filter(|(_, pairs)| in_air(2 * pairs.len()) == 0)
            .map(|sample| sample.0)
            .collect()
    }
}

/// Tells at a glance whether a triangle may lie over one of some points.
struct Marks {
    /// For each corner of a coarse grid, the number of points before it along both axes.
    before: Vec<[u32; Self::SIDE + 1]>,
}

impl Marks {
    const SIDE: usize = 128;

    fn cell(point: DVec2) -> [usize; 2] {
        (point * Self::SIDE as f64)
            .to_array()
            .map(|coordinate| (coordinate as i32).clamp(0, Self::SIDE as i32 - 1) as usize)
    }

    fn new(points: &[DVec3]) -> Self {
        let mut before = vec![[0; Self::SIDE + 1]; Self::SIDE + 1];
        points
            .iter()
            .map(|point| Self::cell(point.xy()))
            .for_each(|[x, y]| before[x + 1][y + 1] += 1);
        for (x, y) in (1..=Self::SIDE).flat_map(|x| (1..=Self::SIDE).map(move |y| (x, y))) {
            before[x][y] += before[x - 1][y] + before[x][y - 1] - before[x - 1][y - 1];
        }
        Self { before }
    }

    #[inline]
    fn any_under(&self, [a, b, c]: [DVec3; 3]) -> bool {
        let ([x0, y0], [x1, y1]) =
            (Self::cell(a.min(b).min(c).xy()), Self::cell(a.max(b).max(c).xy()));
        self.before[x1 + 1][y1 + 1] + self.before[x0][y0]
            > self.before[x0][y1 + 1] + self.before[x1 + 1][y0]
    }
}
