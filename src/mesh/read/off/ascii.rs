//! The body of an OFF text file.
//!
//! Colours are optional and only the line end tells, so nearly every file has one record on each
//! line, and those are read in parallel. Other files are read as one stream of words.

use std::ops::Range;

use super::header::Header;
use super::{check_corner, check_count};
use crate::mesh::read::Request;
use crate::mesh::read::colors::RawColor;
use crate::mesh::read::fault::{Fault, Parsed};
use crate::mesh::read::section::Section;
use crate::mesh::read::text::{self, Cursor};

const EXCESS: &str = "there is more data than the OFF header declares; check its counts";

pub fn read(text: &[u8], header: &Header, request: Request) -> Parsed<Vec<Section>> {
    request
        .reading
        .attempt(|| read_by_lines(text, header, request))
        .or_else(|fault| read_as_stream(text, header, request).map(|part| vec![part]).ok_or(fault))
}

fn read_by_lines(text: &[u8], header: &Header, request: Request) -> Parsed<Vec<Section>> {
    let mut first = Cursor::new(text, header.body_offset..text.len());
    first.next_content();
    let vertex_values =
        std::iter::repeat_with(|| first.word()).take_while(|w| !w.is_empty()).count();

    let chunks = text::split_lines(text, header.body_offset);
    let counts = text::map_in_order(&chunks, request.reading, |_, chunk| {
        text::count_content_lines(&text[chunk])
    })?;
    let mut bases = vec![0];
    counts.iter().for_each(|&count| bases.push(bases[bases.len() - 1] + count as u64));
    let parts = text::map_in_order(&chunks, request.reading, |index, chunk| {
        let reader = Reader::new(Cursor::new(text, chunk), header, request);
        reader.read_lines(bases[index]..bases[index + 1], vertex_values)
    })?;
    let parts = parts.into_iter().collect::<Parsed<_>>()?;
    let lines = bases[counts.len()];
    if lines < header.vertex_count + header.face_count {
        let cause = format!("the file is truncated: it ends before {}", header.describe(lines));
        return Err(Fault::new(text.len(), cause));
    }
    Ok(parts)
}

/// Reads records that are wrapped over lines, or share a line. Faces can have no colour there.
fn read_as_stream(text: &[u8], header: &Header, request: Request) -> Option<Section> {
    let mut reader =
        Reader::new(Cursor::new(text, header.body_offset..text.len()), header, request);
    reader.crosses_lines = true;
    let mut starts_line = !reader.cursor.more_on_line();
    for record in 0..header.vertex_count + header.face_count {
        reader.cursor.next_content();
        reader.wrapped = false;
        reader.part.keep_room(request.reading).ok()?;
        if record < header.vertex_count {
            reader.position().ok()?;
            reader.extras.clear();
            for _ in 0..header.flavor.extra_values() {
                let value = reader.at_value().real().ok()?;
                reader.extras.push(value as f32);
            }
            reader.color_vertex();
        } else if reader.face().ok()? < 3 {
            // Stray values would pass for faces this small.
            return None;
        }
        let ends_line = !reader.cursor.more_on_line();
        // A lost value makes every later record straddle lines like this.
        if reader.wrapped && !(starts_line && ends_line) {
            return None;
        }
        starts_line = ends_line;
    }
    (!reader.cursor.next_content()).then_some(reader.part)
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    header: &'a Header,
    request: Request<'a>,
    crosses_lines: bool,
    /// Whether this record has crossed a line end.
    wrapped: bool,
    part: Section,
    corners: Vec<u32>,
    /// The values after a position or after the corners.
    extras: Vec<f32>,
}

impl<'a> Reader<'a> {
    fn new(cursor: Cursor<'a>, header: &'a Header, request: Request<'a>) -> Self {
        let (part, corners, extras) = Default::default();
        Self {
            cursor,
            header,
            request,
            crosses_lines: false,
            wrapped: false,
            part,
            corners,
            extras,
        }
    }

