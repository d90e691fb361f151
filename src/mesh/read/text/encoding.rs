//! Bringing text in any usual encoding to bytes that can be parsed as ASCII.
//!
//! Keywords and numbers are ASCII in every format, and names are not kept. So UTF-8 and the
//! legacy code pages need not be told apart.

use std::borrow::Cow;

use rayon::prelude::*;

pub const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

/// Decodes UTF-16 and UTF-32, and turns byte-order marks and typographic spaces and minus signs
/// into plain characters. Lines keep their numbers. ASCII is not copied.
pub fn decode(bytes: &[u8]) -> Cow<'_, [u8]> {
    let mut text = if let Some(text) = decode_wide(bytes) {
        Cow::Owned(text)
    } else {
        let bytes = bytes.strip_prefix(UTF8_BOM).unwrap_or(bytes);
        if is_ascii(bytes) { Cow::Borrowed(bytes) } else { Cow::Owned(decode_narrow(bytes)) }
    };
    // The end mark of DOS or of a C string. A longer run of zeros is lost data, and stays.
    if let [.., 0x1a | 0] = *text {
        match &mut text {
            Cow::Borrowed(text) => *text = &text[..text.len() - 1],
            Cow::Owned(text) => text.truncate(text.len() - 1),
        }
    }
    text
}

fn is_ascii(bytes: &[u8]) -> bool {
    const BLOCK_BYTES: usize = 1 << 20;
    if bytes.len() <= BLOCK_BYTES {
        return bytes.is_ascii();
    }
    bytes.par_chunks(BLOCK_BYTES).all(<[u8]>::is_ascii)
}

fn decode_wide(bytes: &[u8]) -> Option<Vec<u8>> {
    // Without a byte-order mark, the zeros around the first two characters show the layout.
    let (unit_bytes, big_endian) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=127, 0, 0, 0, 1..=127, 0, 0, 0, ..] => (4, false),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=127, 0, 0, 0, 1..=127, ..] => (4, true),
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => (2, false),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => (2, true),
        _ => return None,
    };
    let append = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
    let mut text = Vec::with_capacity(bytes.len() / unit_bytes);
    for unit in bytes.chunks_exact(unit_bytes) {
        let code =
            if big_endian { unit.iter().fold(0, append) } else { unit.iter().rfold(0, append) };
        // Surrogate pairs can only be in names and comments, so they need not be joined.
        push_plain(&mut text, char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    Some(text)
}

fn decode_narrow(bytes: &[u8]) -> Vec<u8> {
    const LATIN1_NO_BREAK_SPACE: u8 = 0xa0;
    let mut text = Vec::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        chunk.valid().chars().for_each(|character| push_plain(&mut text, character));
        let legacy = chunk.invalid().iter();
        text.extend(legacy.map(|&byte| if byte == LATIN1_NO_BREAK_SPACE { b' ' } else { byte }));
    }
    text
}

#[inline]
fn push_plain(text: &mut Vec<u8>, character: char) {
    match character {
        '\0'..='\x7f' => text.push(character as u8),
        // Zero-width space and byte-order mark: joining files leaves the latter in the middle.
        '\u{200b}' | '\u{feff}' => {}
        '\u{2212}' => text.push(b'-'),
        _ if character.is_whitespace() => text.push(b' '),
        _ => text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
    }
}
