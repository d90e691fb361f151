//! The GLB container: a header, a JSON chunk and perhaps a binary one.

use crate::mesh::read::fault::{Fault, Parsed};

const HEADER_BYTES: usize = 12;

/// The JSON and the binary chunk.
pub fn split(bytes: &[u8]) -> Parsed<(&[u8], Option<&[u8]>)> {
    let version = word(bytes, 4)?;
    if version != 2 {
        let cause = format!("this is GLB version {version}; {}", super::VERSION_ADVICE);
        return Err(Fault::new(4, cause));
    }
    let length = word(bytes, 8)?;
    let bytes = bytes.get(..length).ok_or_else(|| {
        let cause = format!("the file is truncated: its GLB header declares {length} bytes");
        Fault::new(bytes.len(), cause)
    })?;
    let (kind, json) = chunk(bytes, HEADER_BYTES)?;
    if kind != b"JSON" {
        return Err(Fault::new(HEADER_BYTES, "the first GLB chunk is not JSON"));
    }
    let mut offset = HEADER_BYTES + 8 + json.len();
    // Chunks of other kinds belong to extensions, and a few spare bytes are padding.
    while offset + 8 <= bytes.len() {
        let (kind, data) = chunk(bytes, offset)?;
        if kind == b"BIN\0" {
            return Ok((json, Some(data)));
        }
        offset += 8 + data.len();
    }
    Ok((json, None))
}

fn chunk(bytes: &[u8], offset: usize) -> Parsed<(&[u8], &[u8])> {
    let length = word(bytes, offset)?;
    let data = bytes.get(offset + 8..).and_then(|rest| rest.get(..length)).ok_or_else(|| {
        let cause = format!("the file is truncated: a GLB chunk of {length} bytes does not fit");
        Fault::new(offset, cause)
    })?;
    Ok((&bytes[offset + 4..offset + 8], data))
}

fn word(bytes: &[u8], offset: usize) -> Parsed<usize> {
    let word = bytes.get(offset..).and_then(<[u8]>::first_chunk);
    word.map(|&word| u32::from_le_bytes(word) as usize)
        .ok_or_else(|| Fault::new(bytes.len(), "the file is truncated inside a GLB header"))
}
