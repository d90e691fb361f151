//! Telling a file's format from its content.

use super::stl::binary::{HEADER_BYTES, size_matches_count};
use super::text::{self, Cursor};
use super::{draco, foreign, gzip, off, vtk};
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
    Zip,
    Draco,
    Collada,
    Fbx,
    LegacyVtk,
    XmlVtk,
    Gzip,
}

/// Enough to tell text from binary data, and to get past a long opening comment.
const SAMPLE_BYTES: usize = 8192;

pub(super) fn format(bytes: &[u8]) -> Result<MeshFormat> {
    // The header of a binary STL file may say anything, "solid" and "ply" included.
    if size_matches_count(bytes) {
        return Ok(MeshFormat::BinaryStl);
    }
    foreign::refuse_by_signature(bytes)?;
    match bytes {
        _ if bytes.starts_with(gzip::MAGIC) => return Ok(MeshFormat::Gzip),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => return Ok(MeshFormat::Zip),
        [b'g', b'l', b'T', b'F', ..] => return Ok(MeshFormat::Glb),
        _ if bytes.starts_with(draco::MAGIC) => return Ok(MeshFormat::Draco),
        _ if bytes.starts_with(b"Kaydara FBX") => return Ok(MeshFormat::Fbx),
        _ if vtk::is_legacy(bytes) => return Ok(MeshFormat::LegacyVtk),
        _ => {}
    }
    let sample = text::decode(&bytes[..bytes.len().min(SAMPLE_BYTES)]);
    if vtk::is_legacy(&sample) {
        return Ok(MeshFormat::LegacyVtk);
    }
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
    // Before the test for binary data, which a .vtp file may end in.
    let holds = |mark: &[u8]| memchr::memmem::find(start, mark).is_some();
    match start {
        [b'<', ..] if holds(b"<COLLADA") => return Ok(MeshFormat::Collada),
        [b'<', ..] if holds(b"<VTKFile") => return Ok(MeshFormat::XmlVtk),
        [b';' | b'F', ..] if start.starts_with(b"; FBX") || holds(b"FBXHeaderExtension:") => {
            return Ok(MeshFormat::Fbx);
        }
        _ => {}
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
    foreign::refuse_text(start)?;
    // OBJ has no signature, so its reader has the last word on unknown text.
    let is_stl = first_word.starts_with(b"solid") || first_word == b"facet";
    Ok(if is_stl { MeshFormat::AsciiStl } else { MeshFormat::Obj })
}

/// A tenth of random bytes are control codes, and more of round floats. Text has a stray one at
/// most, apart from the padding of an STL name.
fn is_binary(sample: &[u8]) -> bool {
    let body = if sample.len() > HEADER_BYTES { &sample[HEADER_BYTES..] } else { sample };
    let controls = body.iter().filter(|&&byte| matches!(byte, 0..=8 | 14..=31)).count();
    controls * 50 > body.len()
}
