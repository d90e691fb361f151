//! The rule of `exact::solid::triangle` for a triangle of almost any size, a row to each lane.
//!
//! Each row's span comes straight from the edges, so a sliver costs no more than its rows. Heights
//! are stepped in fixed point, and worked out exactly only where they come close to a voxel's centre.
//! Rows run along x or along y, whichever makes less work.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f64x8, i32x8, mask32x8};

use super::lanes::{Boxes, threshold};
use crate::base::simd::three;
use crate::exact::solid::crossing::{DOWNWARD_SHIFT, crossing, part_of_crossings};
use crate::grid::lanes::{Corners, LANES, MOST_LANES, Packed, lane_numbers};
use crate::grid::lattice::{HALF_VOXEL, LATTICE_BITS, VOXEL};
use crate::grid::tower::TOWER_SIDE;

/// The largest extent, in lattice steps, at which an edge's margin changes by under 2³⁰ within a tower.
const MOST_EXTENT: i32 = 1 << 22;
/// A height is off by at most half a unit for each step from the box's corner, and by one there.
const TOLERANCE: i32 = TOWER_SIDE as i32 + 2;
/// Fixed-point terms below this are found to within a unit by 64-bit floats.
const MOST_TERM: f64 = (1u64 << 48) as f64;
/// Room for a row in each lane, across a tower.
pub(super) const ROOM: usize = MOST_LANES * TOWER_SIDE as usize;

type Lanes<T> = [T; LANES];

/// Eight triangles within their boxes. Pairs are along the rows, and then across them.
pub(super) struct Rows {
    /// The lanes, as bits, that this way suits. The others need 64-bit arithmetic throughout.
    pub suited: u64,
    corners: [[Lanes<i32>; 3]; 3],
    /// The axis that the rows run along.
    axis: Lanes<i32>,
    start: [Lanes<i32>; 2],
    size: [Lanes<i32>; 2],
    edges: [Edge; 3],
    /// In voxels above the centre of voxel `base`, with `fraction_bits`, and modulo 2³².
    height: Lanes<i32>,
    slopes: [Lanes<i32>; 2],
    base: Lanes<i32>,
    fraction_bits: u32,
    /// The crossing's sign bit, in place.
    sign: Lanes<i32>,
}

/// A column is inside if its margin is not negative.
#[derive(Clone, Copy, Default)]
struct Edge {
    /// At the box's first column.
    margin: Lanes<i32>,
    per_row: Lanes<i32>,
    /// How much it changes along a row, without its sign, and the inverse of that.
    step: Lanes<i32>,
    inverse: Lanes<f32>,
    /// 1 where it does not change, which keeps a margin of 0 on its side.
    is_level: Lanes<i32>,
    /// For the span's start and its end: 0 if the edge bounds it, and else more than a tower.
    spares: [Lanes<i32>; 2],
}

