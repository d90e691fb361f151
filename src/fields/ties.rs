//! Which of several triangles is nearest, where rounding has made one seem nearer than its own box.
//!
//! The answer then depends on the order of the search. This is the order of release 0.1.0, whose
//! attributes keep their bytes.

use glam::DVec3;

use super::nearest::exact::Nearest;
use crate::mesh::bounds::Bounds;
use crate::mesh::hierarchy::{Branch, Hierarchy};

fn to_box(bounds: &Bounds, point: DVec3) -> f64 {
    (bounds.low - point).max(point - bounds.high).max(DVec3::ZERO).length_squared()
}

/// Whether a search by boxes could pass over the nearest triangle, with these corners, for a `rival` that
/// is so far away.
pub(super) fn is_in_doubt(corners: [DVec3; 3], point: DVec3, rival: f64) -> bool {
    to_box(&Bounds::of(corners), point) > rival
}

impl Hierarchy<'_> {
    /// `guess` is the answer for the voxel before.
    pub(super) fn nearest(&self, point: DVec3, guess: u32) -> Nearest {
        let mut best = Nearest::NONE;
        self.try_triangle(guess, point, &mut best);
        self.search(self.root(), point, &mut best);
        best
    }

    fn search(&self, branch: Branch, point: DVec3, best: &mut Nearest) {
        let Some(halves) = branch.halves() else {
            return self
                .triangles_in(branch)
                .iter()
                .for_each(|&triangle| self.try_triangle(triangle, point, best));
        };
        let mut halves = halves.map(|half| (to_box(self.bounds_of(half), point), half));
        if halves[1].0 < halves[0].0 {
            halves.swap(0, 1);
        }
        for (distance_squared, branch) in halves {
            if distance_squared <= best.distance_squared {
                self.search(branch, point, best);
            }
        }
    }

    fn try_triangle(&self, triangle: u32, point: DVec3, best: &mut Nearest) {
        if !is_in_doubt(self.corners(triangle), point, best.distance_squared) {
            best.try_triangle(triangle, self.corners(triangle), point);
        }
    }
}
