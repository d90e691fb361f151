//! Windows: squares of whole towers, for the methods that hold a dense grid one part at a time.

use crate::grid::tower::{TOWER_SIDE, Tower, TowerMap};

/// Covers the columns of a box with the widest windows that fit, or else with single towers.
///
/// `widest` is a power of two. `window` takes the first column and the number of columns.
pub(crate) fn cover<W>(
    dims: [u32; 3],
    widest: u32,
    window: impl Fn([u32; 2], [u32; 2]) -> W,
    fits: impl Fn(&W) -> bool,
) -> Vec<W> {
    let at =
        &|x: u32, y: u32, side: u32| window([x, y], [side.min(dims[0] - x), side.min(dims[1] - y)]);
    let mut side = widest;
    while side > TOWER_SIDE && !fits(&at(0, 0, side)) {
        side /= 2;
    }
    let starts = |axis: usize| (0..dims[axis]).step_by(side as usize);
    starts(1).flat_map(|y| starts(0).map(move |x| at(x, y, side))).collect()
}

/// A window's towers, row by row.
pub(crate) fn towers_in(origin: [u32; 2], columns: [u32; 2]) -> Vec<Tower> {
    let [x, y] = origin.map(|column| column / TOWER_SIDE);
    let towers = TowerMap::covering([columns[0], columns[1], 0]).towers();
    towers.into_iter().map(|tower| Tower { x: x + tower.x, y: y + tower.y }).collect()
}
