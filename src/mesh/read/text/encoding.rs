//! Bringing text in any usual encoding to bytes that can be parsed as ASCII.
//!
//! Keywords and numbers are ASCII in every format. So UTF-8 and the legacy code pages need not be
//! told apart, except in the name of a material or a file.

use std::borrow::Cow;

use rayon::prelude::*;

use crate::mesh::read::reading::{Reading, Step};

pub const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

/// Decodes UTF-16 and UTF-32, and turns byte-order marks and typographic spaces and minus signs
/// into plain characters. Lines keep their numbers. ASCII is not copied.
pub fn decode(bytes: &[u8]) -> Cow<'_, [u8]> {
    decode_after(bytes, copied_bytes(bytes) > 0)
}

/// The same for a whole file.
pub fn decode_within<'a>(bytes: &'a [u8], reading: &Reading) -> Step<Cow<'a, [u8]>> {
    let size_bytes = copied_bytes(bytes);
    reading.take(size_bytes).map(|()| decode_after(bytes, size_bytes > 0))
}

fn copied_bytes(bytes: &[u8]) -> usize {
    match wide_units(bytes) {
        Some((unit_bytes, _)) => bytes.len() / unit_bytes,
        None if is_ascii(bytes.strip_prefix(UTF8_BOM).unwrap_or(bytes)) => 0,
        None => bytes.len(),
    }
}

fn decode_after(bytes: &[u8], is_copied: bool) -> Cow<'_, [u8]> {
    let mut text = if let Some(text) = decode_wide(bytes) {
        Cow::Owned(text)
    } else {
        let bytes = bytes.strip_prefix(UTF8_BOM).unwrap_or(bytes);
        if is_copied { Cow::Owned(decode_narrow(bytes)) } else { Cow::Borrowed(bytes) }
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

/// For JSON and XML, whose strings name files and must stay as they are.
pub fn decode_verbatim<'a>(bytes: &'a [u8], reading: &Reading) -> Step<Cow<'a, str>> {
    fn collect<'a>(
        characters: impl Iterator<Item = char>,
        reading: &Reading,
    ) -> Step<Cow<'a, str>> {
        let mut text = Vec::new();
        for character in characters {
            character
                .encode_utf8(&mut [0; 4])
                .bytes()
                .try_for_each(|byte| reading.push(&mut text, byte))?;
        }
        Ok(Cow::Owned(String::from_utf8(text).expect("characters make UTF-8")))
    }
    let Some((unit_bytes, units)) = wide_units(bytes) else {
        let bytes = bytes.strip_prefix(UTF8_BOM).unwrap_or(bytes);
        let as_latin1 = |_| collect(bytes.iter().copied().map(char::from), reading);
        return str::from_utf8(bytes).map(Cow::Borrowed).or_else(as_latin1);
    };
    let units = units.skip_while(|&unit| unit == 0xfeff);
    let or_replacement = |character: Option<char>| character.unwrap_or(char::REPLACEMENT_CHARACTER);
    if unit_bytes == 2 {
        let characters = char::decode_utf16(units.map(|unit| unit as u16));
        collect(characters.map(Result::ok).map(or_replacement), reading)
    } else {
        collect(units.map(char::from_u32).map(or_replacement), reading)
    }
}

/// For a parser that takes only a line feed for the end of a line.
pub fn with_line_feeds<'a>(text: &'a [u8], reading: &Reading) -> Step<Cow<'a, [u8]>> {
    if memchr::memchr(b'\n', text).is_some() {
        return Ok(Cow::Borrowed(text));
    }
    reading
        .collect(text.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }))
        .map(Cow::Owned)
}

/// As UTF-8 if it is valid, else as Latin-1.
pub fn name(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes)
        .map_or_else(|_| bytes.iter().copied().map(char::from).collect(), Cow::Borrowed)
}

/// The size of a code unit and the units, if this is UTF-16 or UTF-32.
fn wide_units(bytes: &[u8]) -> Option<(usize, impl Iterator<Item = u32>)> {
    // Without a byte-order mark, the zeros around the first two characters show the layout.
    let (unit_bytes, big_endian) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=127, 0, 0, 0, 1..=127, 0, 0, 0, ..] => (4, false),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=127, 0, 0, 0, 1..=127, ..] => (4, true),
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => (2, false),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => (2, true),
        _ => return None,
    };
    let append = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
    let code = move |unit: &[u8]| {
        if big_endian { unit.iter().fold(0, append) } else { unit.iter().rfold(0, append) }
    };
    Some((unit_bytes, bytes.chunks_exact(unit_bytes).map(code)))
}

fn decode_wide(bytes: &[u8]) -> Option<Vec<u8>> {
    let (unit_bytes, units) = wide_units(bytes)?;
    let mut text = Vec::with_capacity(bytes.len() / unit_bytes);
    for code in units {
        // Surrogate pairs can only be in names and comments, so they need not be joined.
        push_plain(&mut text, char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    Some(text)
}

fn decode_narrow(mut bytes: &[u8]) -> Vec<u8> {
    const LATIN1_NO_BREAK_SPACE: u8 = 0xa0;
    /// Mostly a name or a comment is all that is not ASCII, so blocks of this size are copied whole.
    const BLOCK_BYTES: usize = 4096;
    let mut text = Vec::with_capacity(bytes.len());
    while !bytes.is_empty() {
        let least = bytes.len().min(BLOCK_BYTES);
        let end = bytes[least..].iter().position(u8::is_ascii).map_or(bytes.len(), |at| least + at);
        let block;
        (block, bytes) = bytes.split_at(end);
        if block.is_ascii() {
            text.extend_from_slice(block);
            continue;
        }
        for chunk in block.utf8_chunks() {
            chunk.valid().chars().for_each(|character| push_plain(&mut text, character));
            let legacy = chunk.invalid().iter();
            text.extend(
                legacy.map(|&byte| if byte == LATIN1_NO_BREAK_SPACE { b' ' } else { byte }),
            );
        }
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
