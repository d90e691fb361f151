//! Where vertical lines cross a triangle, and a voxel's share by many such lines.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::polygon::cell_of;
use crate::exact::solid::Rule;

/// Lines through a column of voxels. They form a rank-1 lattice: each has an x and a y of its own, and
/// no plane's share of them is off by more than about 0.03.
const LINES: usize = 256;
const LATTICE_STEP: usize = 157;
/// No round coordinate or diagonal lies on a line.
const OFFSET: DVec2 = DVec2::new(0.487_193, 0.519_871);

/// A triangle as vertical lines meet it. Of two that share an edge, exactly one gets a line through it.
pub(super) struct Sheet {
    /// Each from its lesser end, so that both triangles compute the same: that end, the way to the
    /// other, and -1 if the triangle runs against that.
    edges: [(DVec2, DVec2, f64); 3],
    /// Of the corner opposite each edge.
    heights: [f64; 3],
}

impl Sheet {
    #[inline(always)]
    pub fn new([a, b, c]: [DVec3; 3]) -> Self {
        let edge = |from: DVec3, to: DVec3| match (from.x, from.y) <= (to.x, to.y) {
            true => (from.xy(), (to - from).xy(), 1.0),
            false => (to.xy(), (from - to).xy(), -1.0),
        };
        Self { edges: [edge(b, c), edge(c, a), edge(a, b)], heights: [a.z, b.z, c.z] }
    }

    /// The height at which a line crosses, and 1 if the triangle faces up or else -1.
    #[inline(always)]
    pub fn crossing(&self, line: DVec2) -> Option<(f64, i32)> {
        let (mut weights, mut on_left) = ([0.0; 3], 0);
        for (weight, &(start, along, sign)) in weights.iter_mut().zip(&self.edges) {
            let side = along.perp_dot(line - start);
            on_left += i32::from((side >= 0.0) == (sign > 0.0));
            *weight = side.abs();
        }
        let ([u, v, w], [a, b, c]) = (weights, self.heights);
        (on_left % 3 == 0 && u + v + w > 0.0)
            .then(|| (a + (v * (b - a) + w * (c - a)) / (u + v + w), on_left / 3 * 2 - 1))
    }
}

/// Means over the lines through a voxel.
#[derive(Clone, Copy, Default)]
pub(super) struct Means {
    pub winding: f64,
    pub inside: f64,
}

/// The crossings of one column's lines.
pub(super) struct Lines(Vec<Vec<(f64, i32)>>);

impl Default for Lines {
    fn default() -> Self {
        Self(vec![Vec::new(); LINES])
    }
}

impl Lines {
    /// `corner` is the column's.
    pub fn add(&mut self, corner: DVec2, triangle @ [a, b, c]: [DVec3; 3]) {
        let sheet = Sheet::new(triangle);
        let line_at = |x: f64| cell_of((x - corner.x) * LINES as f64).clamp(0, LINES as i32 - 1);
        for line in line_at(a.x.min(b.x).min(c.x))..=line_at(a.x.max(b.x).max(c.x)) {
            let place = DVec2::new(line.into(), (line as usize * LATTICE_STEP % LINES) as f64);
            if let Some(crossing) = sheet.crossing(corner + (place + OFFSET) / LINES as f64) {
                self.0[line as usize].push(crossing);
            }
        }
    }

    /// For voxels at falling heights. It forgets the crossings.
    pub fn measure(&mut self, rule: Rule, voxels: &mut [(u32, Means)]) {
        for crossings in &mut self.0 {
            crossings.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
            let (mut winding, mut rest) = (0, crossings.drain(..).peekable());
            for (z, means) in &mut *voxels {
                let (floor, mut top) = (f64::from(*z), f64::from(*z + 1));
                let mut reach = |height: f64, winding: i32| {
                    let length = (top - height).max(0.0) / LINES as f64;
                    let is_inside =
                        if rule == Rule::Parity { winding % 2 != 0 } else { winding != 0 };
                    means.winding += length * f64::from(winding);
                    means.inside += if is_inside { length } else { 0.0 };
                    top = top.min(height);
                };
                while let Some((height, sign)) = rest.next_if(|crossing| crossing.0 > floor) {
                    reach(height, winding);
                    winding += sign;
                }
                reach(floor, winding);
            }
        }
    }
}
