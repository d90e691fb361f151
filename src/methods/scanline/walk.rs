//! The line walk of Amanatides and Woo (1987), with integer error terms in place of distances.
//!
//! It draws the real, the supercover and the integer line. `walk.glsl` is its twin.

use std::array::from_fn;

use crate::grid::lattice::{LATTICE_BITS, VOXEL};

/// What a line sets where it passes through a voxel's edge or corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ties {
    /// Every voxel around that point.
    All,
    /// The voxels that it would pass if the mesh were moved by (ε, ε², ε³). All lines move alike,
    /// so no gap opens between them, and the direction of the walk does not matter.
    Nudged,
}

/// A segment, from the first voxel that it touches to the last. A voxel's face that an end lies on
/// counts as crossed.
pub(super) struct Walk {
    pub cell: [i32; 3],
    /// 1 or -1.
    pub step: [i32; 3],
    /// The planes still to cross.
    left: [i32; 3],
    /// A bit for each axis on which the segment stays in the plane between `cell` and the one below.
    wide: u32,
    /// The size of the direction, scaled to what one voxel adds to an error.
    run: [i64; 3],
    /// For each axis, negative if its next plane comes before that of the following axis. Values
    /// are doubled, so that adding or taking 1 breaks ties and changes nothing else.
    pub error: [i64; 3],
}

impl Walk {
    /// A walk through the voxels from `low` to `high`, both included. The caller sets the errors.
    #[inline]
    pub fn across(low: [i32; 3], high: [i32; 3], direction: [i64; 3]) -> Self {
        let is_wide = |axis: usize| direction[axis] == 0 && low[axis] != high[axis];
        Self {
            cell: from_fn(|axis| if direction[axis] > 0 { low[axis] } else { high[axis] }),
            step: direction.map(|along| if along < 0 { -1 } else { 1 }),
            left: from_fn(|axis| if direction[axis] == 0 { 0 } else { high[axis] - low[axis] }),
            wide: mask(is_wide),
            run: direction.map(|along| along.abs() << (LATTICE_BITS + 1)),
            error: [0; 3],
        }
    }

    /// The segment between two points of the lattice.
    #[inline]
    pub fn between(from: [i32; 3], to: [i32; 3], ties: Ties) -> Self {
        let direction: [i64; 3] = from_fn(|axis| (to[axis] - from[axis]).into());
        let low = from_fn(|axis| (from[axis].min(to[axis]) - 1) >> LATTICE_BITS);
        let high = from_fn(|axis| from[axis].max(to[axis]) >> LATTICE_BITS);
        let mut walk = Self::across(low, high, direction);
        let gap: [i64; 3] = from_fn(|axis| (walk.next_plane(axis) - from[axis]).abs().into());
        // Of two axes, the earlier one has the larger nudge, and so decides their tie.
        let [x, y, _] = walk.step.map(i64::from);
        let nudge = if ties == Ties::Nudged { [-x, -y, x] } else { [0; 3] };
        walk.error = from_fn(|i| {
            let j = (i + 1) % 3;
            2 * (gap[i] * direction[j].abs() - gap[j] * direction[i].abs()) + nudge[i]
        });
        walk
    }

    /// Where the next plane across an axis is, in lattice steps.
    #[inline]
    pub fn next_plane(&self, axis: usize) -> i32 {
        (self.cell[axis] + i32::from(self.step[axis] > 0)) * VOXEL
    }

    /// A bit for each axis whose plane is crossed next; none at the end.
    #[inline]
    pub fn next_axes(&self) -> u32 {
        mask(|axis| {
            let (after, before) = ((axis + 1) % 3, (axis + 2) % 3);
            (self.left[axis] > 0)
                & ((self.left[after] == 0) | (self.error[axis] <= 0))
                & ((self.left[before] == 0) | (self.error[before] >= 0))
        })
    }

    /// The change of cell that crossing these axes' planes makes.
    #[inline]
    pub fn offset(&self, axes: u32) -> [i32; 3] {
        from_fn(|axis| self.step[axis] * (axes >> axis & 1) as i32)
    }

    #[inline]
    pub fn cross(&mut self, axes: u32) {
        for axis in (0..3).filter(|axis| axes >> axis & 1 != 0) {
            let (after, before) = ((axis + 1) % 3, (axis + 2) % 3);
            self.cell[axis] += self.step[axis];
            self.left[axis] -= 1;
            self.error[axis] += self.run[after];
            self.error[before] -= self.run[before];
        }
    }

    #[inline]
    pub fn draw(mut self, set: &mut impl FnMut([i32; 3])) {
        // `back` counts down through the subsets of `around`: the voxels that meet at this point.
        let (mut around, mut back) = (self.wide, self.wide);
        loop {
            let offset = self.offset(back);
            set(from_fn(|axis| self.cell[axis] - offset[axis]));
            if back == 0 {
                let axes = self.next_axes();
                if axes == 0 {
                    return;
                }
                self.cross(axes);
                around = axes | self.wide;
                back = around;
            }
            back = (back - 1) & around;
        }
    }
}

#[inline]
fn mask(holds: impl Fn(usize) -> bool) -> u32 {
    u32::from(holds(0)) | u32::from(holds(1)) << 1 | u32::from(holds(2)) << 2
}