    /// Reads a chunk that holds these records. The file's first vertex has `vertex_values` values.
    fn read_lines(mut self, records: Range<u64>, vertex_values: usize) -> Parsed<Section> {
        let header = self.header;
        let faces_end = header.vertex_count + header.face_count;
        for record in records {
            self.cursor.next_content();
            if record >= faces_end {
                self.edge_line(record - faces_end)?;
                continue;
            }
            let is_vertex = record < header.vertex_count;
            if is_vertex { self.vertex_line(vertex_values) } else { self.face_line() }
                .map_err(|fault| fault.within(&header.describe(record)))?;
        }
        self.request.reading.take(self.part.size_bytes())?;
        Ok(self.part)
    }

    fn vertex_line(&mut self, first_values: usize) -> Parsed<()> {
        self.position()?;
        self.rest_of_line()?;
        let flavor = self.header.flavor;
        let values = 3 + usize::from(flavor.weight) + self.extras.len();
        // If the counts are wrong, this is where a face would pass for a vertex.
        let alpha_differs = flavor.color && values.abs_diff(first_values) == 1;
        if values != first_values && !alpha_differs {
            let cause = format!(
                "the line has {values} values, but the first vertex has {first_values}; \
                 check it and the header's counts"
            );
            return Err(Fault::new(self.cursor.offset(), cause));
        }
        self.color_vertex();
        Ok(())
    }

    fn face_line(&mut self) -> Parsed<()> {
        let first_triangle = self.part.triangles.len();
        self.face()?;
        self.rest_of_line()?;
        match *self.extras {
            // One value is an index into a colour map that the file does not hold.
            [] | [_] => {}
            [r, g, b] | [r, g, b, _] if self.request.colors => {
                self.part.color_face(first_triangle, [r, g, b])
            }
            [_, _, _] | [_, _, _, _] => self.request.reading.see_colors(true),
            _ => {
                let count = self.extras.len();
                let cause = format!("{count} values follow the corners, which is not a colour");
                return Err(Fault::new(self.cursor.offset(), cause));
            }
        }
        Ok(())
    }

    /// A few writers list the edges that they counted.
    fn edge_line(&mut self, edge: u64) -> Parsed<()> {
        let offset = self.cursor.offset();
        if edge < self.header.edge_count && self.rest_of_line().is_ok() && self.extras.len() == 2 {
            return Ok(());
        }
        Err(Fault::new(offset, EXCESS))
    }

    #[inline(always)]
    fn at_value(&mut self) -> &mut Cursor<'a> {
        if self.crosses_lines {
            self.wrapped |= !self.cursor.more_on_line();
            self.cursor.next_content();
        }
        &mut self.cursor
    }

    fn position(&mut self) -> Parsed<()> {
        let offset = self.cursor.offset();
        let mut position = [0.0; 3];
        for value in &mut position {
            *value = self.at_value().real()?;
        }
        if self.header.flavor.weight {
            let weight = self.at_value().real()?;
            position = position.map(|value| value / weight);
        }
        self.part.push_vertex(position, offset);
        Ok(())
    }

    /// Returns the number of corners.
    fn face(&mut self) -> Parsed<u64> {
        let offset = self.cursor.offset();
        let length = check_count(self.at_value().integer()?, "corners", offset)?;
        self.corners.clear();
        for _ in 0..length {
            let index = self.at_value().integer()?;
            self.corners.push(check_corner(index, self.header, self.cursor.offset())?);
        }
        self.part.push_face(&self.corners, offset)?;
        Ok(length)
    }

    #[inline]
    fn rest_of_line(&mut self) -> Parsed<()> {
        self.extras.clear();
        while self.cursor.more_on_line() {
            self.extras.push(self.cursor.real()? as f32);
        }
        Ok(())
    }

    fn color_vertex(&mut self) {
        if self.request.colors
            && let Some(color) = self.vertex_color()
        {
            self.part.color_vertex(color);
        }
    }

    fn vertex_color(&self) -> Option<RawColor> {
        let flavor = self.header.flavor;
        let end = self.extras.len().checked_sub(2 * usize::from(flavor.texture))?;
        let values = self.extras.get(3 * usize::from(flavor.normal)..end)?;
        values.first_chunk().copied().filter(|_| flavor.color)
    }
}
