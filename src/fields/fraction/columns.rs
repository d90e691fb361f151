//! Where vertical lines cross a triangle, and a voxel's share by many such lines.

use fearless_simd::prelude::*;
use fearless_simd::{f64x4, i64x4};
use glam::{DVec2, DVec3, Vec3Swizzles};

use super::polygon::cell_of;
use crate::base::simd::three;
use crate::exact::solid::Rule;
use crate::octree::block::set_bits;

/// Lines through a column of voxels. They form a rank-1 lattice: each has an x and a y of its own, and
/// no plane's share of them is off by more than about 0.03.
const LINES: usize = 256;
const LATTICE_STEP: usize = 157;
/// No round coordinate or diagonal lies on a line.
const OFFSET: DVec2 = DVec2::new(0.487_193, 0.519_871);

/// The x and the y of each four lines.
static PLACES: [[[f64; 4]; 2]; LINES / 4] = {
    let (mut places, mut line) = ([[[0.0; 4]; 2]; LINES / 4], 0);
    while line < LINES {
        places[line / 4][0][line % 4] = (line as f64 + OFFSET.x) / LINES as f64;
        places[line / 4][1][line % 4] =
            ((line * LATTICE_STEP % LINES) as f64 + OFFSET.y) / LINES as f64;
        line += 1;
    }
    places
};

/// A triangle as vertical lines meet it. Of two that share an edge, exactly one gets a line through it.
pub(super) struct Sheet {
    /// Each from its lesser end, so that both triangles compute the same: that end, the way to the
    /// other, and -1 if the triangle runs against that.
    edges: [(DVec2, DVec2, i64); 3],
    /// Of the corner opposite each edge.
    heights: [f64; 3],
}

impl Sheet {
    #[inline(always)]
    pub fn new([a, b, c]: [DVec3; 3]) -> Self {
        let edge = |from: DVec3, to: DVec3| match (from.x, from.y) <= (to.x, to.y) {
            true => (from.xy(), (to - from).xy(), 0),
            false => (to.xy(), (from - to).xy(), -1),
        };
        Self { edges: [edge(b, c), edge(c, a), edge(a, b)], heights: [a.z, b.z, c.z] }
    }

    /// For four lines: the height at which each crosses, and 1 if the triangle faces up there, -1 if down,
    /// and 0 if the line misses.
    #[inline(always)]
    pub fn crossings<S: Simd>(&self, simd: S, xs: [f64; 4], ys: [f64; 4]) -> (f64x4<S>, i64x4<S>) {
        let (x, y) = (f64x4::load_array(simd, xs), f64x4::load_array(simd, ys));
        let [(u, left_u), (v, left_v), (w, left_w)] = three(
            #[inline(always)]
            |edge| {
                let (start, along, flip) = self.edges[edge];
                let side = (y - start.y) * along.x - (x - start.x) * along.y;
                (side.abs(), side.simd_ge(0.0).to_vector() ^ flip)
            },
        );
        let ([a, b, c], whole) = (self.heights, u + v + w);
        let signs = (!(left_u | left_v | left_w) - (left_u & left_v & left_w))
            & whole.simd_gt(0.0).to_vector();
        ((v * (b - a) + w * (c - a)) / whole + a, signs)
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
    #[inline(always)]
    pub fn add(&mut self, simd: impl Simd, corner: DVec2, triangle @ [a, b, c]: [DVec3; 3]) {
        let sheet = Sheet::new(triangle);
        let four_at = |x: f64| {
            cell_of((x - corner.x) * (LINES / 4) as f64).clamp(0, LINES as i32 / 4 - 1) as usize
        };
        let fours = four_at(a.x.min(b.x).min(c.x))..four_at(a.x.max(b.x).max(c.x)) + 1;
        for (four, [xs, ys]) in fours.clone().zip(&PLACES[fours]) {
            let (heights, signs) =
                sheet.crossings(simd, xs.map(|x| x + corner.x), ys.map(|y| y + corner.y));
            for lane in set_bits(!signs.simd_eq(0).to_bitmask() & 15) {
                self.0[4 * four + lane].push((heights[lane], signs[lane] as i32));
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
                    means.winding += length * f64::from(winding);
                    means.inside += if rule.is_inside(winding.into()) { length } else { 0.0 };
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
