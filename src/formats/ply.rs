//! A binary PLY point cloud: each voxel's centre, and any attributes or value.

use std::io::{self, Write};

use super::painted;
use crate::base::progress::Progress;
use crate::fields::values::Element;
use crate::mesh::NEUTRAL;
use crate::voxels::{Voxel, Voxels};

/// Centres are doubles, which stay exact far from the origin.
pub(super) fn write(
    voxels: &Voxels,
    progress: &Progress,
    writer: &mut impl Write,
) -> io::Result<()> {
    writeln!(writer, "ply\nformat binary_little_endian 1.0")?;
    if voxels.grid.is_plain() {
        writeln!(writer, "comment voxel_size {:?}", voxels.grid.voxel_size())?;
    } else {
        for (axis, [x, y, z]) in ["i", "j", "k"].into_iter().zip(voxels.grid.steps()) {
            writeln!(writer, "comment voxel_step_{axis} {x:?} {y:?} {z:?}")?;
        }
    }
    let listed = voxels.active_octree(progress)?;
    progress.begin("writing", listed.voxels());
    writeln!(writer, "element vertex {}", listed.voxels())?;
    let (normals, colors) = (voxels.has_normals(), painted::has_colors(voxels));
    let properties = [
        (true, "double", ["x", "y", "z"]),
        (normals, "float", ["nx", "ny", "nz"]),
        (colors, "uchar", ["red", "green", "blue"]),
    ];
    for (_, kind, names) in properties.into_iter().filter(|property| property.0) {
        names.iter().try_for_each(|name| writeln!(writer, "property {kind} {name}"))?;
    }
    let value_bytes = voxels.field().map_or(0, |_| voxels.element().bytes());
    if let Some(field) = voxels.field() {
        let kind = match voxels.element() {
            Element::Bool | Element::U8 => "uchar",
            Element::U16 => "ushort",
            Element::F32 => "float",
        };
        writeln!(writer, "property {kind} {field}")?;
    }
    writeln!(writer, "end_header")?;

    let mut put = |voxel: Voxel, value: u32| {
        writer
            .write_all(voxels.grid.center_of(voxel.index).map(f64::to_le_bytes).as_flattened())?;
        if normals {
            writer
                .write_all(voxel.normal.unwrap_or_default().map(f32::to_le_bytes).as_flattened())?;
        }
        if colors {
            writer.write_all(&voxel.color.unwrap_or(NEUTRAL))?;
        }
        writer.write_all(&value.to_le_bytes()[..value_bytes])
    };
    listed.leaves().try_for_each(|leaf| {
        progress.advance(leaf.1.count_ones().into());
        painted::each_in_leaf(voxels, leaf, &mut put)
    })
}
