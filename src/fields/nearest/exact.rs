//! One triangle's nearest point in f64, with only operations that every machine rounds alike.

use glam::DVec3;

use crate::base::simd::three;

/// The nearest point so far. The lowest triangle wins a tie.
#[derive(Clone, Copy)]
pub(crate) struct Nearest {
    pub distance_squared: f64,
    pub triangle: u32,
    pub weights: [f64; 3],
    /// The squared distance of the next nearest triangle.
    pub rival: f64,
}

impl Nearest {
    pub const NONE: Self = Self {
        distance_squared: f64::INFINITY,
        triangle: 0,
        weights: [1.0, 0.0, 0.0],
        rival: f64::INFINITY,
    };

    #[inline]
    pub fn try_triangle(&mut self, triangle: u32, [a, b, c]: [DVec3; 3], point: DVec3) {
        let (distance_squared, weights) = nearest_to_origin([a - point, b - point, c - point]);
        if (distance_squared, triangle) < (self.distance_squared, self.triangle) {
            *self = Self { distance_squared, triangle, weights, rival: self.distance_squared };
        } else if distance_squared < self.rival {
            self.rival = distance_squared;
        }
    }
}

/// The squared distance and the barycentric weights of a triangle's point nearest to the origin.
#[inline]
pub(crate) fn nearest_to_origin(corners @ [a, b, c]: [DVec3; 3]) -> (f64, [f64; 3]) {
    let measured = |weights: [f64; 3]| {
        ((a * weights[0] + b * weights[1] + c * weights[2]).length_squared(), weights)
    };
    let normal = (b - a).cross(c - a);
    let areas = DVec3::new(b.cross(c).dot(normal), c.cross(a).dot(normal), a.cross(b).dot(normal));
    let whole = areas.element_sum();
    if whole > 0.0 && areas.cmpge(DVec3::ZERO).all() {
        return measured((areas / whole).into());
    }
    let [first, second, third] = three(
        #[inline(always)]
        |from| {
            let (to, mut weights) = ((from + 1) % 3, [0.0; 3]);
            let along = corners[to] - corners[from];
            let share = -corners[from].dot(along) / along.length_squared();
            weights[to] = if share > 0.0 { share.min(1.0) } else { 0.0 };
            weights[from] = 1.0 - weights[to];
            measured(weights)
        },
    );
    let best = if second.0 < first.0 { second } else { first };
    if third.0 < best.0 { third } else { best }
}
