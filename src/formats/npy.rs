//! NumPy's .npy: a byte for each voxel, indexed `[x, y, z]`, z running fastest.

use std::io::{self, Write};

use crate::error::{Error, Result};
use crate::grid::Grid;
use crate::voxels::Voxels;

/// 4096³. Few machines could load more.
const MAX_BYTES: u64 = 1 << 36;

pub(super) fn check(grid: &Grid) -> Result<()> {
    let bytes: u64 = grid.dims().map(u64::from).iter().product();
    if bytes > MAX_BYTES {
        let gib = |bytes: u64| bytes.div_ceil(1 << 30);
        return Err(Error::limit(format!(
            "a dense .npy of {:?} voxels would take {} GiB, and the limit is {} GiB; \
             write an .svo, whose size follows the surface",
            grid.dims(),
            gib(bytes),
            gib(MAX_BYTES)
        )));
    }
    Ok(())
}

pub(super) fn write(voxels: &Voxels, writer: &mut impl Write) -> io::Result<()> {
    let dims @ [nx, ny, nz] = voxels.grid.dims();
    let mut header =
        format!("{{'descr': '|b1', 'fortran_order': False, 'shape': ({nx}, {ny}, {nz}), }}");
    // Ten bytes come before the header and a line feed ends it; the data starts at a multiple of 64.
    header.push_str(&" ".repeat((header.len() + 11).next_multiple_of(64) - header.len() - 11));
    header.push('\n');
    writer.write_all(b"\x93NUMPY\x01\x00")?;
    writer.write_all(&(header.len() as u16).to_le_bytes())?;
    writer.write_all(header.as_bytes())?;
    voxels.octree.stream_dense(dims, |bytes| writer.write_all(bytes))
}
