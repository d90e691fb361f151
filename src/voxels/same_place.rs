//! Whether two sets of voxels lie on one grid, as far as their files have kept it.

use glam::DVec3;

use super::Voxels;
use crate::base::error::{Error, Result};
use crate::grid::{Grid, Known};

/// In voxels. The least lets a grid come back from a format that stores centres or a total size. The
/// most is what NIfTI-1 is allowed to move one by.
const TOLERANCES: [f64; 2] = [1e-6, 0.01];

/// The grid of `a`, or that of `b` if more is known of it.
pub(crate) fn shared_grid(a: &Voxels, b: &Voxels) -> Result<Grid> {
    let (first, second) = (unpadded(a, &b.grid)?, unpadded(b, &a.grid)?);
    if first.dims() == second.dims() {
        match [first.known, second.known] {
            [_, Known::Dims] => return Ok(first),
            [Known::Dims, _] => return Ok(second),
            _ if are_in_one_place(&first, &second) => return Ok(first),
            _ => {}
        }
    }
    let describe = |grid: &Grid| {
        let (dims, origin) = (grid.dims(), grid.origin());
        match grid.known {
            Known::Dims => format!("{dims:?} voxels without a placement"),
            _ if grid.is_plain() => {
                format!("{dims:?} voxels of size {:?} from {origin:?}", grid.voxel_size())
            }
            _ => format!("{dims:?} voxels of edges {:?} from {origin:?}", grid.steps()),
        }
    };
    Err(Error::input(format!(
        "the grids are placed differently: {} against {}; voxelize one with --like the other",
        describe(&a.grid),
        describe(&b.grid)
    )))
}

/// The grid of a .binvox with the dims of another, if that one would be padded to it.
fn unpadded(voxels: &Voxels, other: &Grid) -> Result<Grid> {
    let (grid, dims) = (voxels.grid, other.dims());
    let is_padded = grid.known == Known::PaddedToCube
        && grid.dims() == [dims.into_iter().fold(1, u32::max); 3]
        && voxels.octree.bounds().is_none_or(|[_, high]| (0..3).all(|at| high[at] <= dims[at]));
    if !is_padded {
        return Ok(grid);
    }
    let (cut, bare) = (Grid::from_steps(dims, grid.origin(), grid.steps())?, Grid::unplaced(dims)?);
    // That format places only plain cubes.
    Ok(if cut == bare && !other.is_plain() { bare } else { cut })
}

/// A grid that names no space is written to scans as LPS. But it may also have lost a space that only
/// its mesh had named, and kept its numbers.
fn are_in_one_place(a: &Grid, b: &Grid) -> bool {
    let is_named = |grid: &Grid| grid.space().is_some() && !grid.space_is_implied;
    are_close(a, &b.in_space(a.space().unwrap_or_default()))
        || (!(is_named(a) && is_named(b)) && are_close(a, b))
}

fn are_close(a: &Grid, b: &Grid) -> bool {
    let lengths = (0..3).map(|axis| DVec3::from(a.steps()[axis]).abs() * f64::from(a.dims()[axis]));
    let reach = lengths.fold(DVec3::from(a.center_of([0; 3])).abs(), |sum, length| sum + length);
    let [least, most] = TOLERANCES.map(|voxels| DVec3::splat(voxels * a.voxel_size()));
    // Each of the two may have been rounded to 32 bits.
    let tolerance = (reach * f64::from(f32::EPSILON)).clamp(least, most);
    (0..8).all(|slot| {
        let corner = [0, 1, 2].map(|axis| a.dims()[axis] * (slot >> axis & 1));
        let apart = DVec3::from(a.center_of(corner)) - DVec3::from(b.center_of(corner));
        apart.abs().cmple(tolerance).all()
    })
}
