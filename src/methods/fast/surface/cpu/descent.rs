//! The test of `exact::surface::overlap` for one triangle, from a cube down to its voxels.
//!
//! A cube is cut into 4³ parts, which are tested at once: a root into cubes of 16³, those into leaves, and
//! a leaf into voxels. So the cost follows the leaves that are set, however long and thin the triangle.
//! Parts are numbered like a leaf's bits, and an edge's test is the same for each line of four.

use fearless_simd::prelude::*;
use fearless_simd::{i32x8, i32x16, i64x8, mask32x16};

use crate::base::simd::three;
use crate::grid::lanes::{LANES, lane_numbers};
use crate::octree::block::set_bits;
use crate::octree::canvas::{Canvas, leaf_indices};
use crate::octree::node::{LEAF_STRIDES, LOW_SIDES};

/// A range of voxels within a cube is a bit for each.
pub(super) const MOST_SIDE: i32 = 64;
/// The axes across which each outline is seen, in the order of a leaf's bits.
pub(super) const ACROSS: [[usize; 2]; 3] = [[1, 2], [0, 2], [0, 1]];
/// Below this sum of a normal's magnitudes, the plane's values in a leaf near it fit 32 bits.
pub(super) const NARROW_DIAMETER: i64 = 1 << 28;
/// The most by which the coarse plane is off within a cube.
const SLACK: i32 = 4 * MOST_SIDE;

type Vector<S> = [i32x8<S>; 3];
type Lanes = [i32; LANES];

/// Eight cubes at whole leaves, each with a triangle's tests at its first voxel.
pub(super) struct Roots<S: Simd> {
    pub origin: Vector<S>,
    /// Across so many voxels, and across four, no edge's value may change by 2³⁰.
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

/// Roots that are ready.
pub(super) struct Descent {
    side: Lanes,
    /// From the cube's corner.
    ends: [[Lanes; 3]; 2],
    /// Along each axis, a bit for each leaf between the ends.
    leaves: [Lanes; 3],
    layers: [Lanes; 2],
    /// Of the first leaf on the canvas.
    index: Lanes,
    shortfalls: [Lanes; 9],
    /// For each edge, its slopes and the sum of the positive ones.
    edges: [[Lanes; 3]; 9],
    /// Both have the signs of `above` and `width` flipped. At the bottom of the range, one comparison
    /// tests both ends.
    plane: Plane<Lanes>,
    coarse_plane: Plane<Lanes>,
    coarse_rise: Lanes,
    coarse_diameter: Lanes,
}

/// The tests at a cube's first voxel.
#[derive(Clone, Copy)]
struct Cube {
    /// In the root.
    place: [u32; 3],
    /// The edges' values, negated.
    shortfalls: [i32; 9],
    plane: i32,
    coarse_plane: i32,
}

/// One root's triangle, with what its tests gain from a leaf's first voxel to the others.
struct Steps<'a, S: Simd> {
    descent: &'a Descent,
    lane: usize,
    /// By line.
    edges: [i32x16<S>; 9],
    /// By layer.
    plane: [i32x16<S>; 4],
    coarse_plane: [i32x16<S>; 4],
}

impl Descent {
    #[inline(always)]
    pub fn new<S: Simd>(roots: &Roots<S>) -> Self {
        let Roots { origin, ends, plane, coarse_plane, .. } = roots;
        let (mut shortfalls, mut edges) = ([[0; LANES]; 9], [[[0; LANES]; 3]; 9]);
        for (test, &[value, per_u, per_v]) in roots.edges.iter().enumerate() {
            edges[test] = [per_u.into(), per_v.into(), (per_u.max(0) + per_v.max(0)).into()];
            shortfalls[test] = (-value).into();
        }
        let [x, y, z] = coarse_plane.normal;
        let lanes = |[x, y, z]: Vector<S>| [x.into(), y.into(), z.into()];
        let from_origin = |[x, y, z]: Vector<S>| [x - origin[0], y - origin[1], z - origin[2]];
        let (first, last) = (from_origin(ends[0]), from_origin(ends[1]));
        let (one, two) = (i32x8::splat(x.token(), 1), i32x8::splat(x.token(), 2));
        let widened = |plane: &Plane<i32x8<S>>, slack: i32| Plane {
            normal: lanes(plane.normal),
            above: ((plane.above + slack) ^ i32::MIN).into(),
            width: ((plane.width + 2 * slack) ^ i32::MIN).into(),
        };
        Self {
            side: roots.side.into(),
            ends: [lanes(first), lanes(last)],
            leaves: lanes(three(
                #[inline(always)]
                |axis| (two << (last[axis] >> 2u32)) - (one << (first[axis] >> 2u32)),
            )),
            layers: [ends[0][2].into(), ends[1][2].into()],
            index: leaf_indices(*origin).into(),
            shortfalls,
            edges,
            plane: widened(plane, 0),
            coarse_plane: widened(coarse_plane, SLACK),
            coarse_rise: (x.max(0) + y.max(0) + z.max(0)).into(),
            coarse_diameter: (x.abs() + y.abs() + z.abs()).into(),
        }
    }

