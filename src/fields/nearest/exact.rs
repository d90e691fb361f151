//! One triangle's nearest point in f64, with only operations that every machine rounds alike.

use glam::DVec3;

/// The squared distance and the barycentric weights of a triangle's point nearest to the origin.
pub(crate) fn nearest_to_origin(corners @ [a, b, c]: [DVec3; 3]) -> (f64, [f64; 3]) {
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
