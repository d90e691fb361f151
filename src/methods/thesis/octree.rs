//! Turns a window's dense grid into its part of the octree.

use super::window::Window;
use crate::exact::solid::crossing::crossing;
use crate::exact::solid::{Crossings, Filler};
use crate::grid::tower::TOWER_SIDE;
use crate::methods::window::towers_in;
use crate::octree::{TowerBuilder, TowerTree};
use crate::shaders::methods::thesis::{TILE_COLUMNS, TILE_SIDE, WORD_VOXELS};

/// One word of each of a tile's columns.
type Layer = [u32; TILE_COLUMNS as usize];

const SIDE: u32 = TILE_SIDE as u32;
const TILES_PER_TOWER: u32 = TOWER_SIDE / SIDE;

pub(super) fn tower_trees(filler: &Filler, window: &Window, grid: &[u32]) -> Vec<TowerTree> {
    let [first_x, first_y] = window.origin.map(|column| column / TOWER_SIDE);
    let towers = towers_in(window.origin, window.columns);
    let [across, down] = window.tiles();
    let tiles_of =
        |tower: u32, end: u32| tower * TILES_PER_TOWER..end.min((tower + 1) * TILES_PER_TOWER);
    filler.build(&towers, |tower, crossings| {
        for y in tiles_of(tower.y - first_y, down) {
            for x in tiles_of(tower.x - first_x, across) {
                let start = (y * across + x) as usize * window.tile_words();
                let layers = grid[start..][..window.tile_words()].as_chunks().0;
                let corner = [window.origin[0] + x * SIDE, window.origin[1] + y * SIDE];
                add_crossings(layers, corner, crossings);
            }
        }
    })
}

/// A column has a crossing above each voxel that differs from the next.
fn add_crossings(layers: &[Layer], corner: [u32; 2], crossings: &mut Crossings) {
    for (word, layer) in layers.iter().enumerate() {
        let above = layers.get(word + 1).unwrap_or(&[0; TILE_COLUMNS as usize]);
        let changes: Layer = std::array::from_fn(|column| {
            layer[column] ^ (layer[column] >> 1 | above[column] << 31)
        });
        if changes.iter().fold(0, |any, bits| any | bits) == 0 {
            continue;
        }
        for (column, mut bits) in (0..).zip(changes) {
            let (x, y) = (corner[0] + column % SIDE, corner[1] + column / SIDE);
            while bits != 0 {
                let z = word as u32 * WORD_VOXELS as u32 + bits.trailing_zeros();
                crossings.extend(&[crossing(x, y, z, false)]);
                bits &= bits - 1;
            }
        }
    }
}
