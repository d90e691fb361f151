//! The test of `exact::surface::overlap` for one triangle, from a cube down to its leaves.
//!
//! A cube's eight children are tested at once, and then a leaf's voxels. So the cost follows the leaves
//! that are set, however long and thin the triangle. Each cube carries the largest value that each
//! test has in it, from which a child's is one subtraction away.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd::{i32x8, i32x16, i64x8, u16x8};

use crate::base::simd::three;
use crate::grid::lanes::{LANES, lane_numbers};
use crate::octree::canvas::{Canvas, leaf_indices};
use crate::octree::node::{LEAF_SIDE, LEAF_STRIDES, LOW_SIDES};

/// A range of voxels within a cube is a bit for each.
pub(super) const MOST_SIDE: i32 = 64;
/// The axes across which each outline is seen, in the order of a leaf's bits.
pub(super) const ACROSS: [[usize; 2]; 3] = [[1, 2], [0, 2], [0, 1]];
/// Below this sum of a normal's magnitudes, the plane's values in a leaf near it fit 32 bits.
pub(super) const NARROW_DIAMETER: i64 = 1 << 28;

/// What a cube carries. After the nine edges comes the plane, coarse enough to fit in any cube.
const COARSE_PLANE: usize = 9;
/// At its first voxel: the plane's value modulo 2³² and with its sign flipped, the place in the root with
/// a byte for each axis, and the leaf's index on the canvas.
const PLANE: usize = 10;
const PLACE: usize = 11;
const INDEX: usize = 12;
const VALUES: usize = 13;
/// The most by which the coarse plane is off within a cube.
const SLACK: i32 = 4 * MOST_SIDE;
/// A power of two above the cubes of a root that are larger than a leaf.
const FAMILIES: usize = 1024;

type Vector<S> = [i32x8<S>; 3];
type Lanes = [i32; LANES];

/// Eight cubes at whole leaves, each with a triangle's tests at its first voxel.
pub(super) struct Roots<S: Simd> {
    pub origin: Vector<S>,
    /// A power of two from 4 on. Across so many voxels no edge's value may change by 2³⁰.
    pub side: i32x8<S>,
    /// The first and the last voxel that may be set. Both must be in the cube.
    pub ends: [Vector<S>; 2],
    /// By the axis looked along and by edge: the value, held within ±2³⁰, and its slopes along the axes of
    /// [`ACROSS`].
    pub edges: [Vector<S>; 9],
    /// Modulo 2³².
    pub plane: Plane<i32x8<S>>,
    /// Divided by a power of two, and rounded down, so that it changes by under 2²⁹ across the cube.
    pub coarse_plane: Plane<i32x8<S>>,
}

/// A voxel meets it if `above + normal · voxel` is from 0 to `width`.
#[derive(Clone, Copy)]
pub(super) struct Plane<T> {
    pub normal: [T; 3],
    pub above: T,
    pub width: T,
}

/// Memory for a descent.
#[derive(Zeroable)]
#[repr(C, align(32))]
pub(super) struct Lists {
    /// The values of the roots, and then of each cube's children.
    families: [[Lanes; VALUES]; FAMILIES],
    /// The cubes that the triangle may reach, level after level, as 8 × family + slot.
    cubes: [u16; LANES * FAMILIES + LANES],
}

/// Roots that are ready. Their values are in the lists, which thus serve one at a time.
pub(super) struct Descent {
    side: Lanes,
    /// From the cube's corner.
    ends: [[Lanes; 3]; 2],
    layers: [Lanes; 2],
    /// For each edge, its slopes and the sum of the positive ones.
    edges: [[Lanes; 3]; 9],
    plane: Plane<Lanes>,
    coarse_normal: [Lanes; 3],
    coarse_rise: Lanes,
    coarse_width: Lanes,
    coarse_diameter: Lanes,
}

impl Descent {
    #[inline(always)]
    pub fn new<S: Simd>(roots: &Roots<S>, lists: &mut Lists) -> Self {
        let (Roots { origin, ends, plane, coarse_plane, .. }, values) =
            (roots, &mut lists.families[0]);
        let mut edges = [[[0; LANES]; 3]; 9];
        for (test, &[value, per_u, per_v]) in roots.edges.iter().enumerate() {
            let rise = per_u.max(0) + per_v.max(0);
            edges[test] = [per_u.into(), per_v.into(), rise.into()];
            values[test] = (value + rise * (roots.side - 1)).into();
        }
        let [x, y, z] = coarse_plane.normal;
        let (rise, diameter) = (x.max(0) + y.max(0) + z.max(0), x.abs() + y.abs() + z.abs());
        values[COARSE_PLANE] = (coarse_plane.above + rise * (roots.side - 1) + SLACK).into();
        values[PLANE] = (plane.above ^ i32::MIN).into();
        values[PLACE] = [0; LANES];
        values[INDEX] = leaf_indices(*origin).into();
        let lanes = |[x, y, z]: Vector<S>| [x.into(), y.into(), z.into()];
        let from_origin =
            |[x, y, z]: Vector<S>| lanes([x - origin[0], y - origin[1], z - origin[2]]);
        Self {
            side: roots.side.into(),
            ends: [from_origin(ends[0]), from_origin(ends[1])],
            layers: [ends[0][2].into(), ends[1][2].into()],
            edges,
            plane: Plane {
                normal: lanes(plane.normal),
                above: plane.above.into(),
                width: (plane.width ^ i32::MIN).into(),
            },
            coarse_normal: lanes(coarse_plane.normal),
            coarse_rise: rise.into(),
            coarse_width: (coarse_plane.width + 2 * SLACK).into(),
            coarse_diameter: diameter.into(),
        }
    }

