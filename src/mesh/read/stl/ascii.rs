//! ASCII STL, with any number of solids. Line ends matter only after names.

use std::ops::Range;

use crate::base::error::Result;
use crate::mesh::Mesh;
use crate::mesh::read::fault::{Fault, Parsed, Places};
use crate::mesh::read::parts::Parts;
use crate::mesh::read::reading::Reading;
use crate::mesh::read::section::{self, Section};
use crate::mesh::read::stated_space;
use crate::mesh::read::text::{self, Cursor, is_line_end};

/// What writers put in place of a name. Several solids with one of these would not be told apart.
const STOCK_NAMES: [&[u8]; 3] =
    [b"3D Slicer output", b"Visualization Toolkit generated", b"Exported from Blender"];

pub fn read(bytes: &[u8], reading: &Reading, parts: Option<&mut Parts>) -> Result<Mesh> {
    let text = text::decode_within(bytes, reading)?;
    let places = Places::Lines(&text);
    let chunks = text::split(&text, 0, after_facet);
    let results =
        text::map_in_order(&chunks, reading, |_, chunk| read_chunk(&text, chunk, reading))?;

    let (mut sections, mut solids) = (Vec::new(), Vec::new());
    let (mut base, mut triangles) = (0, 0);
    let mut ended = false;
    for result in results {
        let Chunk { mut part, last, starts } = result.map_err(|fault| places.error(fault))?;
        section::check_limit((base + part.vertices.len()) as u64, "vertices")?;
        part.triangles.as_flattened_mut().iter_mut().for_each(|corner| *corner += base as u32);
        solids.extend(starts.into_iter().map(|(first, name)| (triangles + first, name)));
        triangles += part.triangles.len();
        base += part.vertices.len();
        ended = last.map_or(ended, |keyword| keyword == Keyword::EndSolid);
        sections.push(part);
    }
    let mesh = section::assemble(sections, places, reading)?;
    if !ended && !super::is_closed(&mesh) {
        let cause = "the file is truncated: it has no \"endsolid\" and its surface is open; \
                     if it is complete, add that line";
        return Err(places.error(Fault::new(text.len(), cause)));
    }
    if let Some(parts) = parts {
        for &(first_triangle, name) in &solids {
            let is_stock =
                name == b"ascii" || STOCK_NAMES.iter().any(|stock| name.starts_with(stock));
            parts.start(first_triangle, &text::name(if is_stock { b"" } else { name }))?;
        }
    }
    Ok(Mesh { space: solids.first().and_then(|(_, name)| stated_space::within(name)), ..mesh })
}

