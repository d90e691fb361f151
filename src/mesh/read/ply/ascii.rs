//! The body of an ASCII PLY file.
//!
//! Nearly every file has one record on each line. Line numbers then say which element a chunk
//! holds, so chunks are read in parallel. Other files are read as one stream of words.

use std::ops::Range;

use super::header::{Header, Kind, Property};
use super::record::{Records, Values};
use crate::base::error::Result;
use crate::mesh::read::fault::{Fault, Parsed, Places};
use crate::mesh::read::reading::Reading;
use crate::mesh::read::scalar::Scalar;

use crate::mesh::read::text::{self, Cursor, Lookahead, digits};

const EXCESS: &str = "there is more data than the header declares; check its element counts";

pub fn read<'a>(text: &[u8], header: &Header, reading: &'a Reading) -> Result<Vec<Records<'a>>> {
    header.check_counts(text, |_| 1)?;
    reading
        .attempt(|| read_by_lines(text, header, false, reading))
        .or_else(|fault| {
            reading.attempt(|| {
                read_as_stream(text, header, reading).map(|part| vec![part]).ok_or(fault)
            })
        })
        .or_else(|fault| {
            // Last, since what follows a face on its line may also be the next face.
            let parts = read_by_lines(text, header, true, reading).map_err(|_| fault)?;
            reading.warn("faces have more values than the PLY header declares; those are ignored");
            Ok(parts)
        })
        .map_err(|fault| Places::Lines(text).error(fault))
}

/// With `long_faces`, a face's line may go on after its declared values.
fn read_by_lines<'a>(
    text: &[u8],
    header: &Header,
    long_faces: bool,
    reading: &'a Reading,
) -> Parsed<Vec<Records<'a>>> {
    let chunks = text::split_lines(text, header.body_offset);
    let counts =
        text::map_in_order(&chunks, reading, |_, chunk| text::count_content_lines(&text[chunk]))?;
    let mut bases = vec![0];
    counts.iter().for_each(|&count| bases.push(bases[bases.len() - 1] + count as u64));
    let parts = text::map_in_order(&chunks, reading, |index, chunk| {
        read_lines(
            Cursor::new(text, chunk),
            header,
            bases[index]..bases[index + 1],
            long_faces,
            reading,
        )
    })?;
    let parts = parts.into_iter().collect::<Parsed<_>>()?;

    let mut lines = bases[counts.len()];
    for element in &header.elements {
        if lines < element.count {
            let cause =
                format!("the file is truncated: it ends before {}", element.describe(lines));
            return Err(Fault::new(text.len(), cause));
        }
        lines -= element.count;
    }
    Ok(parts)
}

/// Reads a chunk that holds the records `lines`, counted over all elements.
fn read_lines<'a>(
    cursor: Cursor,
    header: &Header,
    lines: Range<u64>,
    long_faces: bool,
    reading: &'a Reading,
) -> Parsed<Records<'a>> {
    let mut line = Line(cursor);
    let mut records = Records::new(header, reading);
    let mut first = 0;
    for element in &header.elements {
        let own = lines.start.max(first)..lines.end.min(first + element.count);
        records.reserve(element, own.end.saturating_sub(own.start) as usize)?;
        let only_corners = element.kind == Kind::Faces
            && header.textures.is_empty()
            && matches!(element.properties[..], [Property::Corners { .. }]);
        let is_axis = |(place, property): (usize, &Property)| matches!(*property, Property::Coordinate { axis, .. } if axis == place);
        let only_position =
            element.properties.len() == 3 && element.properties.iter().enumerate().all(is_axis);
        for index in own {
            line.0.next_content();
            let offset = line.0.offset();
            if only_corners
                && let Some(corners) =
                    line.0.take_line(|window| plain_triangle(window, header.vertex_count))
            {
                records.part.triangles.push(corners);
                continue;
            }
            if only_position && let Some(position) = line.0.take_line(plain_position) {
                records.part.push_vertex(position, offset);
                continue;
            }
            records
                .read(element, &mut line)
                .and_then(|()| line.finish(long_faces && element.kind == Kind::Faces))
                .map_err(|fault| fault.within(&element.describe(index - first)))?;
        }
        first += element.count;
    }
    if line.0.next_content() {
        return Err(Fault::new(line.0.offset(), EXCESS));
    }
    Ok(records)
}

