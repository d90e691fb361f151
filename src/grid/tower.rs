//! Towers: the 64×64-column pieces in which the grid is voxelized, each at full depth.

use std::ops::Range;

pub(crate) use crate::shaders::grid::TOWER_BITS;

pub(crate) const TOWER_SIDE: u32 = 1 << TOWER_BITS;

/// The columns from `[x, y] * TOWER_SIDE` on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tower {
    pub x: u32,
    pub y: u32,
}

/// A rectangle of columns.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Columns {
    pub x: Range<i32>,
    pub y: Range<i32>,
}

impl Tower {
    pub fn columns(self) -> Columns {
        let along = |tower: u32| (tower * TOWER_SIDE) as i32..((tower + 1) * TOWER_SIDE) as i32;
        Columns { x: along(self.x), y: along(self.y) }
    }
}

impl Columns {
    /// All the columns of a box of voxels at the origin.
    pub fn of(dims: [u32; 3]) -> Self {
        Self { x: 0..dims[0] as i32, y: 0..dims[1] as i32 }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.x.is_empty() || self.y.is_empty()
    }

    #[inline]
    pub fn intersect(&self, other: &Self) -> Self {
        let both = |a: &Range<i32>, b: &Range<i32>| a.start.max(b.start)..a.end.min(b.end);
        Self { x: both(&self.x, &other.x), y: both(&self.y, &other.y) }
    }
}

/// The towers that a range of columns, not empty and inside the grid, touches along one axis.
#[inline]
pub(crate) fn tower_range(columns: &Range<i32>) -> Range<u32> {
    (columns.start >> TOWER_BITS) as u32..((columns.end - 1) >> TOWER_BITS) as u32 + 1
}

/// Numbers, row by row, the towers that cover a box of voxels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TowerMap {
    pub width: u32,
    pub height: u32,
}

impl TowerMap {
    pub fn covering(dims: [u32; 3]) -> Self {
        Self { width: dims[0].div_ceil(TOWER_SIDE), height: dims[1].div_ceil(TOWER_SIDE) }
    }

    pub fn len(self) -> usize {
        (self.width * self.height) as usize
    }

    #[inline]
    pub fn index(self, tower: Tower) -> usize {
        (tower.y * self.width + tower.x) as usize
    }

    pub fn towers(self) -> Vec<Tower> {
        (0..self.height).flat_map(|y| (0..self.width).map(move |x| Tower { x, y })).collect()
    }
}
