//! Telling a file's format from its content.

use super::fault::FORMATS_READ;
use super::stl::binary::{HEADER_BYTES, size_matches_count};
use super::text::{self, Cursor};
use super::{gzip, off};
use crate::base::error::{Error, Result};

pub(super) enum MeshFormat {
    Ply,
    Obj,
    AsciiStl,
    BinaryStl,
    AsciiOff,
    BinaryOff,
    Gltf,
    Glb,
    ThreeMf,
    Gzip,
}

/// Enough to tell text from binary data, and to get past a long opening comment.
const SAMPLE_BYTES: usize = 8192;

/// Where a tar archive has its signature.
const TAR_MAGIC_BYTES: std::ops::Range<usize> = 257..263;

/// How other files that get taken for meshes begin, and what to do with them.
const BINARY_SIGNATURES: &[(&[u8], &str)] = &[
    (b"\x28\xb5\x2f\xfd", "Zstandard data; unpack it first"),
    (b"\xfd7zXZ", "xz data; unpack it first"),
    (b"7z\xbc\xaf", "a 7-Zip archive; unpack it first"),
    (b"DRACO", "a Draco file; convert it first"),
    (b"Kaydara FBX", "an FBX file; convert it first"),
    (b"\x00\x05\x16\x07", "macOS metadata; use the file without \"._\" in front of its name"),
];
const TEXT_SIGNATURES: &[(&[u8], &str)] = &[
    (b"version https://git-lfs", "a Git LFS pointer; fetch the mesh itself with `git lfs pull`"),
    (b"<", "a web page or XML; if it is a download, fetch the raw file"),
    (b"ISO-10303", "a STEP model; export it as a mesh first"),
];

pub(super) fn format(bytes: &[u8]) -> Result<MeshFormat> {
    // The header of a binary STL file may say anything, "solid" and "ply" included.
    if size_matches_count(bytes) {
        return Ok(MeshFormat::BinaryStl);
    }
    match bytes {
        _ if bytes.starts_with(gzip::MAGIC) => return Ok(MeshFormat::Gzip),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => return Ok(MeshFormat::ThreeMf),
        [b'g', b'l', b'T', b'F', ..] => return Ok(MeshFormat::Glb),
        _ => refuse_known(bytes, BINARY_SIGNATURES)?,
    }
    if matches!(bytes.get(TAR_MAGIC_BYTES), Some(b"ustar\0" | b"ustar ")) && bytes.contains(&0) {
        return Err(Error::input(format!(
            "this is a tar archive; unpack it first ({FORMATS_READ})"
        )));
    }
    let sample = text::decode(&bytes[..bytes.len().min(SAMPLE_BYTES)]);
    let mut cursor = Cursor::new(&sample, 0..sample.len());
    let has_content = cursor.next_content();
    let start = &sample[cursor.offset()..];
    let off = off::classify(cursor.clone());
    let first_word = cursor.word().to_ascii_lowercase();
    if first_word == b"ply" {
        return Ok(MeshFormat::Ply);
    }
    if let Some(off::Start::Binary) = off {
        return Ok(MeshFormat::BinaryOff);
    }
    if is_binary(&sample) {
        return Ok(MeshFormat::BinaryStl);
    }
    if !has_content && bytes.len() <= SAMPLE_BYTES {
        return Err(Error::input("the file is empty: it has no vertices and no faces"));
    }
    if off.is_some() {
        return Ok(MeshFormat::AsciiOff);
    }
    if start.starts_with(b"{") {
        return Ok(MeshFormat::Gltf);
    }
    refuse_known(start, TEXT_SIGNATURES)?;
    // OBJ has no signature, so its reader has the last word on unknown text.
    let is_stl = first_word.starts_with(b"solid") || first_word == b"facet";
    Ok(if is_stl { MeshFormat::AsciiStl } else { MeshFormat::Obj })
}

fn refuse_known(start: &[u8], signatures: &[(&[u8], &str)]) -> Result<()> {
    match signatures.iter().find(|(signature, _)| start.starts_with(signature)) {
        Some((_, what)) => Err(Error::input(format!("this is {what} ({FORMATS_READ})"))),
        None => Ok(()),
    }
}

/// A tenth of random bytes are control codes, and more of round floats. Text has a stray one at
/// most, apart from the padding of an STL name.
fn is_binary(sample: &[u8]) -> bool {
    let body = if sample.len() > HEADER_BYTES { &sample[HEADER_BYTES..] } else { sample };
    let controls = body.iter().filter(|&&byte| matches!(byte, 0..=8 | 14..=31)).count();
    controls * 50 > body.len()
}