    /// Paints one root. `wide` is its whole plane, if that is not narrow; the root must be near it.
    #[inline(always)]
    pub fn paint<S: Simd>(
        &self,
        simd: S,
        lane: usize,
        wide: Option<&Plane<i64>>,
        canvas: &mut Canvas,
    ) {
        let lane = lane % LANES;
        let steps = Steps::new(simd, self, lane);
        let mut root = Cube {
            place: [0; 3],
            shortfalls: [0; 9],
            plane: self.plane.above[lane],
            coarse_plane: self.coarse_plane.above[lane],
        };
        for (own, all) in root.shortfalls.iter_mut().zip(&self.shortfalls) {
            *own = all[lane];
        }
        let painted = canvas.layers_between(self.layers[0][lane], self.layers[1][lane]);
        if self.side[lane] <= 16 {
            return steps.paint_sixteen(simd, &root, wide, painted);
        }
        let within = three(
            #[inline(always)]
            |axis| (2 << (self.ends[1][axis][lane] >> 4)) - (1 << (self.ends[0][axis][lane] >> 4)),
        );
        let mut shortfalls = steps.edges;
        for part in set_bits(steps.cut(&root, 4, &mut shortfalls) & in_layers(within)) {
            steps.paint_sixteen(simd, &steps.part(&root, 4, &shortfalls, part), wide, painted);
        }
    }
}

impl<'a, S: Simd> Steps<'a, S> {
    #[inline(always)]
    fn new(simd: S, descent: &'a Descent, lane: usize) -> Self {
        let lines: i32x16<S> = lane_numbers(simd);
        let (us, vs) = (lines & 3, lines >> 2);
        let mut edges = [lines; 9];
        for (steps, [per_u, per_v, _]) in edges.iter_mut().zip(&descent.edges) {
            *steps = us * per_u[lane] + vs * per_v[lane];
        }
        let mut planes = [[lines; 4]; 2];
        for (layers, plane) in planes.iter_mut().zip([&descent.plane, &descent.coarse_plane]) {
            let [x, y, z] = three(|axis| plane.normal[axis][lane]);
            let lowest = us * x + vs * y;
            *layers = [lowest, lowest + z, lowest + z + z, lowest + z + z + z];
        }
        Self { descent, lane, edges, plane: planes[0], coarse_plane: planes[1] }
    }

    #[inline(always)]
    fn paint_sixteen(&self, simd: S, cube: &Cube, wide: Option<&Plane<i64>>, painted: &mut [u64]) {
        let (&Self { descent, lane, .. }, mut shortfalls) = (self, self.edges);
        let (mut leaves, mut within) = ([0; 3], [0; 3]);
        let mut first_index = descent.index[lane] as u32;
        for (axis, place) in cube.place.into_iter().enumerate() {
            let (first, last) = (descent.ends[0][axis][lane], descent.ends[1][axis][lane]);
            within[axis] = ((u64::MAX << first & u64::MAX >> (63 - last)) >> place) as u32;
            leaves[axis] = descent.leaves[axis][lane] as u32 >> (place / 4);
            first_index += place / 4 * Canvas::STRIDES[axis];
        }
        let (width, plane) = (descent.plane.width[lane], self.plane);
        // The plane's value at each leaf's first voxel.
        let mut values = plane;
        for values in &mut values {
            *values = (*values << 2u32) + cube.plane;
        }
        for part in set_bits(self.cut(cube, 2, &mut shortfalls) & in_layers(leaves)) {
            let leaf = self.part(cube, 2, &shortfalls, part);
            let mut lines = [0; 3];
            for (axis, lines) in lines.iter_mut().enumerate() {
                let [a, b, c] = three(
                    #[inline(always)]
                    |edge| self.edges[3 * axis + edge].simd_ge(leaf.shortfalls[3 * axis + edge]),
                );
                *lines = (a & b & c).to_bitmask();
            }
            let Leaf { offset, corner } = LEAVES[part % 64];
            let mut voxels =
                on_lines(lines) & in_layers(three(|axis| within[axis] >> corner[axis]));
            if let Some(plane) = wide {
                voxels &= !off_wide_plane(simd, plane, leaf.place);
            } else {
                voxels &= !beyond(&plane, 0, values[part % 64 / 16][part % 16], width);
            }
            painted[(first_index + offset) as usize] |= voxels;
        }
    }

