//! A binary PLY point cloud: each voxel's centre, and any attributes.

use std::io::{self, Write};

use crate::mesh::NEUTRAL;
use crate::voxels::Voxels;

/// Centres are doubles, which stay exact far from the origin.
pub(super) fn write(voxels: &Voxels, writer: &mut impl Write) -> io::Result<()> {
    writeln!(writer, "ply\nformat binary_little_endian 1.0")?;
    writeln!(
        writer,
        "comment voxel_size {:?}\nelement vertex {}",
        voxels.grid.voxel_size(),
        voxels.count()
    )?;
    let (normals, colors) = (voxels.has_normals(), voxels.has_colors());
    let properties = [
        (true, "double", ["x", "y", "z"]),
        (normals, "float", ["nx", "ny", "nz"]),
        (colors, "uchar", ["red", "green", "blue"]),
    ];
    for (_, kind, names) in properties.into_iter().filter(|property| property.0) {
        names.iter().try_for_each(|name| writeln!(writer, "property {kind} {name}"))?;
    }
    writeln!(writer, "end_header")?;

    voxels.records().try_for_each(|voxel| {
        writer
            .write_all(voxels.grid.center_of(voxel.index).map(f64::to_le_bytes).as_flattened())?;
        if normals {
            writer
                .write_all(voxel.normal.unwrap_or_default().map(f32::to_le_bytes).as_flattened())?;
        }
        if colors {
            writer.write_all(&voxel.color.unwrap_or(NEUTRAL))?;
        }
        Ok(())
    })
}
