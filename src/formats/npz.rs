//! NumPy's .npz: `voxels`, `origin` and `voxel_size`; with attributes also `indices`, and `colors`
//! or `normals` with a row for each of those; `affine` unless the voxels are plain cubes; and
//! `label_names`, or `field` and `band`.

use std::io::{self, BufWriter, Write};
use std::iter;

use flate2::Compression;
use flate2::write::DeflateEncoder;
use rawzip::time::UtcDateTime;
use rawzip::{CompressionMethod, DataDescriptorOutput, ZipArchiveWriter};

use super::{deflate, names, npy};
use crate::base::progress::Progress;
use crate::octree::walk::voxels_of;
use crate::voxels::Voxels;

/// Edges that differ by less than this share are those of a cube. Scans hold their axes as 32-bit floats.
const CUBE_TOLERANCE: f64 = 1e-6;
/// The earliest that ZIP has, which NumPy also gives its members: equal voxels make equal files.
const DATE: UtcDateTime = UtcDateTime::from_components(1980, 1, 1, 0, 0, 0, 0).unwrap();

pub(super) fn write(
    voxels: &Voxels,
    progress: &Progress,
    writer: &mut dyn Write,
) -> io::Result<()> {
    let mut archive = ZipArchiveWriter::new(writer);
    let mut head = Vec::new();
    npy::write_voxels_header(voxels, &mut head)?;
    let member = archive.new_file("voxels.npy").compression_method(CompressionMethod::DEFLATE);
    let (mut entry, _) = member.last_modified(DATE).start().map_err(io::Error::other)?;
    let deflate::Summary { crc, len } =
        deflate::write_dense(&head, voxels, npy::ORDER, progress, &mut entry)?;
    entry.finish(DataDescriptorOutput::new(crc, len)).map_err(io::Error::other)?;

    let mut add = |key: &str, content: &dyn Fn(&mut dyn Write) -> io::Result<()>| {
        let name = format!("{key}.npy");
        let member = archive.new_file(name.as_str()).compression_method(CompressionMethod::DEFLATE);
        let (mut entry, checked) = member.last_modified(DATE).start().map_err(io::Error::other)?;
        let mut data =
            BufWriter::new(checked.wrap(DeflateEncoder::new(&mut entry, Compression::new(3))));
        content(&mut data)?;
        let (encoder, summary) =
            data.into_inner().map_err(|e| e.into_error())?.finish().map_err(io::Error::other)?;
        encoder.finish()?;
        entry.finish(summary).map(drop).map_err(io::Error::other)
    };
    let grid = &voxels.grid;
    add("origin", &|out| array("<f8", &[3], grid.origin().map(f64::to_le_bytes), out))?;
    let (size, spacing) = (grid.voxel_size(), grid.spacing());
    add(
        "voxel_size",
        &|out| match spacing.iter().all(|edge| edge / size - 1.0 < CUBE_TOLERANCE) {
            true => array("<f8", &[], [size.to_le_bytes()], out),
            false => array("<f8", &[3], spacing.map(f64::to_le_bytes), out),
        },
    )?;
    if !grid.is_plain() {
        let matrix = [grid.affine_rows().as_flattened(), &[0.0, 0.0, 0.0, 1.0]].concat();
        add("affine", &|out| array("<f8", &[4, 4], matrix.iter().map(|c| c.to_le_bytes()), out))?;
    }
    if let Some(names) = names::of(voxels) {
        add(names::KEY, &|out| strings(names, &[names.len()], out))?;
    }
    if let Some(field) = names::float_field(voxels) {
        add(names::FIELD_KEY, &|out| strings(&[field.to_string()], &[], out))?;
    }
    if let Some(band) = voxels.band() {
        add(names::BAND_KEY, &|out| array("<f4", &[], [band.to_le_bytes()], out))?;
    }
    if let Some(attributes) = &voxels.attributes {
        let shape = &[attributes.len, 3];
        let indices =
            || attributes.carriers.iter().flat_map(|leaf| voxels_of(leaf.origin, leaf.bits));
        add("indices", &|out| array("<i4", shape, indices().flatten().map(u32::to_le_bytes), out))?;
        if let Some(colors) = &attributes.colors {
            add("colors", &|out| array("|u1", shape, colors.iter().copied(), out))?;
        }
        if attributes.normals.is_some() {
            let normals = || (0..attributes.len).filter_map(|rank| attributes.normal(rank));
            add("normals", &|out| {
                array("<f4", shape, normals().flatten().map(f32::to_le_bytes), out)
            })?;
        }
    }
    archive.finish().map(drop).map_err(io::Error::other)
}

/// NumPy pads all to one length, in UTF-32.
fn strings(texts: &[String], shape: &[usize], writer: &mut dyn Write) -> io::Result<()> {
    let width = texts.iter().map(|text| text.chars().count()).fold(1, usize::max);
    let padded = texts.iter().flat_map(|text| text.chars().chain(iter::repeat('\0')).take(width));
    array(&format!("<U{width}"), shape, padded.map(|c| u32::from(c).to_le_bytes()), writer)
}

fn array<const BYTES: usize>(
    descr: &str,
    shape: &[usize],
    elements: impl IntoIterator<Item = [u8; BYTES]>,
    writer: &mut dyn Write,
) -> io::Result<()> {
    npy::write_header(descr, shape, writer)?;
    elements.into_iter().try_for_each(|element| writer.write_all(&element))
}
