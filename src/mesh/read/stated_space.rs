//! `SPACE=RAS` and `SPACE=LPS`, which 3D Slicer writes into the header of a mesh.

use super::text::{Cursor, is_space};
use crate::mesh::MeshSpace;

const KEY: &[u8] = b"SPACE=";

/// The first statement in a comment or a name, as a word of its own.
pub(super) fn within(text: &[u8]) -> Option<MeshSpace> {
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    memchr::memmem::find_iter(text, KEY).find_map(|at| {
        let value = text[at + KEY.len()..].split(|byte| !is_in_word(byte)).next()?;
        match value {
            _ if text[..at].last().is_some_and(is_in_word) => None,
            b"RAS" => Some(MeshSpace::Ras),
            b"LPS" => Some(MeshSpace::Lps),
            _ => None,
        }
    })
}

/// In the comments before the first vertex.
pub(super) fn of_obj(text: &[u8]) -> Option<MeshSpace> {
    lines_before(text, b"v").filter(|line| line.starts_with(b"#")).find_map(within)
}

/// A binary body may follow the header.
pub(super) fn of_ply(bytes: &[u8]) -> Option<MeshSpace> {
    lines_before(bytes, b"end_header").find_map(within)
}

/// The lines up to the first that starts with `keyword`.
fn lines_before<'a>(text: &'a [u8], keyword: &[u8]) -> impl Iterator<Item = &'a [u8]> {
    let mut cursor = Cursor::new(text, 0..text.len());
    std::iter::from_fn(move || {
        cursor.skip_while(is_space);
        let is_over = cursor.at_end() || cursor.clone().word().eq_ignore_ascii_case(keyword);
        (!is_over).then(|| cursor.rest_of_line())
    })
}

/// The value of a VTK array called `SPACE`.
pub(super) fn named(value: &[u8]) -> Option<MeshSpace> {
    within(&[KEY, value].concat())
}