    /// Cuts a cube into parts with a side of `1 << bits`. Returns those that the triangle may reach, and
    /// writes the shortfalls of each line.
    #[inline(always)]
    fn cut(&self, cube: &Cube, bits: u32, shortfalls: &mut [i32x16<S>; 9]) -> u64 {
        let (&Self { descent, lane, .. }, across) = (self, (1 << bits) - 1);
        let mut lines = [0; 3];
        for (axis, lines) in lines.iter_mut().enumerate() {
            let mut passing = mask32x16::splat(self.edges[0].token(), true);
            for edge in 0..3 {
                let test = 3 * axis + edge;
                let own = -(self.edges[test] << bits) + cube.shortfalls[test];
                passing &= own.simd_le(across * descent.edges[test][2][lane]);
                shortfalls[test] = own;
            }
            *lines = passing.to_bitmask();
        }
        let most = cube.coarse_plane.wrapping_add(across * descent.coarse_rise[lane]);
        let thickness = descent.coarse_plane.width[lane] + across * descent.coarse_diameter[lane];
        let off_plane = beyond(&self.coarse_plane, bits, most, thickness);
        on_lines(lines) & !off_plane
    }

    /// One of the parts that `cut` has made.
    #[inline(always)]
    fn part(&self, cube: &Cube, bits: u32, shortfalls: &[i32x16<S>; 9], part: usize) -> Cube {
        let part = part % 64;
        let lines = [part >> 2, part & 3 | part >> 2 & 12, part & 15];
        let mut own = [0; 9];
        for (test, own) in own.iter_mut().enumerate() {
            *own = shortfalls[test][lines[test / 3]];
        }
        let moved = |value: i32, steps: &[i32x16<S>; 4]| {
            value.wrapping_add(steps[part / 16][part % 16] << bits)
        };
        Cube {
            place: three(|axis| cube.place[axis] + ((part as u32 >> (2 * axis) & 3) << bits)),
            shortfalls: own,
            plane: moved(cube.plane, &self.plane),
            coarse_plane: moved(cube.coarse_plane, &self.coarse_plane),
        }
    }
}

/// The parts whose place along each axis is among the low four bits for it.
#[inline(always)]
fn in_layers([x, y, z]: [u32; 3]) -> u64 {
    LAYERS[0][x as usize % 16] & LAYERS[1][y as usize % 16] & LAYERS[2][z as usize % 16]
}

/// The parts whose three lines are all among these.
#[inline(always)]
fn on_lines(lines: [u64; 3]) -> u64 {
    let along = |axis: usize| {
        let half = |byte: u64| u64::from(LINES[axis][byte as usize % 256]);
        half(lines[axis]) | half(lines[axis] >> 8) << 32
    };
    along(0) & along(1) & (lines[2] * 0x0001_0001_0001_0001)
}

/// The parts, with a side of `1 << bits`, in which a plane's value is above `most`.
#[inline(always)]
fn beyond<S: Simd>(steps: &[i32x16<S>; 4], bits: u32, first: i32, most: i32) -> u64 {
    let mut parts = 0;
    for (layer, &steps) in steps.iter().enumerate() {
        parts |= ((steps << bits) + first).simd_gt(most).to_bitmask() << (16 * layer);
    }
    parts
}

/// The voxels of a leaf that miss a plane. The terms may wrap, but near the plane their sum is small.
#[inline(always)]
fn off_wide_plane<S: Simd>(simd: S, plane: &Plane<i64>, place: [u32; 3]) -> u64 {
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

/// Where a leaf is in its cube of 16³.
#[derive(Clone, Copy)]
struct Leaf {
    /// On the canvas.
    offset: u32,
    corner: [u8; 3],
}

static LEAVES: [Leaf; 64] = {
    let (mut table, mut part) = ([Leaf { offset: 0, corner: [0; 3] }; 64], 0);
    while part < 64 {
        let ([x, y, z], strides) = ([part % 4, part / 4 % 4, part / 16], Canvas::STRIDES);
        table[part as usize] = Leaf {
            offset: x * strides[0] + y * strides[1] + z * strides[2],
            corner: [4 * x as u8, 4 * y as u8, 4 * z as u8],
        };
        part += 1;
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