/// Finds the end of the next line that says "endfacet" and no more.
fn after_facet(text: &[u8]) -> Option<usize> {
    let mut cursor = Cursor::new(text, 0..text.len());
    loop {
        cursor.skip_line();
        if !cursor.next_content() {
            return None;
        }
        if cursor.word().eq_ignore_ascii_case(b"endfacet") && is_line_end(cursor.peek()) {
            return Some(cursor.offset());
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Keyword {
    Solid,
    Facet,
    Normal,
    Loop,
    Vertex,
    EndLoop,
    EndFacet,
    EndSolid,
    Colour,
    Other,
}

/// Reads the next keyword, and gives the word for messages. The usual spellings are tried first.
#[inline]
fn next_keyword<'a>(cursor: &mut Cursor<'a>) -> (Keyword, &'a [u8]) {
    cursor.next_content();
    match cursor.peek() {
        b'v' if cursor.take(b"vertex") => (Keyword::Vertex, b"vertex"),
        b'f' if cursor.take(b"facet") => (Keyword::Facet, b"facet"),
        b'n' if cursor.take(b"normal") => (Keyword::Normal, b"normal"),
        b'o' if cursor.take(b"outer loop") => (Keyword::Loop, b"outer"),
        b'e' if cursor.take(b"endloop") => (Keyword::EndLoop, b"endloop"),
        b'e' if cursor.take(b"endfacet") => (Keyword::EndFacet, b"endfacet"),
        b'-' | b'0'..=b'9' => (Keyword::Other, cursor.word()),
        _ => any_keyword(cursor),
    }
}

/// Reads a keyword in any letter case, whether its two words are written apart or together.
fn any_keyword<'a>(cursor: &mut Cursor<'a>) -> (Keyword, &'a [u8]) {
    let word = cursor.word();
    let is = |keyword: &str| word.eq_ignore_ascii_case(keyword.as_bytes());
    // A name may be glued to these.
    let starts = |keyword: &str| {
        word.get(..keyword.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(keyword.as_bytes()))
    };
    let keyword = match word.len() {
        6 if is("vertex") => Keyword::Vertex,
        5 if is("facet") => Keyword::Facet,
        6 if is("normal") => Keyword::Normal,
        7 if is("endloop") => Keyword::EndLoop,
        8 if is("endfacet") => Keyword::EndFacet,
        5 if is("outer") => {
            cursor.next_content();
            if cursor.word().eq_ignore_ascii_case(b"loop") { Keyword::Loop } else { Keyword::Other }
        }
        3 if is("end") => match cursor.word().to_ascii_lowercase().as_slice() {
            b"loop" => Keyword::EndLoop,
            b"facet" => Keyword::EndFacet,
            b"solid" => Keyword::EndSolid,
            _ => Keyword::Other,
        },
        _ if is("outerloop") => Keyword::Loop,
        _ if is("color") => Keyword::Colour,
        _ if starts("solid") => Keyword::Solid,
        _ if starts("endsolid") => Keyword::EndSolid,
        _ => Keyword::Other,
    };
    (keyword, word)
}

/// Indices count from the chunk's start.
struct Chunk<'a> {
    part: Section,
    /// Its last statement.
    last: Option<Keyword>,
    /// The first triangle and the name of each solid.
    starts: Vec<(usize, &'a [u8])>,
}

fn read_chunk<'a>(text: &'a [u8], range: Range<usize>, reading: &Reading) -> Parsed<Chunk<'a>> {
    let mut cursor = Cursor::new(text, range);
    let mut starts = Vec::new();
    let mut part = Section::default();
    let mut corners = Vec::new();
    let mut last = None;
    while cursor.next_content() {
        let (keyword, word) = next_keyword(&mut cursor);
        match keyword {
            Keyword::Facet => read_facet(&mut cursor, &mut part, &mut corners)?,
            Keyword::Solid => {
                let name_start = cursor.offset() - word.len() + "solid".len();
                skip_name(&mut cursor);
                starts.push((part.triangles.len(), text[name_start..cursor.offset()].trim_ascii()));
            }
            Keyword::EndSolid | Keyword::Colour => skip_name(&mut cursor),
            _ => return Err(cursor.unexpected(word, "\"facet\", \"solid\" or \"endsolid\"")),
        }
        last = Some(keyword);
        part.keep_room(reading)?;
    }
    Ok(Chunk { part, last, starts })
}

/// A name runs to the end of the line, unless facets follow on the same line.
fn skip_name(cursor: &mut Cursor) {
    while cursor.more_on_line() {
        let before = cursor.clone();
        if cursor.word().eq_ignore_ascii_case(b"facet")
            && cursor.clone().word().eq_ignore_ascii_case(b"normal")
        {
            *cursor = before;
            return;
        }
    }
    cursor.skip_line();
}

fn read_facet(cursor: &mut Cursor, part: &mut Section, corners: &mut Vec<u32>) -> Parsed<()> {
    let offset = cursor.offset();
    let mut next = next_keyword(cursor);
    if next.0 == Keyword::Normal {
        // Writers print all sorts of things for the normal of a facet without area.
        next = next_keyword(cursor);
        for _ in 0..3 {
            if next.0 == Keyword::Other {
                next = next_keyword(cursor);
            }
        }
    }
    if next.0 == Keyword::Loop {
        next = next_keyword(cursor);
    }
    corners.clear();
    while next.0 == Keyword::Vertex {
        let offset = cursor.offset();
        let mut position = [0.0; 3];
        for value in &mut position {
            cursor.next_content();
            *value = cursor.real()?;
        }
        corners.push(part.vertices.len() as u32);
        part.push_vertex(position, offset);
        next = next_keyword(cursor);
    }
    if corners.len() < 3 {
        return Err(cursor.unexpected(next.1, "\"vertex\""));
    }
    if next.0 == Keyword::EndLoop {
        next = next_keyword(cursor);
    }
    if next.0 != Keyword::EndFacet {
        return Err(cursor.unexpected(next.1, "the end of the facet"));
    }
    part.push_face(corners, offset)
}
