//! The `GRID` section: voxels that are no plain cubes, and the space of their coordinates.

use super::{REQUIRED, damaged};
use crate::base::error::Result;
use crate::grid::Grid;
use crate::mesh::MeshSpace;

pub(super) const TAG: [u8; 4] = *b"GRID";
/// By their number in the section.
const SPACES: [Option<MeshSpace>; 3] = [None, Some(MeshSpace::Lps), Some(MeshSpace::Ras)];
pub(super) const BYTES: usize = 80;

/// Its flags and content, if the header does not say all.
pub(super) fn section(grid: &Grid) -> Option<(u32, Vec<u8>)> {
    if grid.is_plain() && (grid.space() != Some(MeshSpace::Ras) || grid.space_is_implied) {
        return None;
    }
    let space = SPACES.iter().position(|&space| space == grid.space())? as u64;
    let steps = grid.steps().into_iter().flatten().flat_map(f64::to_le_bytes);
    Some((if grid.is_plain() { 0 } else { REQUIRED }, steps.chain(space.to_le_bytes()).collect()))
}

/// `plain` is the grid by the header.
pub(super) fn read(plain: Grid, content: Option<&[u8]>) -> Result<Grid> {
    let Some(content) = content else { return Ok(plain) };
    let ([steps @ .., space], BYTES) = (content.as_chunks::<8>().0, content.len()) else {
        return Err(damaged("its GRID section has the wrong length"));
    };
    let steps =
        [0, 3, 6].map(|first| [0, 1, 2].map(|axis| f64::from_le_bytes(steps[first + axis])));
    let space = usize::try_from(u64::from_le_bytes(*space)).ok().and_then(|at| SPACES.get(at));
    let grid = Grid::from_steps(plain.dims(), plain.origin(), steps).map_err(damaged)?;
    match space.map(|&space| grid.meant_as(space)) {
        Some(grid) if grid.voxel_size() == plain.voxel_size() && section(&grid).is_some() => {
            Ok(grid)
        }
        _ => Err(damaged("its GRID section does not fit its header")),
    }
}
