//! Rays through a hierarchy of triangles. Only the four basic operations on f64 decide, so the answers
//! are the same on every machine.

use std::ops::ControlFlow;

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::random::Random;
use crate::mesh::bounds::Bounds;
use crate::mesh::hierarchy::Hierarchy;

/// Where a ray ends.
pub(super) struct Hit {
    pub point: DVec3,
    pub distance: f64,
    /// `None` for a loose face.
    pub sound_face: Option<u32>,
}

/// What some rays from beside a face meet. Empty if more than `most_escaped` meet nothing, or if they
/// start in a sound part's material.
pub(super) fn look_into_dark(
    (loose, sound): (Option<&Hierarchy>, &Hierarchy),
    [origin, normal]: [DVec3; 2],
    [rays, most_escaped]: [usize; 2],
    random: &mut Random,
) -> Vec<Hit> {
    let mut hits = Vec::new();
    for ray in 0..rays {
        let direction = random.direction(normal);
        let on_loose =
            loose.and_then(|loose| loose.first_hit(origin, direction)).map(|hit| (hit.0, None));
        let on_sound = sound.first_hit(origin, direction).map(|hit| (hit.0, Some(hit.1)));
        let first = on_loose.into_iter().chain(on_sound).min_by(|a, b| a.0.total_cmp(&b.0));
        hits.extend(first.map(|(distance, sound_face)| Hit {
            point: origin + direction * distance,
            distance,
            sound_face,
        }));
        if ray + 1 - hits.len() > most_escaped {
            return Vec::new();
        }
    }
    if sound.winding(origin) == 0 { hits } else { Vec::new() }
}

impl Hierarchy<'_> {
    /// Whether a ray meets any triangle.
    pub(super) fn blocks(&self, origin: DVec3, direction: DVec3) -> bool {
        let meets = |triangle| {
            if hit(self.corners(triangle), origin, direction).is_finite() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        self.walk(pierced_by(origin, direction), meets).is_break()
    }

    /// The first triangle that a ray meets, after its distance. Of two at one place, either.
    fn first_hit(&self, origin: DVec3, direction: DVec3) -> Option<(f64, u32)> {
        let mut first = (f64::INFINITY, 0);
        let _ = self.walk(pierced_by(origin, direction), |triangle| {
            let distance = hit(self.corners(triangle), origin, direction);
            first = if distance < first.0 { (distance, triangle) } else { first };
            ControlFlow::Continue(())
        });
        first.0.is_finite().then_some(first)
    }

    /// Visits the triangles above a point, each with 1 if it faces up and -1 if down.
    pub(super) fn for_each_crossing(&self, point: DVec3, mut visit: impl FnMut(u32, i32)) {
        let is_above = |bounds: &Bounds| {
            bounds.low.xy().cmple(point.xy()).all() & point.cmple(bounds.high).all()
        };
        let _ = self.walk(is_above, |triangle| {
            let above = crossing(self.corners(triangle), point.xy())
                .filter(|crossing| crossing.0 > point.z);
            above.into_iter().for_each(|(_, sign)| visit(triangle, sign));
            ControlFlow::Continue(())
        });
    }

    /// Of a closed surface.
    pub(super) fn winding(&self, point: DVec3) -> i32 {
        let mut winding = 0;
        self.for_each_crossing(point, |_, sign| winding += sign);
        winding
    }

    #[inline(always)]
    fn walk(
        &self,
        enters: impl Fn(&Bounds) -> bool,
        mut visit: impl FnMut(u32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        // The tree is balanced, so no mesh is deeper than this.
        let (mut pending, mut count) = ([self.root(); 32], 1);
        while count > 0 {
            count -= 1;
            match pending[count].halves() {
                Some(halves) => {
                    for half in halves {
                        pending[count] = half;
                        count += usize::from(enters(self.bounds_of(half)));
                    }
                }
                None => self
                    .triangles_in(pending[count])
                    .iter()
                    .try_for_each(|&triangle| visit(triangle))?,
            }
        }
        ControlFlow::Continue(())
    }
}

#[inline(always)]
fn pierced_by(origin: DVec3, direction: DVec3) -> impl Fn(&Bounds) -> bool {
    let per_step = direction.recip();
    move |bounds| {
        let (a, b) = ((bounds.low - origin) * per_step, (bounds.high - origin) * per_step);
        let (enters, leaves) = (a.min(b).max_element(), a.max(b).min_element());
        (enters <= leaves * (1.0 + 1e-12)) & (leaves > 0.0)
    }
}

/// How far along a ray the triangle lies, after Möller and Trumbore; infinite if it misses.
#[inline(always)]
fn hit([a, b, c]: [DVec3; 3], origin: DVec3, direction: DVec3) -> f64 {
    let (to_b, to_c, from_a) = (b - a, c - a, origin - a);
    let (across, along) = (direction.cross(to_c), from_a.cross(to_b));
    let scale = 1.0 / to_b.dot(across);
    let [u, v, distance] =
        [from_a.dot(across), direction.dot(along), to_c.dot(along)].map(|value| value * scale);
    if (u >= 0.0) & (v >= 0.0) & (u + v <= 1.0) & (distance > 0.0) {
        distance
    } else {
        f64::INFINITY
    }
}

/// The height at which a column passes through a triangle, and 1 if that faces up or -1 if down.
///
/// Two triangles get opposite values for the edge that they share, so no column slips between them.
#[inline(always)]
pub(super) fn crossing(corners: [DVec3; 3], column: DVec2) -> Option<(f64, i32)> {
    let [a, b, c] = corners.map(|corner| corner.xy() - column);
    let weights = [b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)];
    let is_left = |weight: f64, from: DVec2, to: DVec2| {
        weight > 0.0 || (weight == 0.0 && (to.y, from.x) < (from.y, to.x))
    };
    let sides = [is_left(weights[0], b, c), is_left(weights[1], c, a), is_left(weights[2], a, b)];
    let sum = weights[0] + weights[1] + weights[2];
    (sides[0] == sides[1] && sides[1] == sides[2] && sum != 0.0).then(|| {
        let height =
            (weights[0] * corners[0].z + weights[1] * corners[1].z + weights[2] * corners[2].z)
                / sum;
        (height, if sides[0] { 1 } else { -1 })
    })
}
