//! OBJ keywords, and statements that span lines.

use std::borrow::Cow;

use crate::mesh::read::reading::{Reading, Step};
use crate::mesh::read::text::{Cursor, is_line_end};

pub enum Statement {
    Vertex,
    Face,
    /// Section of the format, with no bearing on the surface.
    NoSurface,
    /// Would add surface that is not read, for this reason.
    Unsupported(&'static str),
    /// Looks like an exporter's own extension.
    Unknown,
    /// May be a damaged vertex or face, so skipping it is not safe.
    Malformed,
}

const NO_SURFACE: &str = "g o s l p vt vn vp vc usemtl mtllib usemap maplib mg lod bevel c_interp \
    d_interp shadow_obj trace_obj ctech stech cstype deg bmat step curv curv2 parm trim hole scrv \
    sp end con csh";

impl Statement {
    #[inline]
    pub fn of(keyword: &[u8]) -> Self {
        match keyword {
            b"v" | b"V" => Self::Vertex,
            b"f" | b"F" => Self::Face,
            b"vt" | b"vn" => Self::NoSurface,
            _ => Self::of_rare(&keyword.to_ascii_lowercase()),
        }
    }

    fn of_rare(keyword: &[u8]) -> Self {
        match keyword {
            b"fo" => Self::Face,
            b"surf" | b"bsp" | b"bzp" | b"cdp" => Self::Unsupported(
                "free-form surfaces (NURBS) are not read; export the model as polygons",
            ),
            b"call" => Self::Unsupported(
                "\"call\" includes another file, which is not read; export the model as one file",
            ),
            [b'/', b'/', ..] => Self::NoSurface,
            _ if NO_SURFACE.split(' ').any(|known| known.as_bytes() == keyword) => Self::NoSurface,
            [b'v' | b'f', second, ..] if !second.is_ascii_alphabetic() => Self::Malformed,
            [b'a'..=b'z', ..] => Self::Unknown,
            _ => Self::Malformed,
        }
    }
}

/// Blanks out each backslash that ends a line, and that line end. Offsets stay as they were.
///
/// A Windows folder in a comment or a name ends in a backslash too, so a line that starts with a
/// keyword is never joined to the one before it.
pub fn join_continued_lines<'a>(text: &'a [u8], reading: &Reading) -> Step<Cow<'a, [u8]>> {
    let mut joined = Cow::Borrowed(text);
    for backslash in memchr::memchr_iter(b'\\', text) {
        let mut cursor = Cursor::new(text, backslash + 1..text.len());
        if cursor.more_on_line() || !is_line_end(cursor.peek()) {
            continue;
        }
        cursor.skip_while(is_line_end);
        let next_line = cursor.offset();
        let stands_alone = matches!(
            Statement::of(cursor.word()),
            Statement::Vertex | Statement::Face | Statement::NoSurface
        );
        let end = if stands_alone { backslash + 1 } else { next_line };
        if let Cow::Borrowed(_) = joined {
            reading.take(text.len())?;
        }
        joined.to_mut()[backslash..end].fill(b' ');
    }
    Ok(joined)
}
