//! Building an octree from a dense stream, without holding it: only the places where a column
//! changes are kept, and they are swept like a solid's crossings.

use crate::base::error::Result;
use crate::exact::solid::Filler;
use crate::exact::solid::crossing::crossing;
use crate::grid::Grid;
use crate::grid::bins::Bins;
use crate::grid::tower::{TOWER_SIDE, Tower, TowerMap};
use crate::octree::{Octree, TowerBuilder};
use crate::voxels::Voxels;

const PIECE_BYTES: usize = 1 << 20;

/// `order` lists the axes, the slowest running first. `next` appends that many voxels as 0 or 1.
pub(super) fn read(
    grid: Grid,
    order: [usize; 3],
    mut next: impl FnMut(usize, &mut Vec<u8>) -> Result<()>,
) -> Result<Voxels> {
    let dims = grid.dims().map(|dim| dim as usize);
    let faster_than_z = order.iter().rev().take_while(|&&axis| axis != 2);
    // The stream is slabs of nz rows each; a voxel's neighbour along z is a row further on.
    let row: usize = faster_than_z.map(|&axis| dims[axis]).product();
    let slab = row * dims[2];
    let (tower_map, mut bytes) = (TowerMap::covering(grid.dims()), Vec::new());
    let mut bins = Bins::new(tower_map.len());
    let mut add = |mut position: usize| {
        let mut voxel = [0; 3];
        for &axis in order.iter().rev() {
            (voxel[axis], position) = ((position % dims[axis]) as u32, position / dims[axis]);
        }
        let [x, y, z] = voxel;
        bins.push(
            tower_map.index(Tower { x: x / TOWER_SIDE, y: y / TOWER_SIDE }),
            crossing(x, y, z, false),
        );
    };

    for start in (0..dims.iter().product()).step_by(slab) {
        // `bytes` holds the stream from `first` on.
        let mut first = start;
        bytes.clear();
        while first + bytes.len() < start + slab {
            next((start + slab - first - bytes.len()).min(PIECE_BYTES), &mut bytes)?;
            if first + bytes.len() == start + slab {
                bytes.resize(bytes.len() + row, 0);
            } else if bytes.len() < 2 * row {
                continue;
            }
            let settled = bytes.len() - row;
            for (part, (here, above)) in
                bytes[..settled].chunks(64).zip(bytes[row..].chunks(64)).enumerate()
            {
                if here != above {
                    (0..here.len())
                        .filter(|&i| here[i] != above[i])
                        .for_each(|i| add(first + 64 * part + i));
                }
            }
            bytes.drain(..settled);
            first += settled;
        }
    }
    let trees = Filler::by_parity(grid.dims()).build(&tower_map.towers(), |tower, crossings| {
        bins.pages(tower_map.index(tower)).for_each(|page| crossings.extend(page));
    });
    Ok(Voxels::new(grid, Octree::from_towers(grid.dims(), trees)?))
}
