//! Cutting a triangle along the planes between voxels.

use std::ops::Range;

use fearless_simd::f64x4;
use fearless_simd::prelude::*;
use glam::DVec3;

use crate::base::simd::three;

/// A box cuts a triangle to at most nine corners. Rounding may add some that span no area.
const MOST_CORNERS: usize = 16;

/// With a fourth number that is 0, so as to fill a SIMD register.
pub(super) type Corner = [f64; 4];

/// Flat and convex, in voxels.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub(super) struct Polygon {
    corners: [Corner; MOST_CORNERS],
    len: usize,
}

impl Default for Polygon {
    fn default() -> Self {
        Self { corners: [[0.0; 4]; MOST_CORNERS], len: 0 }
    }
}

/// The polygons that cutting along one axis needs.
pub(super) type Offcuts = [Polygon; 3];

/// The whole number at or below a coordinate, or -1 for any below 0.
#[inline(always)]
pub(super) fn cell_of(coordinate: f64) -> i32 {
    if coordinate < 0.0 { -1 } else { coordinate as i32 }
}

impl Polygon {
    #[inline(always)]
    pub fn set(&mut self, triangle: [DVec3; 3]) {
        self.corners[..3].copy_from_slice(&three(|at| triangle[at].extend(0.0).to_array()));
        self.len = 3;
    }

    #[inline(always)]
    pub fn corners(&self) -> &[Corner] {
        &self.corners[..self.len.min(MOST_CORNERS)]
    }

    /// The least and the greatest coordinate.
    #[inline(always)]
    pub fn extent<const AXIS: usize>(&self) -> [f64; 2] {
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for corner in self.corners() {
            low = if corner[AXIS] < low { corner[AXIS] } else { low };
            high = if corner[AXIS] > high { corner[AXIS] } else { high };
        }
        [low, high]
    }

    /// Hands over its part in each of some slabs, which are `width` thick. One that lies between two
    /// belongs to the higher. With `is_open`, the last slab reaches on without end.
    #[inline(always)]
    pub fn cut<const AXIS: usize>(
        &self,
        simd: impl Simd,
        slabs: Range<i32>,
        (width, is_open): (f64, bool),
        [part, rest, next]: &mut Offcuts,
        mut take: impl FnMut(i32, &Self),
    ) {
        let [low, high] = self.extent::<AXIS>();
        let lowest = cell_of(low / width).min(if is_open { slabs.end - 1 } else { slabs.end });
        let mut slab = lowest.max(slabs.start);
        if slab >= slabs.end || (lowest < slab && high <= f64::from(slab) * width) {
            return;
        }
        let (mut rest, mut next, mut is_cut) = (rest, next, lowest < slab);
        if is_cut {
            self.split::<AXIS>(simd, f64::from(slab) * width, part, rest);
        }
        loop {
            let (whole, end) = (if is_cut { &*rest } else { self }, f64::from(slab + 1) * width);
            let is_last = high <= end || (is_open && slab + 1 == slabs.end);
            if !is_last {
                whole.split::<AXIS>(simd, end, part, next);
            }
            take(slab, if is_last { whole } else { part });
            slab += 1;
            if is_last || slab == slabs.end {
                return;
            }
            (rest, next, is_cut) = (next, rest, true);
        }
    }

    /// Which side a corner is on cannot be predicted, so each is written to both, and kept by one.
    #[inline(always)]
    fn split<const AXIS: usize>(
        &self,
        simd: impl Simd,
        at: f64,
        below: &mut Self,
        above: &mut Self,
    ) {
        let Some(last) = self.corners().last() else { return };
        let (mut from, mut before, mut low, mut high) =
            (f64x4::load_array_ref(simd, last), last[AXIS], 0, 0);
        for corner in self.corners() {
            let (to, is_below) = (f64x4::load_array_ref(simd, corner), corner[AXIS] < at);
            let crosses = usize::from((before < at) != is_below);
            let between = from + (to - from) * ((at - before) / (corner[AXIS] - before));
            between.store_array(&mut below.corners[low % MOST_CORNERS]);
            between.store_array(&mut above.corners[high % MOST_CORNERS]);
            (low, high) = (low + crosses, high + crosses);
            to.store_array(&mut below.corners[low % MOST_CORNERS]);
            to.store_array(&mut above.corners[high % MOST_CORNERS]);
            (low, high) = (low + usize::from(is_below), high + usize::from(!is_below));
            (from, before) = (to, corner[AXIS]);
        }
        (below.len, above.len) = (low, high);
    }
}
