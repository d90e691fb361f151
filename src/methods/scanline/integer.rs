//! The integer scanline method: algorithm 1 of Zhang et al. (2018), with the two fixes of Håkansson
//! (2020, section 4.1.3). `integer.glsl` is the twin.
//!
//! LatticeTriangle move to their voxels. Two sides lead from the lowest corner to the highest, and in each
//! slice, scanlines join voxels of the one to voxels of the other.

use std::array::from_fn;

use super::path::Path;
use super::triangle::{LatticeTriangle, dominant_axis, normal, sorted_along};
use crate::grid::lattice::{LATTICE_BITS, VOXEL};

/// The voxel that holds a coordinate. The grid's upper outer face belongs to its last voxel.
#[inline]
pub(super) fn voxel_of(coordinate: i32, dim: u32) -> i32 {
    (coordinate >> LATTICE_BITS) - i32::from(coordinate == dim as i32 * VOXEL)
}

/// Visits the end voxels of the three edges, then those of the scanlines.
pub(super) fn for_each_line<P: Path>(
    corners: &LatticeTriangle,
    dims: [u32; 3],
    mut visit: impl FnMut([i32; 3], [i32; 3]),
) {
    let mut gradient = normal(corners);
    let w = dominant_axis(gradient);
    gradient[w] = 0;
    let voxels = corners.map(|corner| from_fn(|axis| voxel_of(corner[axis], dims[axis])));
    let [bottom, middle, top] = sorted_along(voxels, w);
    for (from, to) in [(bottom, middle), (middle, top), (bottom, top)] {
        visit(from, to);
    }

    let mut sides = [Side::<P>::new(bottom, middle, top), Side::new(bottom, top, top)];
    loop {
        let [a, b] = &sides;
        // Ends that are neighbours have nothing between them.
        if (0..3).map(|axis| (a.cell[axis] - b.cell[axis]).abs()).sum::<i32>() > 1 {
            visit(a.cell, b.cell);
        }
        if a.stays_in_slice(w) || b.stays_in_slice(w) {
            find_next_ends(&mut sides, w, gradient);
        } else if a.step == [0; 3] {
            return;
        } else {
            // The last scanline of a slice is drawn again as the first of the next, which seals
            // the step between them.
            sides.iter_mut().for_each(Side::advance);
        }
    }
}

/// One or two edges, walked a voxel at a time.
struct Side<P> {
    path: P,
    cell: [i32; 3],
    /// The offset to the next voxel, or zero at the end.
    step: [i32; 3],
    bend: [i32; 3],
    end: [i32; 3],
}

impl<P: Path> Side<P> {
    fn new(start: [i32; 3], bend: [i32; 3], end: [i32; 3]) -> Self {
        let mut side = Self { path: P::new(start, bend), cell: start, step: [0; 3], bend, end };
        side.advance();
        side
    }

    fn advance(&mut self) {
        self.cell = from_fn(|axis| self.cell[axis] + self.step[axis]);
        self.step = self.path.next_step();
        if self.step == [0; 3] && self.bend != self.end {
            self.path = P::new(self.bend, self.end);
            self.bend = self.end;
            self.step = self.path.next_step();
        }
    }

    fn stays_in_slice(&self, w: usize) -> bool {
        self.step != [0; 3] && self.step[w] == 0
    }
}

/// Moves both ends as far as they can go while all voxels passed stay in one strip that is a
/// scanline interval wide. No voxel fits in such a strip, so none is left between two scanlines.
///
/// Zhang allows an interval on each side of the old scanline. Håkansson's first fix closes the
/// far side when the first step goes backward; here any step to one side takes as much from the
/// other.
fn find_next_ends<P: Path>(sides: &mut [Side<P>; 2], w: usize, gradient: [i64; 3]) {
    let across = strip_normal(sides, w, gradient);
    let interval: i64 = across.iter().map(|part| part.abs()).sum();
    let levels = [0, dot(across, from_fn(|axis| sides[1].cell[axis] - sides[0].cell[axis]))];
    let (mut low, mut high) = (levels[1].min(0), levels[1].max(0));
    let mut moved = false;
    for (side, mut level) in sides.iter_mut().zip(levels) {
        while side.stays_in_slice(w) {
            level += dot(across, side.step);
            if high.max(level) - low.min(level) > interval {
                break;
            }
            (low, high, moved) = (low.min(level), high.max(level), true);
            side.advance();
        }
    }
    // The old scanline may lie askew in a strip along the gradient. One step is always safe.
    if !moved {
        sides[usize::from(!sides[0].stays_in_slice(w))].advance();
    }
}

/// Square to the old scanline. Håkansson's second fix takes the triangle's gradient where the two
/// sides leave that line in opposite directions, or it is a single voxel.
fn strip_normal<P: Path>([a, b]: &[Side<P>; 2], w: usize, gradient: [i64; 3]) -> [i64; 3] {
    let (u, v) = ((w + 1) % 3, (w + 2) % 3);
    let mut across = [0; 3];
    across[u] = (b.cell[v] - a.cell[v]).into();
    across[v] = (a.cell[u] - b.cell[u]).into();
    let diverge = a.stays_in_slice(w)
        && b.stays_in_slice(w)
        && dot(across, a.step) * dot(across, b.step) <= 0;
    if (diverge || a.cell == b.cell) && gradient != [0; 3] {
        return gradient;
    }
    across[u] += i64::from(a.cell == b.cell);
    across
}

#[inline]
fn dot(a: [i64; 3], b: [i32; 3]) -> i64 {
    (0..3).map(|axis| a[axis] * i64::from(b[axis])).sum()
}
