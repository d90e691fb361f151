//! The exact rule for which columns a triangle covers, and where it crosses them.
//!
//! Rays leave voxel centres along +z. Ties are broken by moving the centre by (ε, ε², ε³), so
//! two triangles that share an edge never both cover a column on it, and never both miss it.
//! `methods/fast/solid/cpu/lanes.rs` and the shaders apply the same rule.

use std::ops::Range;

use super::crossing::crossing;
use crate::exact::int::Int;
use crate::grid::lattice::{HALF_VOXEL, LATTICE_BITS, VOXEL};
use crate::grid::tower::{Columns, TOWER_SIDE, Tower, tower_range};

/// A value that is linear in the column's x and y.
#[derive(Clone, Debug)]
pub(crate) struct Linear<T> {
    pub at_zero: T,
    pub per_x: T,
    pub per_y: T,
}

impl<T: Int> Linear<T> {
    /// Twice the signed area of `from`, `to` and the column's centre.
    fn edge(from: &[T; 3], to: &[T; 3]) -> Self {
        let (dx, dy) = (to[0].clone() - from[0].clone(), to[1].clone() - from[1].clone());
        let to_centre = |axis: usize| T::from(HALF_VOXEL) - from[axis].clone();
        Self {
            at_zero: dx.clone() * to_centre(1) - dy.clone() * to_centre(0),
            per_x: -dy * VOXEL.into(),
            per_y: dx * VOXEL.into(),
        }
    }

    #[inline]
    pub fn at(&self, x: i32, y: i32) -> T {
        self.at_zero.clone() + self.per_x.clone() * x.into() + self.per_y.clone() * y.into()
    }

    /// Whether moving by (ε, ε²) makes the value grow.
    #[inline]
    pub fn wins_ties(&self) -> bool {
        self.per_x.is_positive() || (self.per_x.is_zero() && self.per_y.is_positive())
    }
}

/// A triangle that has area when seen along z.
#[derive(Clone, Debug)]
pub(crate) struct Triangle<T> {
    /// The corners' barycentric weights times `area`. Corners run anticlockwise from above.
    pub(super) weights: [Linear<T>; 3],
    /// Twice the area.
    pub(super) area: T,
    pub(super) heights: [T; 3],
    /// Whether the corners, as given, ran clockwise.
    pub(super) downward: bool,
    /// The grid's columns within the bounding box.
    pub bounds: Columns,
}

impl<T: Int> Triangle<T> {
    /// `None` if the triangle is seen edge on, or its bounding box misses the grid's columns or
    /// lies below all centres.
    pub fn new(corners: [[T; 3]; 3], dims: [u32; 3]) -> Option<Self> {
        let bounds = columns_under(&corners, dims);
        if bounds.is_empty() || corners.iter().all(|corner| corner[2] < HALF_VOXEL.into()) {
            return None;
        }
        let [a, mut b, mut c] = corners;
        let from_a = |corner: &[T; 3], axis: usize| corner[axis].clone() - a[axis].clone();
        let area = from_a(&b, 0) * from_a(&c, 1) - from_a(&b, 1) * from_a(&c, 0);
        let downward = area.is_negative();
        if downward {
            std::mem::swap(&mut b, &mut c);
        }
        (!area.is_zero()).then(|| Self {
            weights: [Linear::edge(&b, &c), Linear::edge(&c, &a), Linear::edge(&a, &b)],
            area: area.abs(),
            heights: [a, b, c].map(|[_, _, z]| z),
            downward,
            bounds,
        })
    }

    /// For one row, exactly the columns of `within.x` that are covered. For several rows, a range
    /// that holds them all.
    #[inline]
    pub fn span(&self, within: &Columns) -> Range<i32> {
        let Range { mut start, mut end } = within.x.clone();
        for weight in &self.weights {
            let best_row =
                if weight.per_y.is_positive() { within.y.end - 1 } else { within.y.start };
            let margin = |x: i32| weight.at(x, best_row) - i32::from(!weight.wins_ties()).into();
            let (first, last) = (margin(start), margin(end - 1));
            // The sign changes between the ends, so the quotient is less than their distance.
            let steps = |margin: T| (margin / weight.per_x.abs()).to_i32().unwrap_or(0);
            match (first.is_negative(), last.is_negative()) {
                (false, false) => {}
                (false, true) => end = start + steps(first) + 1,
                (true, false) => start = end - steps(last) - 1,
                (true, true) => return start..start,
            }
        }
        start..end
    }

