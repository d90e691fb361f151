//! The triangle-voxel tests of Schwarz and Seidel (2010), as exact half-spaces of voxel indices.
//!
//! A voxel passes if it touches the triangle's bounding box, lies within a radius of its plane,
//! and, seen along each axis, lies within a radius of the inner side of each edge. The radius is
//! that of the voxel itself, or for a thin surface that of the octahedron inscribed in it. All
//! comparisons include equality. `cpu/tiny.rs` and `shaders/surface/overlap.glsl` are twins.

use super::Shape;
use crate::grid::boxes::VoxelBox;
use crate::grid::int::Int;
use crate::grid::lattice::{HALF_VOXEL, LATTICE_BITS, NEAR_LIMIT, VOXEL};

/// The voxels for which `slopes · (voxel - anchor) + at_anchor` is not negative.
#[derive(Clone, Debug)]
pub(super) struct HalfSpace<T> {
    pub slopes: [T; 3],
    pub at_anchor: T,
}

#[derive(Clone, Debug)]
pub(crate) struct Overlap<T> {
    /// The grid's voxels that touch the bounding box.
    pub bounds: VoxelBox,
    /// The voxel of the first corner, if that is near, which keeps all values within 64 bits.
    pub(super) anchor: [i32; 3],
    /// By the axis looked along, whose slope is 0, then by edge.
    pub(super) edges: [[HalfSpace<T>; 3]; 3],
    /// The plane's two sides. Their slopes are the normal and its negative.
    pub(super) plane: [HalfSpace<T>; 2],
}

impl<T: Int> Overlap<T> {
    /// `None` if the bounding box misses the grid. No area is fine: the edges then run both ways
    /// along the segment, and the plane passes everything.
    #[inline(always)]
    pub fn new(corners: &[[T; 3]; 3], shape: Shape, dims: [u32; 3]) -> Option<Self> {
        let bounds = voxels_touching(corners, dims);
        if bounds.is_empty() {
            return None;
        }
        let anchor = corners[0].each_ref().map(|c| c.within(NEAR_LIMIT) >> LATTICE_BITS);
        let centre = anchor.map(|index| T::from(index * VOXEL + HALF_VOXEL));
        let half_space = |slopes: [T; 3], through: &[T; 3]| {
            let [x, y, z] = slopes.each_ref().map(T::abs);
            let reach = if shape == Shape::Thin { x.max(y).max(z) } else { x + y + z };
            let [x, y, z] = minus(&centre, through);
            let distance = slopes[0].clone() * x + slopes[1].clone() * y + slopes[2].clone() * z;
            // Voxels are whole multiples of 256 apart, so dropping the remainder changes no sign.
            HalfSpace { slopes, at_anchor: (distance + reach * HALF_VOXEL.into()) >> LATTICE_BITS }
        };

        let sides = [0, 1, 2].map(|from| minus(&corners[(from + 1) % 3], &corners[from]));
        let normal = [(1, 2), (2, 0), (0, 1)].map(|(u, v)| {
            sides[0][u].clone() * sides[1][v].clone() - sides[0][v].clone() * sides[1][u].clone()
        });
        let edges = [0, 1, 2].map(|axis| {
            let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
            let turn = T::from(if normal[axis].is_negative() { -1 } else { 1 });
            [0, 1, 2].map(|edge| {
                let mut inward = [T::zero(), T::zero(), T::zero()];
                inward[u] = -sides[edge][v].clone() * turn.clone();
                inward[v] = sides[edge][u].clone() * turn.clone();
                half_space(inward, &corners[edge])
            })
        });
        let plane = [normal.clone(), normal.map(T::neg)].map(|side| half_space(side, &corners[0]));
        Some(Self { bounds, anchor, edges, plane })
    }

    /// Cuts the part of a box that the triangle may reach into cells, aligned and `sides` large at
    /// most. With cells of one voxel, that gives exactly the voxels that pass.
    ///
    /// `T` must hold products of three coordinates.
    pub fn for_each_cell(
        &self,
        within: &VoxelBox,
        sides: [i32; 3],
        visit: &mut impl FnMut(VoxelBox),
    ) {
        let cell = within.intersect(&self.bounds);
        let mut tests = self.plane.iter().chain(self.edges.as_flattened());
        if cell.is_empty() || tests.any(|test| self.most(test, &cell).is_negative()) {
            return;
        }
        match cell.split(sides) {
            Some(halves) => halves.iter().for_each(|half| self.for_each_cell(half, sides, visit)),
            None => visit(cell),
        }
    }

    /// The largest value that a test has in a box.
    #[inline(always)]
    pub(super) fn most(&self, test: &HalfSpace<T>, cell: &VoxelBox) -> T {
        (0..3).fold(test.at_anchor.clone(), |sum, axis| {
            let slope = &test.slopes[axis];
            let best = if slope.is_negative() { cell.low[axis] } else { cell.high[axis] - 1 };
            sum + slope.clone() * (best - self.anchor[axis]).into()
        })
    }
}

/// The grid's voxels that, as closed cubes, touch a triangle's bounding box.
#[inline(always)]
pub(crate) fn voxels_touching<T: Int>(corners: &[[T; 3]; 3], dims: [u32; 3]) -> VoxelBox {
    let mut bounds = VoxelBox::of(dims);
    for axis in 0..3 {
        let [a, b, c] = corners.each_ref().map(|corner| corner[axis].within(NEAR_LIMIT));
        bounds.low[axis] = bounds.low[axis].max((a.min(b).min(c) - 1) >> LATTICE_BITS);
        bounds.high[axis] = bounds.high[axis].min((a.max(b).max(c) >> LATTICE_BITS) + 1);
    }
    bounds
}

#[inline(always)]
fn minus<T: Int>(a: &[T; 3], b: &[T; 3]) -> [T; 3] {
    [0, 1, 2].map(|axis| a[axis].clone() - b[axis].clone())
}