impl Rows {
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, corners: &Corners<i32x8<S>>, boxes: &Boxes<S, i32x8<S>>) -> Self {
        let ([a, b, c], [low, high]) = (corners.0, corners.bounds());
        let to_b = [wide(b[0] - a[0]), wide(b[1] - a[1]), wide(b[2] - a[2])];
        let to_c = [wide(c[0] - a[0]), wide(c[1] - a[1]), wide(c[2] - a[2])];
        let area = to_b[0] * to_c[1] - to_b[1] * to_c[0];
        let flip = narrow(area.max(-1.0).min(0.0));
        let first = [
            (boxes.start[0] << LATTICE_BITS) + HALF_VOXEL,
            (boxes.start[1] << LATTICE_BITS) + HALF_VOXEL,
        ];

        // A sliver has few columns, so it wants few rows. Others want rows that fill the lanes.
        let extents = [high[0] - low[0], high[1] - low[1], high[2] - low[2]];
        let columns = area.abs() * (0.5 / f64::from(VOXEL)) - wide(extents[0].min(extents[1]));
        let is_sliver = narrow(columns.max(-1.0).min(0.0)).simd_lt(0);
        let along_y = is_sliver & extents[0].simd_lt(extents[1])
            | !is_sliver & boxes.size[0].simd_gt(boxes.size[1]);

        let mut edges = [Edge::default(); 3];
        for (index, edge) in edges.iter_mut().enumerate() {
            let (from, to) = (corners.0[index], corners.0[(index + 1) % 3]);
            let slopes = [((from[1] - to[1]) ^ flip) - flip, ((to[0] - from[0]) ^ flip) - flip];
            let value = wide(slopes[0]) * wide(first[0] - from[0])
                + wide(slopes[1]) * wide(first[1] - from[1]);
            let value = value + wide(!threshold(slopes[0], slopes[1]));
            // Half a step more, and half a voxel less, makes rounding give the floor.
            let margin = (value + (0.5 - f64::from(HALF_VOXEL))) * (1.0 / f64::from(VOXEL));
            let [along, across] = turned(along_y, slopes);
            let along = load(simd, along);
            *edge = Edge {
                margin: narrow(margin.max(-f64::from(1 << 30)).min(f64::from(1 << 30))).into(),
                per_row: across,
                step: along.abs().into(),
                inverse: (f32x8::splat(simd, 1.0) / along.abs().to_float::<f32x8<S>>().max(1e-3))
                    .into(),
                is_level: (-along.simd_eq(0).to_vector()).into(),
                spares: [
                    (along.simd_le(0).to_vector() & 0xff).into(),
                    (along.simd_gt(0).to_vector() & 0xff).into(),
                ],
            };
        }

        let fits = extents[0].max(extents[1]).max(extents[2]).simd_le(MOST_EXTENT);
        let tallest = (extents[2] & fits.to_vector()).reduce_max() >> LATTICE_BITS;
        let fraction_bits = 31 - (tallest + 3).max(1 << 8).ilog2();
        let unit = f64::from(1 << fraction_bits);
        let per_area = f64x8::splat(simd, unit) / area;
        let slopes = [
            (to_b[2] * to_c[1] - to_b[1] * to_c[2]) * per_area,
            (to_b[0] * to_c[2] - to_b[2] * to_c[0]) * per_area,
        ];
        let base = (low[2] - (HALF_VOXEL + 1)) >> LATTICE_BITS;
        // A level triangle counts as below a centre that it passes through, so it is spared that tie.
        let above_base = wide(
            2 * (a[2] - (base << LATTICE_BITS) - HALF_VOXEL) + extents[2].simd_eq(0).to_vector(),
        );
        let height = above_base * (0.5 * unit)
            + slopes[0] * wide(first[0] - a[0])
            + slopes[1] * wide(first[1] - a[1]);
        let reach = wide((extents[0].max(extents[1]) >> LATTICE_BITS) + 1);
        // No area makes this infinite or not a number, and so fails too.
        let is_precise = ((slopes[0].abs() + slopes[1].abs()) * reach).simd_lt(MOST_TERM);
        Self {
            suited: fits.to_bitmask() & is_precise.to_bitmask(),
            corners: three(|corner| three(|axis| corners.0[corner][axis].into())),
            axis: (-along_y.to_vector()).into(),
            start: turned(along_y, boxes.start),
            size: turned(along_y, boxes.size),
            edges,
            height: (narrow(height * (1.0 / f64::from(VOXEL))) + TOLERANCE).into(),
            slopes: turned(along_y, [narrow(slopes[0]), narrow(slopes[1])]),
            base: base.into(),
            fraction_bits,
            sign: (flip & (1 << DOWNWARD_SHIFT)).into(),
        }
    }

    /// Adds the crossings of one triangle. `drain` must leave `found` with room for [`ROOM`] more.
    #[inline(always)]
    pub fn rasterize<S: Simd, const CAPACITY: usize>(
        &self,
        simd: S,
        lane: usize,
        depth: i32,
        found: &mut Packed<CAPACITY>,
        mut drain: impl FnMut(&mut Packed<CAPACITY>),
    ) {
        let lane = lane % LANES;
        let axis = self.axis[lane] as u32;
        let column_bits =
            if axis == 0 { crossing(63, 0, 0, false) } else { crossing(0, 63, 0, false) } as i32;
        let fraction = (1 << self.fraction_bits) - 1;
        let mut row: S::i32s = lane_numbers(simd);
        for _ in (0..self.size[1][lane]).step_by(S::i32s::LEN) {
            let [start, mut left] = self.spans::<S>(row, lane);
            if left.simd_gt(0).any_true() {
                drain(found);
                let per_column = self.slopes[0][lane];
                let mut height =
                    start * per_column + row * self.slopes[1][lane] + self.height[lane];
                let mut place = [start + self.start[0][lane], row + self.start[1][lane]];
                let fixed = part_of_crossings(place[1], 1 - axis) | self.sign[lane];
                let mut moving = part_of_crossings(place[0], axis);
                loop {
                    let covered = left.simd_gt(0);
                    let mut z = (height.cast_unsigned() >> self.fraction_bits).cast_signed()
                        + self.base[lane];
                    let close = covered & (height & fraction).simd_le(2 * TOLERANCE);
                    if close.any_true() {
                        let (place, depths) = (place, z);
                        let below = self.is_below(
                            lane,
                            [place[0].as_slice(), place[1].as_slice()],
                            depths.as_slice(),
                        );
                        z += S::i32s::from_slice(simd, &below[..S::i32s::LEN]) & close.to_vector();
                    }
                    let crossings = part_of_crossings(z.min(depth - 1), 2) | moving | fixed;
                    found.push([crossings], covered & z.simd_ge(0));
                    left -= 1;
                    if !left.simd_gt(0).any_true() {
                        break;
                    }
                    (height, place[0]) = (height + per_column, place[0] + 1);
                    moving = (moving - column_bits) & column_bits;
                }
            }
            row += S::i32s::LEN as i32;
        }
    }

    /// The first covered column of each row, counted in the box, and how many there are, if any.
    #[inline(always)]
    fn spans<S: Simd>(&self, row: S::i32s, lane: usize) -> [S::i32s; 2] {
        const BEYOND: f32 = TOWER_SIDE as f32 + 1.0;
        const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
        let mut before = S::i32s::splat(row.token(), 0);
        let mut last = (row.simd_lt(self.size[1][lane]).to_vector() & self.size[0][lane]) - 1;
        for edge in &self.edges {
            let margin = row * edge.per_row[lane] + edge.margin[lane];
            // The margin over the step, rounded down. With no step, that is all or nothing.
            let estimate =
                (margin | edge.is_level[lane]).to_float::<S::f32s>() * edge.inverse[lane];
            let nearest = estimate.max(-BEYOND).min(BEYOND) + ROUNDER;
            let nearest = nearest.bitcast::<S::i32s>() - ROUNDER.to_bits() as i32;
            let steps = nearest + ((margin - nearest * edge.step[lane]) >> 31);
            before = before.min(steps + edge.spares[0][lane]);
            last = last.min(steps + edge.spares[1][lane]);
        }
        [-before, last + before + 1]
    }

    /// -1 for each column whose crossing is not above the centre of voxel `z`, which must be near it.
    #[cold]
    #[inline(never)]
    fn is_below(&self, lane: usize, mut place: [&[i32]; 2], z: &[i32]) -> [i32; MOST_LANES] {
        place.rotate_left(self.axis[lane] as usize);
        let [a, b, c] =
            self.corners.map(|corner| glam::I64Vec3::from(corner.map(|axis| axis[lane].into())));
        let normal = (b - a).cross(c - a);
        let normal = normal * normal.z.signum();
        let tie = i64::from(normal.x < 0 || (normal.x == 0 && normal.y < 0));
        std::array::from_fn(|index| {
            let index = index % z.len();
            let voxel = glam::IVec3::new(place[0][index], place[1][index], z[index]).as_i64vec3();
            let terms = normal.wrapping_mul(a - voxel * i64::from(VOXEL) - i64::from(HALF_VOXEL));
            -i32::from(terms.x.wrapping_add(terms.y).wrapping_add(terms.z) <= -tie)
        })
    }
}

#[inline(always)]
fn turned<S: Simd>(along_y: mask32x8<S>, [x, y]: [i32x8<S>; 2]) -> [Lanes<i32>; 2] {
    [along_y.select(y, x).into(), along_y.select(x, y).into()]
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: Lanes<i32>) -> i32x8<S> {
    i32x8::load_array(simd, values)
}

#[inline(always)]
fn wide<S: Simd>(values: i32x8<S>) -> f64x8<S> {
    let mut floats = [0.0; LANES];
    for (float, value) in floats.iter_mut().zip(<Lanes<i32>>::from(values)) {
        *float = value.into();
    }
    f64x8::load_array(values.token(), floats)
}

/// The nearest whole numbers, modulo 2³². They must be below 2⁵¹.
#[inline(always)]
fn narrow<S: Simd>(values: f64x8<S>) -> i32x8<S> {
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    let (low, high) = (values + ROUNDER).bitcast::<fearless_simd::i32x16<S>>().split();
    low.unzip_low(high)
}