    /// Visits the towers that hold covered columns, and a few next to them.
    pub fn for_each_tower(&self, mut visit: impl FnMut(Tower)) {
        for y in tower_range(&self.bounds.y) {
            let strip = Columns { x: self.bounds.x.clone(), y: Tower { x: 0, y }.columns().y };
            let span = self.span(&strip.intersect(&self.bounds));
            if !span.is_empty() {
                tower_range(&span).for_each(|x| visit(Tower { x, y }));
            }
        }
    }

    /// Visits each row of a tower that has covered columns, with those columns.
    #[inline]
    pub fn for_each_row(&self, tower: Tower, mut visit: impl FnMut(i32, Range<i32>)) {
        let within = tower.columns().intersect(&self.bounds);
        if within.is_empty() {
            return;
        }
        for y in within.y {
            let span = self.span(&Columns { x: within.x.clone(), y: y..y + 1 });
            if !span.is_empty() {
                visit(y, span);
            }
        }
    }

    /// The crossing's height above the first corner, times `area`, with `at_zero` left out: for
    /// near triangles it would not fit.
    pub(super) fn slope(&self) -> Linear<T> {
        let rise = |corner: usize| self.heights[corner].clone() - self.heights[0].clone();
        let [_, b, c] = &self.weights;
        let combine = |b: &T, c: &T| b.clone() * rise(1) + c.clone() * rise(2);
        Linear {
            at_zero: T::zero(),
            per_x: combine(&b.per_x, &c.per_x),
            per_y: combine(&b.per_y, &c.per_y),
        }
    }
}

impl Triangle<i64> {
    pub fn near(corners: [[i32; 3]; 3], dims: [u32; 3]) -> Option<Self> {
        Self::new(i64::from_near(corners), dims)
    }

    /// Hands over the crossings in a tower, a row at a time. `depth` is the grid's size along z.
    ///
    /// A float estimate picks the nearest centre. The crossing's distance from that centre, times
    /// `area`, is below 2⁶¹, so computing it modulo 2⁶⁴ gives its exact sign.
    #[inline(always)]
    pub fn rasterize(&self, tower: Tower, depth: u32, mut emit: impl FnMut(&[u32])) {
        let slope = self.slope();
        let tie = i64::from(slope.wins_ties());
        let [base, b_height, c_height] = self.heights;
        let (b_rise, c_rise) = (b_height - base, c_height - base);
        let per_area = 1.0 / self.area as f64;
        let mut row = [0; TOWER_SIDE as usize];
        self.for_each_row(tower, |y, span| {
            let (b, c) = (self.weights[1].at(span.start, y), self.weights[2].at(span.start, y));
            let mut scaled = b.wrapping_mul(b_rise).wrapping_add(c.wrapping_mul(c_rise));
            let mut estimate =
                base as f64 + (b as f64 * b_rise as f64 + c as f64 * c_rise as f64) * per_area;
            let mut count = 0;
            for x in span {
                let nearest = estimate as i64 >> LATTICE_BITS;
                let centre = nearest * i64::from(VOXEL) + i64::from(HALF_VOXEL);
                let residual = scaled.wrapping_sub((centre - base).wrapping_mul(self.area));
                let below = (nearest + i64::from(residual + tie > 0)).min(depth.into());
                row[count] = crossing(x as u32, y as u32, (below - 1) as u32, self.downward);
                count += usize::from(below > 0);
                scaled = scaled.wrapping_add(slope.per_x);
                estimate += slope.per_x as f64 * per_area;
            }
            emit(&row[..count]);
        });
    }
}

/// The grid's columns within a triangle's bounding box.
#[inline]
pub(crate) fn columns_under<T: Int>(corners: &[[T; 3]; 3], dims: [u32; 3]) -> Columns {
    let range = |axis: usize| {
        let [a, b, c] = corners.each_ref().map(|corner| &corner[axis]);
        centres_below(a.min(b).min(c), dims[axis])..centres_below(a.max(b).max(c), dims[axis])
    };
    Columns { x: range(0), y: range(1) }
}

/// How many of the first `limit` voxel centres along an axis are below a lattice coordinate.
#[inline]
pub(crate) fn centres_below<T: Int>(coordinate: &T, limit: u32) -> i32 {
    (coordinate.within(limit as i32 * VOXEL).max(0) + HALF_VOXEL - 1) >> LATTICE_BITS
}
