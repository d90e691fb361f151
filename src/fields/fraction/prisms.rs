//! What the triangles leave in the voxels of a tile.

use glam::{DVec2, DVec3, Vec3};

use super::columns::Sheet;
use super::polygon::{Offcuts, Polygon, cell_of};
use crate::octree::node::{LEAF_SIDE, leaf_bit};

/// Columns along a tile's side. Few enough that the voxels around one sheet of surface stay in the cache.
pub(super) const TILE: u32 = 32;
pub(super) const SHAFTS: u32 = (TILE / LEAF_SIDE).pow(2);
/// Lines just within a column's edges, where no round coordinate lies.
const EDGES: [DVec2; 4] = [
    DVec2::new(0.000_713, 0.000_531),
    DVec2::new(0.999_173, 0.000_619),
    DVec2::new(0.000_457, 0.999_059),
    DVec2::new(0.999_317, 0.999_403),
];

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
    pub fn add(&mut self, number: u32, triangle @ [a, b, c]: [DVec3; 3], size: [i32; 3]) {
        let normal = (b - a).cross(c - a);
        let steepest = normal.abs().max_element();
        if steepest == 0.0 {
            return;
        }
        // A piece's doubled area along `measure` is found with the least rounding, and gives the others.
        let measure = normal / steepest / (normal / steepest).length_squared();
        let facing = (normal / steepest / 2.0).as_vec3();
        let (unsigned, sheet) = (facing.abs().element_sum(), Sheet::new(triangle));
        let Self { leaves, pairs, indices, whole, offcuts: [along_x, along_y, along_z] } = self;
        whole.set(triangle);
        whole.cut::<1>(
            0..size[1],
            (1.0, false),
            along_y,
            #[inline(always)]
            |y, row| {
                row.cut::<0>(
                    0..size[0],
                    (1.0, false),
                    along_x,
                    #[inline(always)]
                    |x, column| {
                        pairs.push([y as u32 * TILE + x as u32, number]);
                        let mut heights = [i32::MAX, -1];
                        column.cut::<2>(
                            0..size[2] + 1,
                            (1.0, true),
                            along_z,
                            #[inline(always)]
                            |z, piece| {
                                let (area, moment) =
                                    area_and_moment(piece.corners(), measure, z.into());
                                let cell = cell_at(leaves, indices, [x, y, z]);
                                cell.facing += facing * area;
                                cell.unsigned += unsigned * area;
                                cell.prisms += facing.z * moment;
                                heights = [heights[0].min(z), z];
                            },
                        );
                        for (edge, offset) in EDGES.into_iter().enumerate() {
                            let crossing = sheet.crossing(DVec2::new(x.into(), y.into()) + offset);
                            if let Some((height, sign)) =
                                crossing.filter(|at| at.0 >= 0.0 && heights[1] >= 0)
                            {
                                let z = cell_of(height).max(heights[0]).min(heights[1]);
                                let steps = &mut cell_at(leaves, indices, [x, y, z]).steps[edge];
                                *steps = steps.wrapping_add(sign as i16);
                            }
                        }
                    },
                );
            },
        );
    }
}

/// A polygon's doubled area along a vector, and that times the mean height above a floor.
#[inline(always)]
fn area_and_moment(corners: &[DVec3], measure: DVec3, floor: f64) -> (f32, f32) {
    let Some((&first, others)) = corners.split_first() else { return (0.0, 0.0) };
    let (mut area, mut moment) = (0.0, 0.0);
    for pair in others.windows(2) {
        let part = (pair[0] - first).cross(pair[1] - first).dot(measure);
        area += part;
        moment += part * (first.z + pair[0].z + pair[1].z - 3.0 * floor);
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
