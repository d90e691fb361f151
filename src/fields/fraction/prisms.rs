//! What the triangles leave in the voxels of a tile.

use fearless_simd::prelude::*;
use glam::{DVec3, Vec3};

use super::columns::Sheet;
use super::polygon::{Corner, Offcuts, Polygon};
use crate::octree::node::{LEAF_SIDE, leaf_bit};

/// Columns along a tile's side. Few enough that the voxels around one sheet of surface stay in the cache.
pub(super) const TILE: u32 = 32;
pub(super) const SHAFTS: u32 = (TILE / LEAF_SIDE).pow(2);
/// The x and the y of lines just within a column's edges, where no round coordinate lies.
const EDGES: [[f64; 4]; 2] =
    [[0.000_713, 0.999_173, 0.000_457, 0.999_317], [0.000_531, 0.000_619, 0.999_059, 0.999_403]];

/// Sums over the pieces of triangles within one voxel.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub(super) struct Cell {
    /// Their areas as seen along each axis, with signs.
    pub facing: Vec3,
    /// The same without signs, and added up.
    pub unsigned: f32,
    /// The signed volumes between them and the voxel's floor.
    pub prisms: f32,
    /// By how much the winding number grows down each of the four [`EDGES`].
    pub steps: [i16; 4],
}

pub(super) struct Leaf {
    /// Its shaft, which is its place in the tile row by row, plus [`SHAFTS`] for each leaf below it.
    pub place: u32,
    pub touched: u64,
    pub cells: [Cell; 64],
}

/// What lies above the grid is gathered in a layer of voxels on top of it.
#[derive(Default)]
pub(super) struct Prisms {
    pub leaves: Vec<Leaf>,
    /// Each column that a triangle touches, row by row, and that triangle's number.
    pub pairs: Vec<[u32; 2]>,
    /// For each place, 1 more than the index of its leaf, or 0.
    indices: Vec<u32>,
    whole: Polygon,
    offcuts: [Offcuts; 3],
}

impl Prisms {
    pub fn clear(&mut self, depth: u32) {
        self.indices.resize(((depth / LEAF_SIDE + 1) * SHAFTS) as usize, 0);
        self.leaves.drain(..).for_each(|leaf| self.indices[leaf.place as usize] = 0);
        self.pairs.clear();
    }

    /// The triangle counts from the tile's corner, and `size` is of the tile's part within the grid.
    #[inline(always)]
    pub fn add(
        &mut self,
        simd: impl Simd,
        number: u32,
        triangle @ [a, b, c]: [DVec3; 3],
        size: [i32; 3],
    ) {
        let normal = (b - a).cross(c - a);
        // A piece's area is found with the least rounding as seen along this axis, and gives the others.
        let axis = normal.abs().max_position();
        if normal[axis] == 0.0 {
            return;
        }
        let facing = (normal / (2.0 * normal[axis])).as_vec3();
        let (across, sheet) = ([(axis + 1) % 3, (axis + 2) % 3], Sheet::new(triangle));
        let unsigned = facing.abs().element_sum().copysign(normal[axis] as f32);
        let Self { leaves, pairs, indices, whole, offcuts: [along_x, along_y, along_z] } = self;
        whole.set(triangle);
        whole.cut::<1>(
            simd,
            0..size[1],
            (1.0, false),
            along_y,
            #[inline(always)]
            |y, row| {
                row.cut::<0>(
                    simd,
                    0..size[0],
                    (1.0, false),
                    along_x,
                    #[inline(always)]
                    |x, column| {
                        pairs.push([y as u32 * TILE + x as u32, number]);
                        let (heights, signs) = sheet.crossings(
                            simd,
                            EDGES[0].map(|at| at + f64::from(x)),
                            EDGES[1].map(|at| at + f64::from(y)),
                        );
                        // The crossings that no piece has taken yet. Those under the grid count for none.
                        let (mut left, mut last) = (signs & heights.simd_ge(0.0).to_vector(), None);
                        column.cut::<2>(
                            simd,
                            0..size[2] + 1,
                            (1.0, true),
                            along_z,
                            #[inline(always)]
                            |z, piece| {
                                let (area, moment) =
                                    area_and_moment(piece.corners(), across, z.into());
                                let cell = cell_at(leaves, indices, [x, y, z]);
                                cell.facing += facing * area;
                                cell.unsigned += unsigned * area;
                                cell.prisms += facing.z * moment;
                                let own = left & heights.simd_lt(f64::from(z + 1)).to_vector();
                                cell.add_steps(own.to_array());
                                (left, last) = (left ^ own, Some(z));
                            },
                        );
                        // They are above the grid, or rounding has put them above the last piece.
                        if let Some(z) = last.filter(|_| left.simd_eq(0).any_false()) {
                            cell_at(leaves, indices, [x, y, z]).add_steps(left.to_array());
                        }
                    },
                );
            },
        );
    }
}

impl Cell {
    #[inline(always)]
    fn add_steps(&mut self, signs: [i64; 4]) {
        self.steps = std::array::from_fn(|edge| self.steps[edge].wrapping_add(signs[edge] as i16));
    }
}

/// A polygon's doubled area in the plane of two axes, and that times its mean height above a floor.
#[inline(always)]
fn area_and_moment(corners: &[Corner], across: [usize; 2], floor: f64) -> (f32, f32) {
    let [first, second, others @ ..] = corners else { return (0.0, 0.0) };
    let [u, v] = across.map(|axis| axis % 4);
    let from_first = |corner: &Corner| (corner[u] - first[u], corner[v] - first[v], corner[2]);
    let (mut area, mut moment, mut before) = (0.0, 0.0, from_first(second));
    for next in others.iter().map(from_first) {
        let part = before.0 * next.1 - before.1 * next.0;
        area += part;
        moment += part * (first[2] - 3.0 * floor + before.2 + next.2);
        before = next;
    }
    (area as f32, (moment * (1.0 / 3.0)) as f32)
}

#[inline(always)]
fn cell_at<'a>(leaves: &'a mut Vec<Leaf>, indices: &mut [u32], voxel: [i32; 3]) -> &'a mut Cell {
    let [x, y, z] = voxel.map(|c| c as u32 / LEAF_SIDE);
    let (place, bit) = (z * SHAFTS + y * (TILE / LEAF_SIDE) + x, leaf_bit(voxel.map(|c| c as u32)));
    let index = &mut indices[place as usize];
    if *index == 0 {
        *index = add_leaf(leaves, place);
    }
    let leaf = &mut leaves[*index as usize - 1];
    leaf.touched |= 1 << bit;
    &mut leaf.cells[bit as usize]
}

#[inline(never)]
fn add_leaf(leaves: &mut Vec<Leaf>, place: u32) -> u32 {
    leaves.push(Leaf { place, touched: 0, cells: bytemuck::Zeroable::zeroed() });
    leaves.len() as u32
}
