//! The nearest point of a mesh, by a bounding-volume hierarchy.
//!
//! Only additions, products and quotients of f64 decide, and the lowest triangle wins a tie, so the
//! answer is the same on every machine.

use glam::DVec3;

use crate::mesh::bounds::Bounds;
use crate::mesh::hierarchy::{Branch, Hierarchy};

#[derive(Clone, Copy, Debug)]
pub(super) struct Nearest {
    pub triangle: u32,
    pub weights: [f64; 3],
    distance_squared: f64,
}

impl Hierarchy<'_> {
    /// A good `guess`, such as the answer for the voxel before, prunes most of the search.
    pub(super) fn nearest(&self, point: DVec3, guess: u32) -> Nearest {
        let mut best =
            Nearest { triangle: guess, weights: [1.0, 0.0, 0.0], distance_squared: f64::INFINITY };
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
        let mut halves = halves.map(|half| (self.bounds_of(half).distance_squared(point), half));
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
        let corners = self.corners(triangle).map(|corner| corner - point);
        let bounds = Bounds::of(corners);
        if bounds.distance_squared(DVec3::ZERO) > best.distance_squared {
            return;
        }
        let (distance_squared, weights) = nearest_to_origin(corners);
        if (distance_squared, triangle) < (best.distance_squared, best.triangle) {
            *best = Nearest { triangle, weights, distance_squared };
        }
    }
}

/// The squared distance and the barycentric weights of a triangle's point nearest to the origin.
pub(super) fn nearest_to_origin(corners @ [a, b, c]: [DVec3; 3]) -> (f64, [f64; 3]) {
    let measured = |weights: [f64; 3]| {
        ((a * weights[0] + b * weights[1] + c * weights[2]).length_squared(), weights)
    };
    let normal = (b - a).cross(c - a);
    let areas = [b.cross(c), c.cross(a), a.cross(b)].map(|part| part.dot(normal));
    let whole: f64 = areas.iter().sum();
    if whole > 0.0 && areas.iter().all(|&area| area >= 0.0) {
        return measured(areas.map(|area| area / whole));
    }
    let on_edge = |from: usize| {
        let (to, mut weights) = ((from + 1) % 3, [0.0; 3]);
        let along = corners[to] - corners[from];
        let share = -corners[from].dot(along) / along.length_squared();
        weights[to] = if share > 0.0 { share.min(1.0) } else { 0.0 };
        weights[from] = 1.0 - weights[to];
        measured(weights)
    };
    [1, 2]
        .map(on_edge)
        .into_iter()
        .fold(on_edge(0), |best, other| if other.0 < best.0 { other } else { best })
}
