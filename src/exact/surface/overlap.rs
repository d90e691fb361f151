//! The triangle-voxel tests of Schwarz and Seidel (2010), as exact half-spaces of voxel indices.
//!
//! A voxel passes if it touches the triangle's bounding box, lies within a radius of its plane,
//! and, seen along each axis, lies within a radius of the inner side of each edge. The radius is
//! that of the voxel itself, or for a thin surface that of the octahedron inscribed in it. All
//! comparisons include equality. `methods/fast/surface/cpu/tiny.rs` and
//! `shaders/exact/surface/overlap.glsl` are twins.

use super::VoxelShape;
use crate::base::simd::three;
use crate::exact::int::Int;
use crate::grid::boxes::VoxelBox;
use crate::grid::lattice::{HALF_VOXEL, LATTICE_BITS, NEAR_LIMIT, VOXEL};

/// The voxels for which `slopes · (voxel - anchor) + at_anchor` is not negative.
#[derive(Clone, Debug)]
pub(crate) struct HalfSpace<T> {
    pub slopes: [T; 3],
    pub at_anchor: T,
}

impl<T: Int> HalfSpace<T> {
    /// `offset` leads from a point on the boundary to the anchor's centre.
    #[inline(always)]
    fn new(slopes: [T; 3], offset: &[T; 3], shape: VoxelShape) -> Self {
        let [x, y, z] = three(|axis| slopes[axis].abs());
        let reach = if shape == VoxelShape::Octahedron { x.max(y).max(z) } else { x + y + z };
        let [x, y, z] = three(|axis| slopes[axis].clone() * offset[axis].clone());
        // Voxels are whole multiples of 256 apart, so dropping the remainder changes no sign.
        Self { slopes, at_anchor: (x + y + z + reach * HALF_VOXEL.into()) >> LATTICE_BITS }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Overlap<T> {
    /// The grid's voxels that touch the bounding box.
    pub bounds: VoxelBox,
    /// The voxel of the first corner, if that is near, which keeps all values within 64 bits.
    pub anchor: [i32; 3],
    /// By the axis looked along, whose slope is 0, then by edge.
    pub edges: [[HalfSpace<T>; 3]; 3],
    /// The plane's two sides. Their slopes are the normal and its negative.
    pub plane: [HalfSpace<T>; 2],
}

impl<T: Int> Overlap<T> {
    /// `None` if the bounding box misses the grid. No area is fine: the edges then run both ways
    /// along the segment, and the plane passes everything.
    #[inline(always)]
    pub fn new(corners: &[[T; 3]; 3], shape: VoxelShape, dims: [u32; 3]) -> Option<Self> {
        let bounds = voxels_touching(corners, dims);
        if bounds.is_empty() {
            return None;
        }
        let anchor = three(|axis| corners[0][axis].within(NEAR_LIMIT) >> LATTICE_BITS);
        let centre = three(|axis| T::from(anchor[axis] * VOXEL + HALF_VOXEL));
        let offsets = three(|corner| minus(&centre, &corners[corner]));
        let sides = three(|from| minus(&corners[(from + 1) % 3], &corners[from]));
        let normal = three(|axis| {
            let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
            sides[0][u].clone() * sides[1][v].clone() - sides[0][v].clone() * sides[1][u].clone()
        });
        let edges = three(
            #[inline(always)]
            |axis| {
                let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
                let turn = T::from(if normal[axis].is_negative() { -1 } else { 1 });
                three(
                    #[inline(always)]
                    |edge| {
                        let mut inward = three(|_| T::zero());
                        inward[u] = -sides[edge][v].clone() * turn.clone();
                        inward[v] = sides[edge][u].clone() * turn.clone();
                        HalfSpace::new(inward, &offsets[edge], shape)
                    },
                )
            },
        );
        let back = HalfSpace::new(three(|axis| -normal[axis].clone()), &offsets[0], shape);
        let plane = [HalfSpace::new(normal, &offsets[0], shape), back];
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
    pub fn most(&self, test: &HalfSpace<T>, cell: &VoxelBox) -> T {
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
    let [a, b, c] = three(|corner| three(|axis| corners[corner][axis].within(NEAR_LIMIT)));
    let low = three(|axis| (a[axis].min(b[axis]).min(c[axis]) - 1) >> LATTICE_BITS);
    let high = three(|axis| (a[axis].max(b[axis]).max(c[axis]) >> LATTICE_BITS) + 1);
    VoxelBox { low, high }.intersect(&VoxelBox::of(dims))
}

#[inline(always)]
fn minus<T: Int>(a: &[T; 3], b: &[T; 3]) -> [T; 3] {
    three(|axis| a[axis].clone() - b[axis].clone())
}
