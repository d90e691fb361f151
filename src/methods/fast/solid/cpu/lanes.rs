//! The rule of `exact::solid::triangle` for many small triangles at once, in 32-bit lanes.

use fearless_simd::prelude::*;

use crate::base::simd::Ints;
use crate::exact::solid::crossing::{DOWNWARD_SHIFT, part_of_crossings};
use crate::grid::lanes::Corners;
use crate::grid::lattice::{HALF_VOXEL, LATTICE_BITS, VOXEL};

/// The largest extent of a small triangle on any axis, in lattice steps. Its edge functions then stay
/// below 2³⁰, and a 32-bit float finds its crossings to well within one step.
const SMALL_EXTENT: i32 = 1 << 14;

/// The columns in triangles' bounding boxes, within some rectangle.
#[derive(Clone, Copy)]
pub(super) struct Boxes<S: Simd, V: Ints<S>> {
    pub start: [V; 2],
    pub size: [V; 2],
    /// Lanes whose box holds a column and is not below every centre.
    pub occupied: V::Mask,
    pub small: V::Mask,
}

impl<S: Simd, V: Ints<S>> Boxes<S, V> {
    #[inline(always)]
    pub fn new(corners: &Corners<V>, start: [i32; 2], end: [i32; 2]) -> Self {
        let [low, high] = corners.bounds();
        let first = [centres_below(low[0]).max(start[0]), centres_below(low[1]).max(start[1])];
        let size = [
            centres_below(high[0]).min(end[0]) - first[0],
            centres_below(high[1]).min(end[1]) - first[1],
        ];
        let extent = (high[0] - low[0]).max(high[1] - low[1]).max(high[2] - low[2]);
        Self {
            start: first,
            size,
            occupied: size[0].min(size[1]).simd_gt(0) & high[2].simd_ge(HALF_VOXEL),
            small: extent.simd_le(SMALL_EXTENT),
        }
    }
}

/// A triangle in each lane, ready for probing. Weights are those of the second and third corner.
#[derive(Clone, Copy)]
pub(super) struct Triangles<S: Simd> {
    /// The weights at the box's first column, and their change per column along x and y.
    weights: [S::i32s; 2],
    per_x: [S::i32s; 2],
    per_y: [S::i32s; 2],
    /// Twice the area; 0 for a triangle seen edge on, which then covers nothing.
    area: S::i32s,
    /// What each weight must exceed: -1 where its edge wins ties, else 0.
    thresholds: [S::i32s; 3],
    base: S::i32s,
    rises: [S::i32s; 2],
    rises_per_area: [S::f32s; 2],
    height_threshold: S::i32s,
    /// The crossing's sign bit, in place.
    sign: S::i32s,
}

impl<S: Simd> Triangles<S> {
    #[inline(always)]
    pub fn new(simd: S, corners: &Corners<S::i32s>, boxes: &Boxes<S, S::i32s>) -> Self {
        let [a, b, c] = corners.0;
        let b = [b[0] - a[0], b[1] - a[1], b[2] - a[2]];
        let c = [c[0] - a[0], c[1] - a[1], c[2] - a[2]];
        let signed_area = b[0] * c[1] - b[1] * c[0];
        // Negating the weights of a clockwise triangle does the work of swapping two corners.
        let flip = signed_area >> 31;
        let along_x = [(c[1] ^ flip) - flip, flip - (b[1] ^ flip)];
        let along_y = [flip - (c[0] ^ flip), (b[0] ^ flip) - flip];
        let x = (boxes.start[0] << LATTICE_BITS) + HALF_VOXEL - a[0];
        let y = (boxes.start[1] << LATTICE_BITS) + HALF_VOXEL - a[1];
        let area = signed_area.abs();
        let per_area = S::f32s::splat(simd, 1.0) / area.to_float::<S::f32s>();
        Self {
            weights: [along_x[0] * x + along_y[0] * y, along_x[1] * x + along_y[1] * y],
            per_x: [along_x[0] << LATTICE_BITS, along_x[1] << LATTICE_BITS],
            per_y: [along_y[0] << LATTICE_BITS, along_y[1] << LATTICE_BITS],
            area,
            thresholds: [
                threshold(-along_x[0] - along_x[1], -along_y[0] - along_y[1]),
                threshold(along_x[0], along_y[0]),
                threshold(along_x[1], along_y[1]),
            ],
            base: a[2],
            rises: [b[2], c[2]],
            rises_per_area: [
                b[2].to_float::<S::f32s>() * per_area,
                c[2].to_float::<S::f32s>() * per_area,
            ],
            height_threshold: threshold(
                along_x[0] * b[2] + along_x[1] * c[2],
                along_y[0] * b[2] + along_y[1] * c[2],
            ),
            sign: flip & (1 << DOWNWARD_SHIFT),
        }
    }

