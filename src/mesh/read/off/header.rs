//! The keyword `[ST][C][N][4][n]OFF`, and the counts after it.

use super::check_count;
use crate::base::error::Result;
use crate::mesh::read::fault::{Fault, Parsed, Places};
use crate::mesh::read::section;
use crate::mesh::read::text::Cursor;

/// What a vertex holds. The order is position, weight, normal, colour, texture coordinates.
#[derive(Clone, Copy, Default)]
pub struct Flavor {
    pub weight: bool,
    pub normal: bool,
    pub color: bool,
    pub texture: bool,
    /// The number of dimensions comes before the counts.
    pub dimensions: bool,
}

impl Flavor {
    /// Reads the keyword, if there is one. A count may follow with no space, as in ModelNet.
    pub fn parse(cursor: &mut Cursor) -> Option<Self> {
        let word = cursor.clone().word();
        let length = word.windows(3).position(|three| three.eq_ignore_ascii_case(b"off"))?;
        let (prefix, rest) = word.split_at(length);
        if !rest[3..].iter().all(u8::is_ascii_digit) {
            return None;
        }
        let mut flavor = Self::default();
        // Writers disagree on the order of the letters, though not on that of the values.
        for &letter in prefix {
            match letter.to_ascii_uppercase() {
                b'N' if letter == b'n' && rest.starts_with(b"OFF") => flavor.dimensions = true,
                b'N' => flavor.normal = true,
                b'C' => flavor.color = true,
                b'S' | b'T' => flavor.texture = true,
                b'4' => flavor.weight = true,
                _ => return None,
            }
        }
        cursor.advance(length + 3);
        Some(flavor)
    }

    /// How many values follow the position and weight, with a colour of four.
    pub fn extra_values(self) -> usize {
        3 * usize::from(self.normal) + 4 * usize::from(self.color) + 2 * usize::from(self.texture)
    }
}

pub enum Start {
    Ascii,
    Binary,
}

/// Whether text with its first word at `cursor` is OFF.
pub fn classify(mut cursor: Cursor) -> Option<Start> {
    if Flavor::parse(&mut cursor).is_some() {
        let is_binary = cursor.word().eq_ignore_ascii_case(b"binary");
        return Some(if is_binary { Start::Binary } else { Start::Ascii });
    }
    // The keyword is optional: then the first line holds the three counts and nothing else.
    skip_bare_dimensions(&mut cursor);
    let is_count = |word: &[u8]| !word.is_empty() && word.iter().all(u8::is_ascii_digit);
    ((0..3).all(|_| is_count(cursor.word())) && !cursor.more_on_line()).then_some(Start::Ascii)
}

/// Qhull writes the number of dimensions in place of the keyword.
fn skip_bare_dimensions(cursor: &mut Cursor) {
    let mut ahead = cursor.clone();
    if ahead.word() == b"3" && !ahead.more_on_line() {
        ahead.next_content();
        *cursor = ahead;
    }
}

pub struct Header {
    pub flavor: Flavor,
    pub vertex_count: u64,
    pub face_count: u64,
    pub edge_count: u64,
    pub body_offset: usize,
}

impl Header {
    pub fn parse_ascii(text: &[u8]) -> Parsed<Self> {
        let mut cursor = Cursor::new(text, 0..text.len());
        cursor.next_content();
        let flavor = Flavor::parse(&mut cursor).unwrap_or_else(|| {
            skip_bare_dimensions(&mut cursor);
            Flavor::default()
        });
        let mut count = |what| -> Parsed<_> {
            cursor.next_content();
            let count = cursor.integer().map_err(|fault| fault.within("the OFF header"))?;
            Ok((check_count(count, what, cursor.offset())?, cursor.offset()))
        };
        if flavor.dimensions {
            let (dimensions, offset) = count("dimensions")?;
            check_dimensions(dimensions, offset)?;
        }
        let (vertex_count, face_count) = (count("vertices")?.0, count("faces")?.0);
        // The edge count is often left out. On a line of its own, it is too short for a vertex.
        let mut ahead = cursor.clone();
        if ahead.next_content() && !ahead.word().is_empty() && !ahead.more_on_line() {
            cursor.next_content();
        }
        let edge_count = if cursor.more_on_line() { cursor.integer()?.max(0) as u64 } else { 0 };
        Ok(Self { flavor, vertex_count, face_count, edge_count, body_offset: cursor.offset() })
    }

    /// Refuses counts that the body has no room for, or that are past the limits.
    pub fn check_counts(
        &self,
        file_bytes: usize,
        value_bytes: usize,
        places: Places,
    ) -> Result<()> {
        let (vertices, faces) = (self.vertex_count, self.face_count);
        let body_bytes = file_bytes - self.body_offset;
        if 3 * u128::from(vertices) + u128::from(faces) > (body_bytes / value_bytes) as u128 {
            let cause = format!(
                "the file is truncated, or its OFF header is wrong: {vertices} vertices and \
                 {faces} faces do not fit in a body of {body_bytes} bytes"
            );
            return Err(places.error(Fault::new(self.body_offset, cause)));
        }
        section::check_limit(vertices, "vertices")?;
        section::check_limit(faces, "faces")
    }

    /// Names a record, counted over vertices and faces, as in "OFF face 3 of 12".
    pub fn describe(&self, record: u64) -> String {
        match record.checked_sub(self.vertex_count) {
            None => format!("OFF vertex {} of {}", record + 1, self.vertex_count),
            Some(face) => format!("OFF face {} of {}", face + 1, self.face_count),
        }
    }
}

pub fn check_dimensions(dimensions: u64, offset: usize) -> Parsed<()> {
    if dimensions != 3 {
        let cause = format!("the vertices have {dimensions} dimensions; only 3 can be voxelized");
        return Err(Fault::new(offset, cause));
    }
    Ok(())
}
