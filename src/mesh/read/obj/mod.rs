//! Wavefront OBJ: the `v` and `f` statements of all objects and groups.

mod mtl;
mod objects;
mod paint;
mod statement;

use std::ops::Range;

use self::objects::Heading;
use self::statement::{Statement, join_continued_lines};
use super::fault::{FORMATS_READ, Fault, Parsed, Places, quote};
use super::parts::Parts;
use super::reading::Reading;
use super::section::{self, Section};
use super::text::{self, Cursor, is_space};
use super::{Request, stated_space};
use crate::base::error::{Error, Result};
use crate::mesh::Mesh;

pub(super) fn read(bytes: &[u8], request: Request, parts: Option<&mut Parts>) -> Result<Mesh> {
    let reading = request.reading;
    let decoded = text::decode_within(bytes, reading)?;
    let places = Places::Lines(&decoded);
    let text = join_continued_lines(&decoded, reading)?;
    let chunks = text::split_lines(&text, 0);

    // Negative indices count back from their line, so a chunk needs the vertex count before it.
    let counts =
        text::map_in_order(&chunks, reading, |_, chunk| count_vertices(Cursor::new(&text, chunk)))?;
    let mut bases = vec![0];
    counts.iter().for_each(|count| bases.push(bases[bases.len() - 1] + count));
    let total = bases[counts.len()];
    section::check_limit(total as u64, "vertices")?;
    if total == 0 {
        return Err(Error::input(format!(
            "found no mesh: this text does not start like a mesh file, \
             and has no OBJ vertices ({FORMATS_READ})"
        )));
    }

    let results = text::map_in_order(&chunks, reading, |index, chunk| {
        read_chunk(Cursor::new(&text, chunk), bases[index]..bases[index + 1], total, reading)
    })?;
    let results: Vec<_> =
        results.into_iter().collect::<Parsed<_>>().map_err(|fault| places.error(fault))?;
    if let Some(offset) = results.iter().find_map(|chunk| chunk.first_unknown) {
        let word = quote(Cursor::new(&text, offset..text.len()).word());
        reading.warn(format!("{}: skipped the unknown OBJ statement {word}", places.name(offset)));
    }
    if !request.colors
        && let Some(offset) = results.iter().find_map(|chunk| chunk.first_library)
    {
        let names = mtl::rest_as_name(&mut Cursor::new(&text, offset..text.len()));
        reading.see_colors(mtl::has_colors(&names, request));
    }
    if let Some(parts) = parts {
        let (mut headings, mut triangles) = (Vec::new(), 0);
        for chunk in &results {
            headings.extend(chunk.headings.iter().map(|&heading| Heading {
                first_triangle: triangles + heading.first_triangle,
                ..heading
            }));
            triangles += chunk.part.triangles.len();
        }
        objects::divide(&headings, triangles, parts)?;
    }
    let mesh =
        section::assemble(results.into_iter().map(|chunk| chunk.part).collect(), places, reading)?;
    let mesh = Mesh { space: stated_space::of_obj(&text), ..mesh };
    if request.colors {
        return paint::paint(&text, mesh, request).map_err(|fault| places.error(fault));
    }
    Ok(mesh)
}

fn count_vertices(mut cursor: Cursor) -> usize {
    let mut count = 0;
    while cursor.next_content() {
        if cursor.peek().eq_ignore_ascii_case(&b'v') && cursor.word().len() == 1 {
            count += 1;
        }
        cursor.skip_line();
    }
    count
}

struct Chunk<'a> {
    part: Section,
    /// Their triangles count from this chunk.
    headings: Vec<Heading<'a>>,
    /// The offset of the first statement that is not part of the format.
    first_unknown: Option<usize>,
    /// The offset after the first `mtllib`.
    first_library: Option<usize>,
}

/// `own` numbers this chunk's vertices among the `total` of the file.
fn read_chunk<'a>(
    mut cursor: Cursor<'a>,
    own: Range<usize>,
    total: usize,
    reading: &Reading,
) -> Parsed<Chunk<'a>> {
    let mut part = Section::new(Vec::with_capacity(own.len()), Vec::new());
    let (mut first_unknown, mut first_library, mut most_extras) = (None, None, 0);
    let mut headings = Vec::new();
    let mut corners = Vec::new();
    while cursor.next_content() {
        let offset = cursor.offset();
        let keyword: &[u8] = match cursor.peek() {
            b'v' if cursor.take(b"v") => b"v",
            b'f' if cursor.take(b"f") => b"f",
            _ => cursor.word(),
        };
        match Statement::of(keyword) {
            Statement::Vertex => {
                part.push_vertex([cursor.real()?, cursor.real()?, cursor.real()?], offset);
                // A weight or a colour. Anything else could be a statement that lost its line end.
                let mut extras = 0;
                while cursor.more_on_line() {
                    cursor.real()?;
                    extras += 1;
                    most_extras = most_extras.max(extras);
                }
            }
            Statement::Face => {
                corners.clear();
                while cursor.more_on_line() {
                    corners.push(read_corner(&mut cursor, own.start + part.vertices.len(), total)?);
                }
                if corners.len() < 3 && cursor.at_end() {
                    return Err(cursor.unexpected(b"", "the third corner of a face"));
                }
                part.push_face(&corners, offset)?;
            }
            Statement::NoSurface if matches!(keyword, b"o" | b"O" | b"g" | b"G") => {
                headings.push(Heading {
                    is_object: keyword.eq_ignore_ascii_case(b"o"),
                    name: cursor.rest_of_line().trim_ascii(),
                    first_triangle: part.triangles.len(),
                })
            }
            Statement::NoSurface => {
                if keyword.eq_ignore_ascii_case(b"mtllib") {
                    first_library.get_or_insert(cursor.offset());
                }
                cursor.skip_line();
            }
            Statement::Unknown => {
                first_unknown.get_or_insert(offset);
                cursor.skip_line();
            }
            Statement::Unsupported(cause) => return Err(Fault::new(offset, cause)),
            Statement::Malformed => {
                return Err(cursor.unexpected(keyword, "an OBJ statement such as \"v\" or \"f\""));
            }
        }
    }
    reading.see_colors(most_extras >= 3);
    reading.take(part.size_bytes() + size_of_val(&*headings))?;
    Ok(Chunk { part, headings, first_unknown, first_library })
}

/// Reads `v`, `v/t`, `v//n` or `v/t/n`, on a line that follows `seen` vertices.
#[inline(always)]
fn read_corner(cursor: &mut Cursor, seen: usize, total: usize) -> Parsed<u32> {
    let written = cursor.integer_before(b'/')?;
    if cursor.peek() == b'/' {
        cursor.skip_while(|byte| matches!(byte, b'/' | b'0'..=b'9' | b'-' | b'+' | b'.'));
        if !is_space(cursor.peek()) && cursor.peek() != b'#' {
            let word = cursor.word();
            return Err(cursor.unexpected(word, "a texture or normal index"));
        }
    }
    let index = if written < 0 { seen as i64 + written } else { written - 1 };
    if (0..total as i64).contains(&index) {
        return Ok(index as u32);
    }
    let reason = match written {
        0 => "OBJ counts vertices from 1".to_owned(),
        ..0 => format!("{seen} vertices come before this line"),
        _ => format!("the file has {total} vertices"),
    };
    Err(Fault::new(cursor.offset(), format!("vertex index {written} is out of range: {reason}")))
}
