//! The grid that a window starts from: empty, or with what lies under the far triangles.

use super::window::Window;
use crate::base::error::Result;
use crate::exact::solid::FarTriangles;
use crate::grid::tower::Towers;
use crate::shaders::methods::thesis::{TILE_COLUMNS, TILE_SIDE, WORD_VOXELS};
use crate::vulkan::{Buffer, Recorder};

pub(super) fn start_grid(
    recorder: &mut Recorder,
    far: &FarTriangles,
    towers: &Towers,
    window: &Window,
    grid: &Buffer<u32>,
) -> Result<()> {
    if !towers.iter().any(|tower| far.reach(tower)) {
        return recorder.fill(grid, 0);
    }
    recorder.stage("upload");
    let words = recorder.profile.time("upload", || flipped_below(far, towers, window));
    recorder.write(grid, &words)
}

fn flipped_below(far: &FarTriangles, towers: &Towers, window: &Window) -> Vec<u32> {
    let [side, columns, word_voxels] =
        [TILE_SIDE, TILE_COLUMNS, WORD_VOXELS].map(|count| count as u32);
    let mut grid = vec![0; window.grid_words()];
    for tower in towers.iter() {
        far.for_each_crossing(tower, |[x, y, z], _| {
            let [x, y, z] = [x - window.origin[0], y - window.origin[1], z.min(window.depth - 1)];
            let tile = y / side * window.tiles()[0] + x / side;
            let start = tile * window.column_words() * columns + y % side * side + x % side;
            for word in 0..=z / word_voxels {
                let top = (z - word * word_voxels).min(word_voxels - 1);
                grid[(start + word * columns) as usize] ^= u32::MAX >> (word_voxels - 1 - top);
            }
        });
    }
    grid
}
