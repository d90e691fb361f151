//! The optimal scanline method of Zhang et al. (2018), for lines that keep their true positions.
//!
//! With w the dominant axis and u, v the next two, the triangle is cut into closed slices one voxel
//! thick. A voxel that touches a slice either touches its outline or lies within it, and then spans
//! a whole scanline interval. So the edges, the base edges and the scanlines between them find
//! every voxel. `real.glsl` is the twin.

use std::array::from_fn;

use super::triangle::{LatticeTriangle, dominant_axis, normal, sorted_along};
use super::walk::{Ties, Walk};
use crate::grid::lattice::{HALF_VOXEL, LATTICE_BITS, VOXEL};

/// Visits the three edges, then the scanlines.
pub(super) fn for_each_line(corners: &LatticeTriangle, ties: Ties, mut visit: impl FnMut(Walk)) {
    for edge in 0..3 {
        visit(Walk::between(corners[edge], corners[(edge + 1) % 3], ties));
    }
    let Some(slope) = Slope::new(corners, ties) else { return };
    let (bottom, top) = (slope.corners[0][slope.w], slope.corners[2][slope.w]);
    let interval = slope.gradient.iter().map(|part| part.abs()).sum::<i64>() << LATTICE_BITS;
    for slice in (bottom - 1) >> LATTICE_BITS..=top >> LATTICE_BITS {
        let mut level = slope.level_at(slice * VOXEL).max(0);
        let ceiling = (slice + 1) * VOXEL;
        let last = if ceiling >= top { slope.levels[2] } else { slope.level_at(ceiling) };
        while level < last {
            visit(slope.scanline(slice, level));
            level += interval;
        }
        visit(slope.scanline(slice, last));
    }
}

/// A triangle with area. A point's level is `gradient · (point - corners[0])`, and a scanline is
/// the part of the triangle that has one level. Levels fit 58 bits.
struct Slope {
    w: usize,
    /// By rising level.
    corners: LatticeTriangle,
    levels: [i64; 3],
    /// The normal without its part along w; or, if nothing is left, the u axis.
    gradient: [i64; 3],
    /// The level gained in a lattice step along w; 0 for a flat triangle.
    rise: i64,
    /// The sign of what the nudge adds to a scanline's level.
    nudge: i64,
}

impl Slope {
    fn new(corners: &LatticeTriangle, ties: Ties) -> Option<Self> {
        let normal = normal(corners);
        let w = dominant_axis(normal);
        let downward = normal.map(|part| -part * normal[w].signum());
        let leading = downward.into_iter().find(|&part| part != 0)?;
        let (u, mut gradient) = ((w + 1) % 3, downward);
        gradient[w] = 0;
        let is_flat = gradient == [0; 3];
        gradient[u] += i64::from(is_flat);
        let corners = sorted_along(*corners, if is_flat { u } else { w });
        Some(Self {
            w,
            corners,
            levels: corners.map(|corner| level_of(gradient, corners[0], corner)),
            gradient,
            rise: if is_flat { 0 } else { -downward[w] },
            nudge: if ties == Ties::Nudged { leading.signum() } else { 0 },
        })
    }

    fn level_at(&self, height: i32) -> i64 {
        self.rise * i64::from(height - self.corners[0][self.w])
    }

    fn scanline(&self, slice: i32, level: i64) -> Walk {
        let (u, v) = ((self.w + 1) % 3, (self.w + 2) % 3);
        let [_, middle, top] = self.levels;
        let short_edge = if level < middle || middle == top { [0, 1] } else { [1, 2] };
        let (mut low, mut high) = ([slice; 3], [slice; 3]);
        for axis in [u, v] {
            let [a, b] = [[0, 2], short_edge].map(|edge| self.cells_at(edge, level, axis));
            (low[axis], high[axis]) = (a[0].min(b[0]), a[1].max(b[1]));
        }
        // Of the two ways along the line, the one on which a step along u raises the next corner's
        // level. That level, less the line's, is then the walk's error.
        let turn = if (self.gradient[u] < 0) == (self.gradient[v] < 0) { 1 } else { -1 };
        let mut direction = [0; 3];
        (direction[u], direction[v]) = (turn * self.gradient[v], -turn * self.gradient[u]);
        let mut walk = Walk::across(low, high, direction);
        let next_corner = from_fn(|axis| walk.next_plane(axis));
        walk.error[u] =
            2 * (level_of(self.gradient, self.corners[0], next_corner) - level) - self.nudge;
        walk
    }

    /// Along one axis, the first and last voxel that touch the point of an edge with this level.
    #[inline]
    fn cells_at(&self, [from, to]: [usize; 2], level: i64, axis: usize) -> [i32; 2] {
        let (part, whole) = (level - self.levels[from], self.levels[to] - self.levels[from]);
        let start = self.corners[from][axis];
        let length = self.corners[to][axis] - start;
        // The estimate only picks a plane within a voxel of the point; the side of it is exact.
        let estimate = (length as f32 * (part as f32 / whole as f32)) as i32;
        let plane = (start + estimate + HALF_VOXEL) >> LATTICE_BITS;
        let side = i128::from(part) * i128::from(length)
            - i128::from(whole) * i128::from(plane * VOXEL - start);
        [plane - i32::from(side <= 0), plane - i32::from(side < 0)]
    }
}

#[inline]
fn level_of(gradient: [i64; 3], origin: [i32; 3], point: [i32; 3]) -> i64 {
    (0..3).map(|axis| gradient[axis] * i64::from(point[axis] - origin[axis])).sum()
}
