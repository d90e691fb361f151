//! The voxels of an .npz, with their names and attributes.

use std::io::{Read, Seek};

use rawzip::ReaderAt;

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::room::Room;
use crate::fields::{Attributes, Coverage};
use crate::formats::header::npz::{Archive, Member, open};
use crate::formats::{elements, names};
use crate::grid::Grid;
use crate::mesh::quote;
use crate::voxels::Voxels;
use crate::voxels::dense::number::{Class, Type};
use crate::voxels::dense::{DenseOptions, Intake, check_memory};

/// Of attributes: an index, its place, and its values as stored and as kept.
const BYTES_PER_ROW: u64 = 64;

pub(super) fn read(reader: impl Read + Seek, progress: &Progress) -> Result<Voxels> {
    let archive = open(reader)?;
    let mut array = archive.member("voxels")?.map_or_else(|| only_volume(&archive), Ok)?;
    let (number, dims) = (array.header.number()?, array.header.dims()?);
    let grid = archive.place(dims)?;
    if grid.is_none() && archive.member("origin")?.or(archive.member("voxel_size")?).is_some() {
        log::warn!("the .npz needs both `origin` and `voxel_size` to place its voxels");
    }
    let (grid, hints) =
        (grid.map_or_else(|| Grid::unplaced(dims), Ok)?, hints(&archive, progress.room())?);
    let mut intake = Intake::new(grid, array.header.order(), progress);
    intake.check_promise(&hints)?;
    elements::read_binary(&mut array.elements, number, &mut intake)?;
    array.finish()?;
    let mut voxels = intake.finish_with_hints(hints)?;
    voxels.attributes = attributes(&archive, &voxels, progress)?;
    Ok(voxels)
}

/// `numpy.savez` calls it whatever its caller does.
fn only_volume(archive: &Archive<impl ReaderAt>) -> Result<Member<'_>> {
    let mut volumes = archive
        .members()
        .filter(|member| member.as_ref().map_or(true, |member| member.header.shape.len() == 3));
    match (volumes.next().transpose()?, volumes.next().transpose()?) {
        (Some(volume), None) => Ok(volume),
        (Some(first), Some(second)) => Err(Error::input(format!(
            "the .npz has several arrays with three axes, such as {} and {}; name one `voxels`",
            quote(first.key().as_bytes()),
            quote(second.key().as_bytes())
        ))),
        _ => Err(Error::input("this ZIP archive or .npz has no array with three axes")),
    }
}

fn hints(archive: &Archive<impl ReaderAt>, room: &Room) -> Result<DenseOptions> {
    let texts = |key| archive.member(key)?.map_or(Ok(None), |member| strings(member, room));
    let band = archive.member(names::BAND_KEY)?;
    let band = band.filter(|band| band.len() == 1 && band.header.number().is_ok());
    let band = band.map(|mut band| band.numbers(|value| value as f32)).transpose()?;
    let field = texts(names::FIELD_KEY)?.and_then(|mut texts| texts.pop());
    Ok(names::hints(texts(names::KEY)?, field.as_deref(), band.map(|band| band[0])))
}

/// `None` for an array of another type.
fn strings(mut member: Member, room: &Room) -> Result<Option<Vec<String>>> {
    let (code, is_big_endian) = member.header.code();
    let width = code.strip_prefix('U').and_then(|width| width.parse::<u16>().ok());
    let Some(width) = width.filter(|&width| width > 0 && member.len() <= 1 << 16) else {
        return Ok(None);
    };
    let unit = Type::new(Class::Unsigned, 4, is_big_endian);
    let letter = |bytes| char::from_u32(unit.value(bytes) as u32).unwrap_or('\u{fffd}');
    check_memory(room, 4 * u64::from(width) * member.len())?;
    let bytes = member.bytes(4 * u64::from(width))?;
    let text = |padded| {
        let letters: String = <[u8]>::chunks(padded, 4).map(letter).collect();
        letters.trim_end_matches('\0').to_owned()
    };
    Ok(Some(bytes.chunks(4 * usize::from(width)).map(text).collect()))
}

/// A row for each set voxel, or for each with an exposed face, in any order.
fn attributes(
    archive: &Archive<impl ReaderAt>,
    voxels: &Voxels,
    progress: &Progress,
) -> Result<Option<Attributes>> {
    let (colors, normals) = (archive.member("colors")?, archive.member("normals")?);
    let Some(mut indices) =
        archive.member("indices")?.filter(|_| colors.is_some() || normals.is_some())
    else {
        return Ok(None);
    };
    let misfit = || {
        log::warn!("the colours and normals in the .npz do not fit its voxels; left them out");
        Ok(None)
    };
    let rows = indices.len() / 3;
    let fits =
        |member: &Member| member.header.shape == [rows as u32, 3] && member.header.number().is_ok();
    if rows > voxels.count() || ![&indices].into_iter().chain(&colors).chain(&normals).all(fits) {
        return misfit();
    }
    check_memory(progress.room(), voxels.memory_bytes() + BYTES_PER_ROW * rows)?;
    let indices = indices.numbers(|index| if index >= 0.0 { index as u32 } else { u32::MAX })?;
    let coverage = if rows == voxels.count() { Coverage::All } else { Coverage::Exposed };
    let Some(mut attributes) = Attributes::blank(&voxels.octree, coverage, rows as usize) else {
        return misfit();
    };
    let mut row_of = vec![usize::MAX; attributes.len];
    for (row, &index) in indices.as_chunks().0.iter().enumerate() {
        progress.check()?;
        if let Some(rank) = attributes.carrier(index).and_then(|leaf| leaf.rank(index)) {
            row_of[rank] = row;
        }
    }
    if row_of.contains(&usize::MAX) {
        return misfit();
    }
    if let Some(mut colors) = colors {
        let scale = if colors.header.number()?.class == Class::Float { 255.0 } else { 1.0 };
        let levels = colors.numbers(|level| (level * scale).round() as u8)?;
        attributes.colors = Some(row_of.iter().map(|&row| levels.as_chunks().0[row]).collect());
    }
    if let Some(mut normals) = normals {
        let parts = normals.numbers(|part| (part * f64::from(i16::MAX)).round() as i16)?;
        attributes.normals = Some(row_of.iter().map(|&row| parts.as_chunks().0[row]).collect());
    }
    Ok(Some(attributes))
}