    /// The weights some columns on from the box's first.
    #[inline(always)]
    pub fn weights_at(&self, dx: S::i32s, dy: S::i32s) -> [S::i32s; 2] {
        let Self { weights, per_x, per_y, .. } = *self;
        [weights[0] + per_x[0] * dx + per_y[0] * dy, weights[1] + per_x[1] * dx + per_y[1] * dy]
    }

    /// Bit x + 4y for each of the 4×4 columns from the box's first on that is not covered.
    #[inline(always)]
    pub fn missed_columns(&self, simd: S) -> S::i32s {
        let Self { weights: [b, c], per_x, per_y, thresholds, .. } = *self;
        // Adding the complement of a threshold leaves a weight negative unless it exceeded it.
        let mut row = [self.area - b - c + !thresholds[0], b + !thresholds[1], c + !thresholds[2]];
        let (first_per_x, first_per_y) = (per_x[0] + per_x[1], per_y[0] + per_y[1]);
        let mut missed = S::i32s::splat(simd, 0);
        for y in 0..4 {
            let mut margins = row;
            for x in 0..4 {
                missed |= (margins[0] | margins[1] | margins[2]) >> 31 & 1 << (x + 4 * y);
                margins = [margins[0] - first_per_x, margins[1] + per_x[0], margins[2] + per_x[1]];
            }
            row = [row[0] - first_per_y, row[1] + per_y[0], row[2] + per_y[1]];
        }
        missed
    }

    /// The crossings of covered columns, and which of them are above some centre.
    #[inline(always)]
    pub fn crossings(
        &self,
        [b, c]: [S::i32s; 2],
        [x, y]: [S::i32s; 2],
        depth: i32,
    ) -> (S::i32s, S::mask32s) {
        // The offset makes truncation round to the nearest step.
        const OFFSET: i32 = 2 * SMALL_EXTENT;
        let estimate = b.to_float::<S::f32s>() * self.rises_per_area[0]
            + c.to_float::<S::f32s>() * self.rises_per_area[1]
            + (OFFSET as f32 + 0.5);
        let rise = estimate.to_int::<S::i32s>() - OFFSET;
        let residual = b * self.rises[0] + c * self.rises[1] - rise * self.area;
        let height = self.base + rise - residual.simd_gt(self.height_threshold).to_vector();
        let z = ((height - (HALF_VOXEL + 1)) >> LATTICE_BITS).min(depth - 1);
        (
            part_of_crossings(x, 0) | part_of_crossings(y, 1) | part_of_crossings(z, 2) | self.sign,
            z.simd_ge(0),
        )
    }
}

/// -1 where a linear value grows on moving by (ε, ε²), else 0.
#[inline(always)]
pub(super) fn threshold<S: Simd, V: Ints<S>>(along_x: V, along_y: V) -> V {
    along_x.simd_eq(0).select(along_y, along_x).simd_gt(0).to_vector()
}

#[inline(always)]
fn centres_below<S: Simd, V: Ints<S>>(coordinate: V) -> V {
    (coordinate + (VOXEL - HALF_VOXEL - 1)) >> LATTICE_BITS
}
