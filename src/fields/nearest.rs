//! The nearest point of a mesh, by a bounding-volume hierarchy.
//!
//! Only additions, products and quotients of f64 decide, and the lowest triangle wins a tie, so the
//! answer is the same on every machine.

use glam::DVec3;
use rayon::prelude::*;

const LEAF_TRIANGLES: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Nearest {
    pub triangle: u32,
    pub weights: [f64; 3],
    distance_squared: f64,
}

#[derive(Clone, Copy, Default)]
struct Bounds(DVec3, DVec3);

impl Bounds {
    const NONE: Self = Self(DVec3::INFINITY, DVec3::NEG_INFINITY);

    fn with(self, point: DVec3) -> Self {
        Self(self.0.min(point), self.1.max(point))
    }

    fn distance_squared(&self, point: DVec3) -> f64 {
        (self.0 - point).max(point - self.1).max(DVec3::ZERO).length_squared()
    }
}

/// A balanced tree over `order`. A node over n leaves is followed by the 2·(n/2) - 1 nodes of its
/// first half, and then by those of its second.
pub(super) struct Hierarchy<'a> {
    points: &'a [DVec3],
    triangles: &'a [[u32; 3]],
    order: Vec<u32>,
    nodes: Vec<Bounds>,
}

/// A node, and the leaves under it.
#[derive(Clone, Copy)]
struct Branch {
    node: usize,
    first_leaf: usize,
    leaves: usize,
}

impl<'a> Hierarchy<'a> {
    pub fn new(points: &'a [DVec3], triangles: &'a [[u32; 3]]) -> Self {
        let mut tree = Self { points, triangles, order: Vec::new(), nodes: Vec::new() };
        let centre = |triangle| {
            (tree.corners(triangle).iter().sum::<DVec3>().as_vec3().to_array(), triangle)
        };
        let mut centres: Vec<_> = (0..triangles.len() as u32).into_par_iter().map(centre).collect();
        let mut nodes = vec![Bounds::default(); 2 * triangles.len().div_ceil(LEAF_TRIANGLES) - 1];
        tree.split(&mut centres, &mut nodes);
        (tree.order, tree.nodes) = (centres.iter().map(|entry| entry.1).collect(), nodes);
        tree
    }

    fn corners(&self, triangle: u32) -> [DVec3; 3] {
        self.triangles[triangle as usize].map(|corner| self.points[corner as usize])
    }

    fn split(&self, centres: &mut [([f32; 3], u32)], nodes: &mut [Bounds]) {
        let half = centres.len().div_ceil(LEAF_TRIANGLES) / 2;
        if half == 0 {
            nodes[0] = centres
                .iter()
                .flat_map(|entry| self.corners(entry.1))
                .fold(Bounds::NONE, Bounds::with);
            return;
        }
        let spread = centres.iter().map(|entry| DVec3::from(entry.0.map(f64::from)));
        let Bounds(low, high) =
            spread.step_by(1 + centres.len() / 64).fold(Bounds::NONE, Bounds::with);
        let axis = (high - low).max_position();
        let by_place = |a: &([f32; 3], u32), b: &([f32; 3], u32)| {
            a.0[axis].total_cmp(&b.0[axis]).then(a.1.cmp(&b.1))
        };
        centres.select_nth_unstable_by(half * LEAF_TRIANGLES, by_place);

        let (first, second) = centres.split_at_mut(half * LEAF_TRIANGLES);
        let (first_nodes, second_nodes) = nodes[1..].split_at_mut(2 * half - 1);
        rayon::join(|| self.split(first, first_nodes), || self.split(second, second_nodes));
        nodes[0] = nodes[1].with(nodes[2 * half].0).with(nodes[2 * half].1);
    }

    /// A good `guess`, such as the answer for the voxel before, prunes most of the search.
    pub fn nearest(&self, point: DVec3, guess: u32) -> Nearest {
        let mut best =
            Nearest { triangle: guess, weights: [1.0, 0.0, 0.0], distance_squared: f64::INFINITY };
        self.try_triangle(guess, point, &mut best);
        let leaves = self.order.len().div_ceil(LEAF_TRIANGLES);
        self.search(Branch { node: 0, first_leaf: 0, leaves }, point, &mut best);
        best
    }

    fn search(
        &self,
        Branch { node, first_leaf, leaves }: Branch,
        point: DVec3,
        best: &mut Nearest,
    ) {
        let half = leaves / 2;
        if half == 0 {
            let triangles = self.order[first_leaf * LEAF_TRIANGLES..].iter().take(LEAF_TRIANGLES);
            return triangles.for_each(|&triangle| self.try_triangle(triangle, point, best));
        }
        let mut halves = [
            Branch { node: node + 1, first_leaf, leaves: half },
            Branch { node: node + 2 * half, first_leaf: first_leaf + half, leaves: leaves - half },
        ]
        .map(|branch| (self.nodes[branch.node].distance_squared(point), branch));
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
        let bounds = corners.into_iter().fold(Bounds::NONE, Bounds::with);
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
fn nearest_to_origin(corners @ [a, b, c]: [DVec3; 3]) -> (f64, [f64; 3]) {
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
