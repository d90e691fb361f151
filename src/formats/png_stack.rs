//! A grey PNG for each z, with x to the right and y down.

use std::io::{self, Write};

use png::{BitDepth, ColorType, Compression, Encoder, Filter};

use super::atomic::{NewFile, Written};
use super::deflate::X_FASTEST;
use super::names;
use super::numbered::Numbered;
use crate::base::error::{Error, Result};
use crate::base::parallel::in_order;
use crate::base::progress::Progress;
use crate::fields::values::{Element, Field};
use crate::octree::runs::{PIECE_VOXELS, Piece};
use crate::voxels::Voxels;

/// The slices under temporary names, in the order to publish them: the last first. So one who waits
/// for the first finds all, and a name that is too long fails before any has appeared.
pub(super) fn write(
    voxels: &Voxels,
    stack: &Numbered,
    progress: &Progress,
) -> Result<Vec<Written>> {
    let (count, mut written) = (voxels.grid.dims()[2], Vec::new());
    progress.begin("writing", count.into());
    let slices: Vec<_> = (0..count).rev().collect();
    let make = |&z: &u32| (stack.path(z), encode(voxels, z, progress));
    let [nx, ny, _] = voxels.grid.dims();
    let piece_bytes = 2 * (nx as usize * ny as usize).min(PIECE_VOXELS as usize);
    in_order(&slices, (progress, piece_bytes), make, |(path, bytes)| {
        progress.check()?;
        let mut file = NewFile::create(&path)?;
        (bytes.and_then(|bytes| file.write_all(&bytes)))
            .map_err(|cause| Error::from_io("write the file", cause).in_file(&path))?;
        written.push(file.close());
        progress.advance(1);
        Result::<()>::Ok(())
    })?;
    if stack.path(count).exists() {
        log::warn!(
            "{} and any later slices are left from a longer stack, and programs will take them for \
             part of this one; delete them",
            stack.path(count).display()
        );
    }
    Ok(written)
}

fn encode(voxels: &Voxels, z: u32, progress: &Progress) -> io::Result<Vec<u8>> {
    let ([nx, ny, _], mut bytes) = (voxels.grid.dims(), Vec::new());
    let mut encoder = Encoder::new(&mut bytes, nx, ny);
    encoder.set_color(ColorType::Grayscale);
    encoder.set_depth(match voxels.element() {
        Element::Bool | Element::U8 => BitDepth::Eight,
        Element::U16 | Element::F32 => BitDepth::Sixteen,
    });
    // Most of a row is like the one above, and the fast coder is made for runs of zeros.
    encoder.set_compression(Compression::Fast);
    encoder.set_filter(Filter::Up);
    if let Some(list) = (z == 0).then(|| names::as_json(voxels)).flatten() {
        encoder.add_text_chunk(names::KEY.to_owned(), list)?;
    }
    let mut file = encoder.write_header()?;
    let mut rows = file.stream_writer_with_size(1 << 16)?;
    for piece in Piece::all([0, 0, z], [nx, ny, z + 1], X_FASTEST) {
        progress.check()?;
        rows.write_all(&samples(voxels, &piece))?;
    }
    rows.finish()?;
    file.finish()?;
    Ok(bytes)
}

/// Big-endian.
fn samples(voxels: &Voxels, piece: &Piece) -> Vec<u8> {
    let mut bytes = voxels.dense_bytes(piece);
    match voxels.field() {
        None => bytes.iter_mut().for_each(|byte| *byte = byte.wrapping_neg()),
        Some(Field::Label) if voxels.element() == Element::U8 => {}
        Some(Field::Label) => bytes.as_chunks_mut::<2>().0.iter_mut().for_each(|two| two.reverse()),
        Some(_) => {
            // However small its fraction, a set voxel stays above 0.
            let level = |share: f32| ((share * 65_535.0 + 0.5) as u16).max((share > 0.0).into());
            let levels = bytes.as_chunks().0.iter().map(|&four| level(f32::from_le_bytes(four)));
            return levels.map(u16::to_be_bytes).collect::<Vec<_>>().into_flattened();
        }
    }
    bytes
}
