//! NRRD: a text header, then a gzipped byte for each voxel with x running fastest.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::voxels::Voxels;

pub(super) fn write(voxels: &Voxels, writer: &mut dyn Write) -> io::Result<()> {
    let (dims @ [nx, ny, nz], h) = (voxels.grid.dims(), voxels.grid.voxel_size());
    let [x, y, z] = voxels.grid.center_of([0; 3]);
    // ITK takes coordinates in this space as they are, and would mirror those of the other.
    write!(
        writer,
        "NRRD0004\ntype: uint8\ndimension: 3\nspace: left-posterior-superior\n\
         sizes: {nx} {ny} {nz}\nspace directions: ({h:?},0,0) (0,{h:?},0) (0,0,{h:?})\n\
         kinds: domain domain domain\nendian: little\nencoding: gzip\n\
         space origin: ({x:?},{y:?},{z:?})\n\n"
    )?;
    let mut encoder = GzEncoder::new(writer, Compression::new(3));
    voxels.octree.stream_dense(dims, [2, 1, 0], |bytes| encoder.write_all(bytes))?;
    encoder.finish().map(drop)
}