    /// Paints one root. `wide` is its whole plane, if that is not narrow; the root must be near it.
    #[inline(always)]
    pub fn paint<S: Simd>(
        &self,
        simd: S,
        lane: usize,
        wide: Option<&Plane<i64>>,
        lists: &mut Lists,
        canvas: &mut Canvas,
    ) {
        let lane = lane % LANES;
        let leaves = self.find_leaves(simd, lane, lists);
        if leaves.is_empty() {
            return;
        }
        let voxels = lane_numbers(simd).combine(lane_numbers(simd) + 8);
        let (us, vs) = (voxels & 3, voxels >> 2);
        // How much more a test must have as its largest in a leaf, for each line to pass.
        let mut drops = [voxels; 9];
        for (drop, [per_u, per_v, rise]) in drops.iter_mut().zip(&self.edges) {
            let rise = i32x16::splat(simd, rise[lane]);
            *drop = rise + rise + rise - us * per_u[lane] - vs * per_v[lane];
        }
        let [x, y, z] = three(|axis| self.plane.normal[axis][lane]);
        let lowest = us * x + vs * y;
        let layers = [lowest, lowest + z, lowest + z + z, lowest + z + z + z];
        let within = three(|axis| {
            u64::MAX << self.ends[0][axis][lane] & u64::MAX >> (63 - self.ends[1][axis][lane])
        });

        let painted = canvas.layers_between(self.layers[0][lane], self.layers[1][lane]);
        for &cube in &lists.cubes[leaves] {
            let (family, slot) =
                (&lists.families[usize::from(cube) / LANES % FAMILIES], usize::from(cube) % LANES);
            let mut missed = [0; 3];
            for (axis, missed) in missed.iter_mut().enumerate() {
                let [a, b, c] = three(
                    #[inline(always)]
                    |edge| drops[3 * axis + edge].simd_gt(family[3 * axis + edge][slot]),
                );
                *missed = (a | b | c).to_bitmask();
            }
            let lines = |axis: usize| {
                let half = |byte: u64| u64::from(LINES[axis][byte as usize % 256]);
                half(missed[axis]) | half(missed[axis] >> 8) << 32
            };
            let mut missed = lines(0) | lines(1) | (missed[2] * 0x0001_0001_0001_0001);
            let place = family[PLACE][slot].to_le_bytes();
            if let Some(plane) = wide {
                missed |= off_wide_plane(simd, plane, place);
            } else {
                // At the bottom of the range, one comparison tests both ends.
                for (layer, &offsets) in layers.iter().enumerate() {
                    let is_off = (offsets + family[PLANE][slot]).simd_gt(self.plane.width[lane]);
                    missed |= is_off.to_bitmask() << (16 * layer);
                }
            }
            let along = |axis: usize| {
                LAYERS[axis][within[axis].wrapping_shr(place[axis].into()) as usize % 16]
            };
            painted[family[INDEX][slot] as u32 as usize] |=
                along(0) & along(1) & along(2) & !missed;
        }
    }

