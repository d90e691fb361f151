//! Boxes of voxels.

use std::ops::Range;

use super::Grid;
use super::tower::{Columns, Tower};
use crate::base::simd::three;

/// The voxels from `low` up to, but without, `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct VoxelBox {
    pub low: [i32; 3],
    pub high: [i32; 3],
}

impl VoxelBox {
    /// A whole grid.
    #[inline]
    pub fn of(dims: [u32; 3]) -> Self {
        Self { low: [0; 3], high: dims.map(|dim| dim as i32) }
    }

    /// A tower, at any depth.
    #[inline]
    pub fn of_tower(tower: Tower) -> Self {
        let Columns { x, y } = tower.columns();
        Self { low: [x.start, y.start, 0], high: [x.end, y.end, Grid::MAX_DIM as i32] }
    }

    #[inline]
    pub fn along(&self, axis: usize) -> Range<i32> {
        self.low[axis]..self.high[axis]
    }

    #[inline]
    pub fn columns(&self) -> Columns {
        Columns { x: self.along(0), y: self.along(1) }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        (0..3).any(|axis| self.low[axis] >= self.high[axis])
    }

    #[inline]
    pub fn intersect(&self, other: &Self) -> Self {
        Self {
            low: three(|axis| self.low[axis].max(other.low[axis])),
            high: three(|axis| self.high[axis].min(other.high[axis])),
        }
    }

    /// The aligned cells of a size that the box, which is inside the grid, touches along an axis.
    #[inline]
    pub fn cells(&self, axis: usize, side: i32) -> Range<i32> {
        self.low[axis] / side..(self.high[axis] - 1) / side + 1
    }

    /// Two halves, cut between cells of the given sides; `None` if it lies within one cell.
    pub fn split(&self, sides: [i32; 3]) -> Option<[Self; 2]> {
        let cells = [0, 1, 2].map(|axis| self.cells(axis, sides[axis]));
        let axis =
            (0..3).filter(|&axis| cells[axis].len() > 1).max_by_key(|&axis| cells[axis].len())?;
        let cut = cells[axis].start.midpoint(cells[axis].end) * sides[axis];
        let mut halves = [*self; 2];
        (halves[0].high[axis], halves[1].low[axis]) = (cut, cut);
        Some(halves)
    }
}
