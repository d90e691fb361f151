//! Towers: the 64×64-column pieces in which the grid is voxelized, each at full depth.

use std::ops::Range;

pub(crate) use crate::shaders::grid::TOWER_BITS;

pub(crate) const TOWER_SIDE: u32 = 1 << TOWER_BITS;

/// The columns from `[x, y] * TOWER_SIDE` on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// Its place on a curve that keeps neighbours together.
    #[inline]
    pub fn morton(self) -> u32 {
        let both = u64::from(self.x) | u64::from(self.y) << 32;
        let steps = [(8, 0x00ff_00ff), (4, 0x0f0f_0f0f), (2, 0x3333_3333), (1, 0x5555_5555)];
        let spread = steps
            .into_iter()
            .fold(both, |bits, (by, kept)| (bits | bits << by) & (kept << 32 | kept));
        (spread | spread >> 31) as u32
    }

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

    pub fn holds(self, tower: Tower) -> bool {
        tower.x < self.width && tower.y < self.height
    }

    pub fn all(self) -> Towers {
        Towers { x: 0..self.width, y: 0..self.height }
    }

    pub fn towers(self) -> Vec<Tower> {
        self.all().iter().collect()
    }
}

/// A rectangle of towers.
#[derive(Clone, Debug)]
pub(crate) struct Towers {
    pub x: Range<u32>,
    pub y: Range<u32>,
}

impl Towers {
    pub fn len(&self) -> usize {
        self.x.len() * self.y.len()
    }

    /// Row by row.
    pub fn iter(&self) -> impl Iterator<Item = Tower> + use<> {
        let xs = self.x.clone();
        self.y.clone().flat_map(move |y| xs.clone().map(move |x| Tower { x, y }))
    }

    /// The one with this number in that order.
    pub fn at(&self, number: u32) -> Tower {
        let width = self.x.len() as u32;
        Tower { x: self.x.start + number % width, y: self.y.start + number / width }
    }

    /// The first column, and how many there are within a box of voxels at the origin.
    pub fn columns(&self, dims: [u32; 3]) -> ([u32; 2], [u32; 2]) {
        let first = [self.x.start, self.y.start].map(|tower| tower * TOWER_SIDE);
        let end = [self.x.end, self.y.end].map(|tower| tower * TOWER_SIDE);
        (first, [0, 1].map(|axis| end[axis].min(dims[axis]) - first[axis]))
    }

    /// Cut across its longer side; `None` for a single tower.
    pub fn halves(&self) -> Option<[Self; 2]> {
        let Self { x, y } = self.clone();
        let cut = |range: Range<u32>| {
            let middle = range.start.midpoint(range.end);
            [range.start..middle, middle..range.end]
        };
        (self.len() > 1).then(|| match x.len() >= y.len() {
            true => cut(x).map(|x| Self { x, y: y.clone() }),
            false => cut(y).map(|y| Self { x: x.clone(), y }),
        })
    }
}
