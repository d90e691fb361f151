//! VTK's XML image data, with a cell for each voxel, so that the image's bounds are the grid's.

use std::io::{self, Write};

use super::deflate::{Blocks, X_FASTEST};
use super::names;
use crate::base::progress::Progress;
use crate::fields::values::{Element, Field};
use crate::octree::runs::Piece;
use crate::voxels::Voxels;

pub(super) fn write(
    voxels: &Voxels,
    progress: &Progress,
    writer: &mut dyn Write,
) -> io::Result<()> {
    let (grid, lists) = (&voxels.grid, equal_blocks(voxels));
    let bytes_of = |pieces: &[Piece]| {
        (pieces.iter().map(Piece::len).sum::<usize>() * voxels.element().bytes()) as u64
    };
    // The last block's size is given only if it is less than the others'.
    let [whole, last] = [0, lists.len() - 1].map(|block| bytes_of(&lists[block]));
    let sizes = [lists.len() as u64, whole, last % whole];
    let blocks = Blocks::measure(voxels, lists, progress)?;

    let numbers = |all: &[f64]| all.iter().map(|c| format!("{c:?}")).collect::<Vec<_>>().join(" ");
    let extent = grid.dims().map(|dim| format!("0 {dim}")).join(" ");
    let (origin, spacing) = (numbers(&grid.origin()), numbers(&grid.spacing()));
    let direction = numbers([0, 1, 2].map(|c| grid.axes().map(|axis| axis[c])).as_flattened());
    let (name, names) = (voxels.field().map_or("mask", Field::name), field_data(voxels));
    let element = match voxels.element() {
        Element::Bool | Element::U8 => "UInt8",
        Element::U16 => "UInt16",
        Element::F32 => "Float32",
    };
    write!(
        writer,
        r#"<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64" compressor="vtkZLibDataCompressor">
  <ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}" Direction="{direction}">
{names}    <Piece Extent="{extent}">
      <CellData Scalars="{name}">
        <DataArray type="{element}" Name="{name}" format="appended" offset="0"/>
      </CellData>
    </Piece>
  </ImageData>
  <AppendedData encoding="raw">
   _"#
    )?;
    for number in sizes.into_iter().chain(blocks.lengths()) {
        writer.write_all(&number.to_le_bytes())?;
    }
    blocks.write(writer)?;
    writer.write_all(b"\n  </AppendedData>\n</VTKFile>\n")
}

/// VTK lists the bytes of strings as numbers, and ends each with a 0.
fn field_data(voxels: &Voxels) -> String {
    if let Some(band) = voxels.band() {
        return format!(
            r#"    <FieldData>
      <DataArray type="Float32" Name="{}" NumberOfTuples="1" format="ascii">{band:?}</DataArray>
    </FieldData>
"#,
            names::BAND_KEY
        );
    }
    let Some(names) = names::of(voxels) else { return String::new() };
    let line = |name: &String| {
        let name = name.replace('\0', "\u{fffd}");
        let bytes: String = name.bytes().map(|byte| format!("{} ", byte as i8)).collect();
        format!("        {bytes}0\n")
    };
    format!(
        r#"    <FieldData>
      <Array type="String" Name="{}" NumberOfTuples="{}" format="ascii">
{}      </Array>
    </FieldData>
"#,
        names::KEY,
        names.len(),
        names.iter().map(line).collect::<String>()
    )
}

/// All blocks but the last must be of one size. So where a plane is cut, a block may end in the next.
fn equal_blocks(voxels: &Voxels) -> Vec<Vec<Piece>> {
    let dims @ [nx, ny, nz] = voxels.grid.dims();
    let pieces = voxels.pieces([[0; 3], dims], X_FASTEST);
    let rows = pieces[0].len() / nx as usize;
    if rows >= ny as usize {
        return pieces.into_iter().map(|piece| vec![piece]).collect();
    }
    let block = |first: u64| {
        let (y, z) = ((first % u64::from(ny)) as u32, (first / u64::from(ny)) as u32);
        let end = y + rows as u32;
        let mut pieces = Piece::all([0, y, z], [nx, end.min(ny), z + 1], X_FASTEST);
        if end > ny && z + 1 < nz {
            pieces.extend(Piece::all([0, 0, z + 1], [nx, end - ny, z + 2], X_FASTEST));
        }
        pieces
    };
    (0..u64::from(ny) * u64::from(nz)).step_by(rows).map(block).collect()
}