    /// Where in `lists.cubes` they are.
    #[inline(always)]
    fn find_leaves<S: Simd>(
        &self,
        simd: S,
        lane: usize,
        lists: &mut Lists,
    ) -> std::ops::Range<usize> {
        let (slots, Lists { families, cubes }) = (lane_numbers(simd), lists);
        let is_upper = [(slots << 31) >> 31, (slots << 30) >> 31, (slots << 29) >> 31];
        let uppers =
            |[x, y, z]: [i32; 3]| (is_upper[0] & x) + (is_upper[1] & y) + (is_upper[2] & z);
        // What each child adds to its cube's values, for each voxel of its side.
        let mut steps = [slots; VALUES];
        for (test, [per_u, per_v, rise]) in self.edges.iter().enumerate() {
            let [u, v] = ACROSS[test / 3];
            steps[test] = (is_upper[u] & per_u[lane]) + (is_upper[v] & per_v[lane]) - rise[lane];
        }
        steps[COARSE_PLANE] =
            uppers(three(|axis| self.coarse_normal[axis][lane])) - self.coarse_rise[lane];
        steps[PLANE] = uppers(three(|axis| self.plane.normal[axis][lane]));
        steps[PLACE] = uppers([1, 1 << 8, 1 << 16]);
        steps[INDEX] = uppers(Canvas::STRIDES);

        const BYTES: i32 = 0x01_0101;
        let [first, last] = [0, 1]
            .map(|end| (0..3).fold(0, |all, axis| all | self.ends[end][axis][lane] << (8 * axis)));
        let (mut level, mut half) = (0..1, self.side[lane] / 2);
        cubes[0] = lane as u16;
        while half >= LEAF_SIDE as i32 {
            let (bits, mut end, mut steps) = (half.trailing_zeros(), level.end, steps);
            for (value, step) in steps.iter_mut().enumerate() {
                *step <<= if value == INDEX { bits - 2 } else { bits };
            }
            let thickness = i32x8::splat(
                simd,
                self.coarse_width[lane] + (half - 1) * self.coarse_diameter[lane],
            );
            let (to_first, to_last) =
                ((0x7f + half) * BYTES - first, i32x8::splat(simd, 0x80 * BYTES + last));
            for index in level.clone() {
                let (cube, child) = (usize::from(cubes[index % FAMILIES]), (index + 1) % FAMILIES);
                let mut values = steps;
                for (number, value) in values.iter_mut().enumerate() {
                    *value += families[cube / LANES % FAMILIES][number][cube % LANES];
                    value.store_array(&mut families[child][number]);
                }
                // Each byte's top bit says whether the child reaches between the ends.
                let reaches =
                    (values[PLACE] + to_first) & (to_last - values[PLACE]) & (0x80 * BYTES);
                let mut fails = (reaches - 0x80 * BYTES) | (thickness - values[COARSE_PLANE]);
                for value in &values[..=COARSE_PLANE] {
                    fails |= *value;
                }
                // Which pass is unpredictable, so all eight are written and some kept.
                let passing = fails.simd_ge(0).to_bitmask() as u8;
                let listed = u16x8::load_array(simd, SET_BITS[usize::from(passing)])
                    + (LANES * child) as u16;
                listed.store_slice(&mut cubes[end % (LANES * FAMILIES)..][..LANES]);
                end += passing.count_ones() as usize;
            }
            (level, half) = (level.end..end, half / 2);
        }
        level
    }
}

/// The voxels of a leaf that miss a plane. The terms may wrap, but near the plane their sum is small.
#[inline(always)]
fn off_wide_plane<S: Simd>(simd: S, plane: &Plane<i64>, place: [u8; 4]) -> u64 {
    let term = |axis: usize| plane.normal[axis].wrapping_mul(place[axis].into());
    let corner = plane.above.wrapping_add(term(0)).wrapping_add(term(1)).wrapping_add(term(2));
    let ([x, y, z], mut bits) = (plane.normal, 0);
    let rows = [0, x, 2 * x, 3 * x, y, y + x, y + 2 * x, y + 3 * x];
    let mut values = i64x8::load_array(simd, rows) + (corner ^ i64::MIN);
    for pair in 0..8 {
        bits |= values.simd_gt(plane.width ^ i64::MIN).to_bitmask() << (8 * pair);
        values += if pair % 2 == 0 { 2 * y } else { z - 2 * y };
    }
    bits
}

/// The positions of a byte's set bits, in front.
static SET_BITS: [[u16; 8]; 256] = {
    let (mut table, mut pair) = ([[0; 8]; 256], 0usize);
    while pair < 256 * 8 {
        let (byte, bit) = (pair / 8, pair % 8);
        if byte >> bit & 1 == 1 {
            table[byte][(byte & ((1 << bit) - 1)).count_ones() as usize] = bit as u16;
        }
        pair += 1;
    }
    table
};

/// For lines along x and along y: from a bit for each line of two layers to those layers' voxels.
static LINES: [[u32; 256]; 2] = {
    let (mut table, mut pair) = ([[0; 256]; 2], 0);
    while pair < 256 * 32 {
        let (byte, voxel) = (pair / 32, pair % 32);
        table[0][byte] |= (byte as u32 >> (voxel / 4) & 1) << voxel;
        table[1][byte] |= (byte as u32 >> (voxel % 4 + voxel / 16 * 4) & 1) << voxel;
        pair += 1;
    }
    table
};

/// For each axis: from a bit for each place along it to a leaf's voxels there.
static LAYERS: [[u64; 16]; 3] = {
    let (mut table, mut all) = ([[0; 16]; 3], 0);
    while all < 3 * 16 * 4 {
        let (axis, places, place) = (all / 64, all / 4 % 16, all % 4);
        table[axis][places] |=
            (places as u64 >> place & 1) * (LOW_SIDES[axis] << (place as u32 * LEAF_STRIDES[axis]));
        all += 1;
    }
    table
};
