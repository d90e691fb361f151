//! NRRD: a text header, then a gzipped byte for each voxel with x running fastest.

use std::io::{self, Write};

use super::deflate;
use crate::voxels::Voxels;

/// With no name, time or system (RFC 1952).
const GZIP_HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff];

pub(super) fn write(voxels: &Voxels, writer: &mut dyn Write) -> io::Result<()> {
    let ([nx, ny, nz], h) = (voxels.grid.dims(), voxels.grid.voxel_size());
    let [x, y, z] = voxels.grid.center_of([0; 3]);
    // ITK takes coordinates in this space as they are, and would mirror those of the other.
    write!(
        writer,
        "NRRD0004\ntype: uint8\ndimension: 3\nspace: left-posterior-superior\n\
         sizes: {nx} {ny} {nz}\nspace directions: ({h:?},0,0) (0,{h:?},0) (0,0,{h:?})\n\
         kinds: domain domain domain\nendian: little\nencoding: gzip\n\
         space origin: ({x:?},{y:?},{z:?})\n\n"
    )?;
    writer.write_all(&GZIP_HEADER)?;
    let deflate::Summary { crc, len } = deflate::write_dense(&[], voxels, [2, 1, 0], writer)?;
    writer.write_all([crc, len as u32].map(u32::to_le_bytes).as_flattened())
}
