//! The box that cuts a surface off: its bounding box, or a turned one if the rims lie on that.

use glam::{DMat3, DVec3};

use crate::inside::parts::Hole;
use crate::inside::space::{OBLIQUE, Space};
use crate::mesh::bounds::Bounds;

/// A rim this near a side of the box lies on it. Smoothing pulls an isosurface in by about so much.
const ON_SIDE: f64 = 4e-3;
/// About how many planes are tried as a side of a turned box, and on how many of the rims' edges.
const CANDIDATES: usize = 96;
const MOST_EDGES: usize = 4096;

/// A side is an axis, doubled, plus 1 for the far one.
#[derive(Clone, Copy)]
pub(in crate::inside) struct Frame {
    /// Its columns are the box's axes.
    axes: DMat3,
    /// Along those.
    pub bounds: Bounds,
}

impl Frame {
    pub fn upright(space: &Space) -> Self {
        Self { axes: DMat3::IDENTITY, bounds: Bounds { low: DVec3::ZERO, high: space.extent() } }
    }

    /// `holes` must be in an order that does not depend on the faces'.
    pub fn of(space: &Space, holes: &[&Hole]) -> Self {
        let upright = Self::upright(space);
        let held =
            |frame: &Self| holes.iter().map(|hole| frame.length_on_sides(space, hole)).sum::<f64>();
        let length: f64 = holes.iter().map(|hole| hole.perimeter).sum();
        if held(&upright) >= 0.9 * length {
            return upright;
        }
        let axes = turned_axes(space, holes);
        let corners = space.mesh.triangles().as_flattened().iter();
        let turned = Self {
            axes,
            bounds: Bounds::of(corners.map(|&corner| axes.transpose() * space.at(corner))),
        };
        if held(&turned) > held(&upright) + 0.05 * length { turned } else { upright }
    }

    pub fn to_local(self, point: DVec3) -> DVec3 {
        self.axes.transpose() * point
    }

    pub fn to_space(self, local: DVec3) -> DVec3 {
        self.axes * local
    }

    /// The two sides that face most nearly along a direction, and against it.
    pub fn sides_across(&self, direction: DVec3) -> std::ops::Range<usize> {
        let axis = self.to_local(direction).abs().max_position();
        2 * axis..2 * axis + 2
    }

    /// Where a side lies along its axis.
    pub fn level(&self, side: usize) -> f64 {
        [self.bounds.low, self.bounds.high][side % 2][side / 2]
    }

    pub fn distance(&self, local: DVec3, side: usize) -> f64 {
        (local[side / 2] - self.level(side)).abs()
    }

    /// How much of a rim lies on some of the sides.
    pub fn length_on(
        &self,
        space: &Space,
        hole: &Hole,
        sides: impl Iterator<Item = usize> + Clone,
    ) -> f64 {
        let lies_on = |ends: &[DVec3; 2]| {
            sides.clone().any(|side| {
                ends.iter().all(|&end| self.distance(self.to_local(end), side) <= ON_SIDE)
            })
        };
        hole.edges(space).filter(lies_on).map(|[from, to]| from.distance(to)).sum()
    }

    pub fn length_on_sides(&self, space: &Space, hole: &Hole) -> f64 {
        self.length_on(space, hole, 0..6)
    }
}

/// Axes such that as much of the rims as can be lies in the planes that bound them.
fn turned_axes(space: &Space, holes: &[&Hole]) -> DMat3 {
    let count: usize = holes.iter().map(|hole| hole.ring.len()).sum();
    let edges: Vec<_> = holes
        .iter()
        .flat_map(|hole| hole.edges(space))
        .step_by(count.div_ceil(MOST_EDGES).max(1))
        .collect();
    let corners =
        holes.iter().flat_map(|hole| (0..hole.ring.len()).map(move |at| (&hole.ring, at)));
    let normal = |(ring, at): (&Vec<u32>, usize)| {
        let apart = ring.len().div_ceil(16);
        let [a, b, c] = [0, 1, 2].map(|step| space.at(ring[(at + step * apart) % ring.len()]));
        (b - a).cross(c - a).try_normalize()
    };
    let normals: Vec<_> =
        corners.step_by(count.div_ceil(CANDIDATES).max(1)).filter_map(normal).collect();
    let held = |normal: &DVec3| {
        let heights = || {
            edges.iter().map(|ends| (ends.map(|end| end.dot(*normal)), ends[0].distance(ends[1])))
        };
        let (low, high) = heights().fold((f64::MAX, f64::MIN), |(low, high), ([a, b], _)| {
            (low.min(a).min(b), high.max(a).max(b))
        });
        let lies_on =
            |&([a, b], _): &([f64; 2], f64)| a.max(b) - low < 1e-5 || high - a.min(b) < 1e-5;
        heights().filter(lies_on).map(|edge| edge.1).sum::<f64>()
    };
    let best = |normals: &mut dyn Iterator<Item = DVec3>| {
        normals
            .map(|normal| (held(&normal), normal))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|best| best.1)
    };
    let first = best(&mut normals.iter().copied()).unwrap_or(DVec3::Z);
    let second = best(&mut normals.iter().copied().filter(|normal| normal.dot(first).abs() < 1e-3))
        .unwrap_or(OBLIQUE);
    let second = second.reject_from_normalized(first).normalize_or(first.any_orthonormal_vector());
    DMat3::from_cols(first, second, first.cross(second))
}
