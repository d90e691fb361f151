//! The array of an NRRD file.

use std::io::{BufRead, BufReader, Read};

use flate2::bufread::MultiGzDecoder;

use super::segments::Segments;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::formats::deflate::X_FASTEST;
use crate::formats::header::MAX_HEADER_BYTES;
use crate::formats::header::nrrd::Header;
use crate::formats::{elements, names, read_error};
use crate::mesh::MeshSpace;
use crate::voxels::Voxels;
use crate::voxels::dense::Intake;
use crate::voxels::dense::number::{Class, Type};

/// The names of each, without blanks.
const TYPES: [(Class, usize, &str); 10] = [
    (Class::Signed, 1, "int8 int8_t signedchar"),
    (Class::Unsigned, 1, "uint8 uint8_t uchar unsignedchar"),
    (Class::Signed, 2, "int16 int16_t short shortint signedshort signedshortint"),
    (Class::Unsigned, 2, "uint16 uint16_t ushort unsignedshort unsignedshortint"),
    (Class::Signed, 4, "int32 int32_t int signedint"),
    (Class::Unsigned, 4, "uint32 uint32_t uint unsignedint"),
    (Class::Signed, 8, "int64 int64_t longlong longlongint signedlonglong signedlonglongint"),
    (Class::Unsigned, 8, "uint64 uint64_t ulonglong unsignedlonglong unsignedlonglongint"),
    (Class::Float, 4, "float"),
    (Class::Float, 8, "double"),
];

pub(super) fn read(reader: &mut dyn BufRead, progress: &Progress) -> Result<Voxels> {
    let header = Header::read(&mut reader.take(MAX_HEADER_BYTES))?;
    if header.fields.contains_key("datafile") {
        return Err(Error::input(
            "this header has its voxels in another file; save the image as one .nrrd",
        ));
    }
    let grid = header.grid()?.in_space(MeshSpace::Lps);
    let (layers, encoding) = (layers(&header, grid.dims())?, word(&header, "encoding")?);
    let is_text = matches!(&*encoding, "ascii" | "text" | "txt");
    let number = number(&header, is_text)?;
    let mut segments = Segments::of(&header.keys, layers);
    if layers > 1 && (segments.is_none() || is_text) {
        return Err(several_volumes(&header));
    }
    let mut hints = names::from_lines(|key| header.keys.get(key).map(String::as_str));
    if let Some(segments) = &segments {
        hints = segments.name_labels(hints);
    }
    let mut intake = Intake::new(grid, X_FASTEST, progress);
    intake.check_promise(&hints)?;

    let skipped = |name| header.fields.get(name).map_or(Ok(0), |it| it.numbers(1).map(|n| n[0]));
    for _ in 0..skipped("lineskip")? {
        if reader.skip_until(b'\n').map_err(read_error)? == 0 {
            break;
        }
    }
    let reader: &mut dyn BufRead = match &*encoding {
        "gzip" | "gz" => &mut BufReader::new(MultiGzDecoder::new(reader)),
        name if name == "raw" || is_text => reader,
        _ => {
            return Err(header.fields["encoding"]
                .error("this encoding is not read; save the image with gzip, raw or ascii"));
        }
    };
    let skipped_bytes: i64 = skipped("byteskip")?;
    elements::skip(reader, skipped_bytes.max(0) as u64)?;
    match segments.as_mut().filter(|_| layers > 1) {
        Some(segments) => {
            elements::each_run(reader, layers * number.bytes, intake.left(), |voxel, count| {
                let values = voxel.chunks(number.bytes).map(|element| number.value(element));
                intake.push(segments.label_of(values).into(), count)
            })?;
        }
        None if is_text => elements::read_text(reader, &mut intake)?,
        None => elements::read_binary(reader, number, &mut intake)?,
    }
    // -1 puts the array at the file's end.
    if skipped_bytes < 0 && elements::skip_rest(reader)? > 0 {
        return Err(
            header.fields["byteskip"].error("the array must follow the header; save it anew")
        );
    }
    elements::finish(reader)?;
    intake.finish_with_hints(hints)
}

/// A field's value in lower case and without blanks.
fn word(header: &Header, name: &str) -> Result<String> {
    let value = header.fields.get(name).map(|line| line.value().to_lowercase().replace(' ', ""));
    value.ok_or_else(|| Error::input(format!("the NRRD header has no `{name}`")))
}

fn number(header: &Header, is_text: bool) -> Result<Type> {
    let name = word(header, "type")?;
    let known = TYPES.iter().find(|known| known.2.split(' ').any(|known| known == name));
    let &(class, bytes, _) =
        known.ok_or_else(|| header.fields["type"].error("this is no integer or float"))?;
    let is_big_endian = match (bytes > 1 && !is_text).then(|| word(header, "endian")).transpose()? {
        Some(order) if order == "big" => true,
        Some(order) if order != "little" => {
            return Err(header.fields["endian"].error("it must be little or big"));
        }
        _ => false,
    };
    Ok(Type::new(class, bytes, is_big_endian))
}

/// How many numbers a voxel has. Only the fastest axis may run through those.
fn layers(header: &Header, dims: [u32; 3]) -> Result<usize> {
    let sizes = |sizes: &[i64]| sizes.iter().copied().filter(|&size| size != 1).collect::<Vec<_>>();
    let in_space = sizes(&dims.map(i64::from));
    match header.sizes[..] {
        _ if sizes(&header.sizes) == in_space => Ok(1),
        [layers @ 2..=0xffff, ref rest @ ..] if sizes(rest) == in_space => Ok(layers as usize),
        _ => Err(several_volumes(header)),
    }
}

fn several_volumes(header: &Header) -> Error {
    Error::input(format!(
        "the image has sizes {:?}, with an axis for time or channels; save one volume of it",
        header.sizes
    ))
}