/// Most faces are written just as "3 a b c". Anything else is left to the general reader.
#[inline(always)]
fn plain_triangle(window: &Lookahead, vertex_count: u64) -> Option<([u32; 3], usize)> {
    let (mut corners, mut end, mut is_plain) = ([0; 3], 1, window[0] == b'3');
    for corner in &mut corners {
        let (index, length) = digits::leading(&window[end + 1..]);
        is_plain &= (window[end] == b' ') & (length > 0) & ((index as u64) < vertex_count);
        (*corner, end) = (index as u32, end + 1 + length);
    }
    is_plain.then_some((corners, end))
}

/// Likewise three short decimals with a blank between them.
#[inline(always)]
fn plain_position(window: &Lookahead) -> Option<([f64; 3], usize)> {
    #[inline(always)]
    fn next(window: &Lookahead, end: usize) -> Option<(f64, usize)> {
        let (value, length) = digits::short_decimal(
            window[end + 1..].first_chunk().filter(|_| window[end] == b' ')?,
        )?;
        Some((value, end + 1 + length))
    }
    let (x, end) = digits::short_decimal(window.first_chunk()?)?;
    let (y, end) = next(window, end)?;
    let (z, end) = next(window, end)?;
    Some(([x, y, z], end))
}

/// Reads records that are wrapped over lines, or share a line.
fn read_as_stream<'a>(text: &[u8], header: &Header, reading: &'a Reading) -> Option<Records<'a>> {
    let cursor = Cursor::new(text, header.body_offset..text.len());
    let mut stream = Stream { cursor, wrapped: false };
    let mut records = Records::new(header, reading);
    let mut starts_line = true;
    for element in &header.elements {
        for _ in 0..element.count {
            stream.cursor.next_content();
            stream.wrapped = false;
            records.read(element, &mut stream).ok()?;
            let ends_line = !stream.cursor.more_on_line();
            // A lost value makes every later record straddle lines like this.
            if stream.wrapped && !(starts_line && ends_line) {
                return None;
            }
            starts_line = ends_line;
        }
    }
    (!stream.cursor.next_content()).then_some(records)
}

/// The values up to the end of a line.
struct Line<'a>(Cursor<'a>);

impl Line<'_> {
    #[inline]
    fn finish(&mut self, may_go_on: bool) -> Parsed<()> {
        while may_go_on && self.0.more_on_line() {
            self.0.real()?;
        }
        if self.0.more_on_line() {
            let cause = "the line has more values than the header declares; \
                         check its properties and element counts";
            return Err(Fault::new(self.0.offset(), cause));
        }
        Ok(())
    }
}

impl Values for Line<'_> {
    #[inline(always)]
    fn offset(&self) -> usize {
        self.0.offset()
    }

    #[inline(always)]
    fn real(&mut self, _: Scalar) -> Parsed<f64> {
        self.0.real()
    }

    #[inline(always)]
    fn integer(&mut self, _: Scalar) -> Parsed<i64> {
        self.0.integer()
    }

    #[inline]
    fn skip(&mut self, _: Scalar, count: u64) -> Parsed<()> {
        (0..count).try_for_each(|_| match self.0.word() {
            [] => Err(self.0.unexpected(b"", "another value")),
            _ => Ok(()),
        })
    }
}

/// The values of all lines.
struct Stream<'a> {
    cursor: Cursor<'a>,
    /// Whether a line end has been crossed.
    wrapped: bool,
}

impl<'a> Stream<'a> {
    fn at_value(&mut self) -> &mut Cursor<'a> {
        self.wrapped |= !self.cursor.more_on_line();
        self.cursor.next_content();
        &mut self.cursor
    }
}

impl Values for Stream<'_> {
    fn offset(&self) -> usize {
        self.cursor.offset()
    }

    fn real(&mut self, _: Scalar) -> Parsed<f64> {
        self.at_value().real()
    }

    fn integer(&mut self, _: Scalar) -> Parsed<i64> {
        self.at_value().integer()
    }

    fn skip(&mut self, _: Scalar, count: u64) -> Parsed<()> {
        (0..count).try_for_each(|_| self.at_value().real().map(drop))
    }
}
