//! Binary OFF: after the keyword's line, big-endian 32-bit integers and floats.

use super::header::{Flavor, Header, check_dimensions};
use super::{check_corner, check_count};
use crate::mesh::read::Request;
use crate::mesh::read::fault::{Fault, Parsed};
use crate::mesh::read::section::Section;
use crate::mesh::read::text::{Cursor, is_space};

pub const VALUE_BYTES: usize = 4;

pub fn read_header(bytes: &[u8]) -> Parsed<Header> {
    let mut cursor = Cursor::new(bytes, 0..bytes.len());
    cursor.next_content();
    let flavor = Flavor::parse(&mut cursor).ok_or_else(|| {
        Fault::new(0, "this binary OFF file has been saved again as text; use the original")
    })?;
    cursor.skip_line();
    let line_end = if bytes[cursor.offset()..].starts_with(b"\r\n") { 2 } else { 1 };
    let mut body = Body { bytes, at: bytes.len().min(cursor.offset() + line_end) };
    if flavor.dimensions {
        check_dimensions(body.count("dimensions")?, body.at)?;
    }
    let (vertex_count, face_count) = (body.count("vertices")?, body.count("faces")?);
    let edge_count = body.integer()?.max(0) as u64;
    Ok(Header { flavor, vertex_count, face_count, edge_count, body_offset: body.at })
}

pub fn read(bytes: &[u8], header: &Header, request: Request) -> Parsed<Section> {
    let mut body = Body { bytes, at: header.body_offset };
    let mut part = Section::default();
    let mut corners = Vec::new();
    for record in 0..header.vertex_count + header.face_count {
        let read = if record < header.vertex_count {
            read_vertex(&mut body, header.flavor, request.colors, &mut part)
        } else {
            read_face(&mut body, header, request, &mut corners, &mut part)
        };
        read.map_err(|fault| fault.within(&header.describe(record)))?;
        part.keep_room(request.reading)?;
    }
    if !bytes[body.at..].iter().all(|&byte| is_space(byte)) {
        let cause = "there is more data than the OFF header declares; check its counts";
        return Err(Fault::new(body.at, cause));
    }
    Ok(part)
}

fn read_vertex(body: &mut Body, flavor: Flavor, colors: bool, part: &mut Section) -> Parsed<()> {
    let offset = body.at;
    let position = body.reals::<3>()?;
    let [weight] = if flavor.weight { body.reals()? } else { [1.0] };
    part.push_vertex(position.map(|value| f64::from(value) / f64::from(weight)), offset);
    if flavor.normal {
        body.reals::<3>()?;
    }
    if flavor.color {
        let [r, g, b, _] = body.reals()?;
        if colors {
            part.color_vertex([r, g, b]);
        }
    }
    if flavor.texture {
        body.reals::<2>()?;
    }
    Ok(())
}

fn read_face(
    body: &mut Body,
    header: &Header,
    request: Request,
    corners: &mut Vec<u32>,
    part: &mut Section,
) -> Parsed<()> {
    let (offset, first_triangle) = (body.at, part.triangles.len());
    corners.clear();
    for _ in 0..body.count("corners")? {
        corners.push(check_corner(body.integer()?, header, body.at - VALUE_BYTES)?);
    }
    part.push_face(corners, offset)?;
    let mut color = [0.0; 4];
    let channels = body.count("colour values")?;
    let Some(values) = color.get_mut(..channels as usize) else {
        return Err(Fault::new(offset, format!("a colour cannot have {channels} values")));
    };
    for value in values {
        [*value] = body.reals()?;
    }
    request.reading.see_colors(channels >= 3);
    if request.colors && channels >= 3 {
        part.color_face(first_triangle, [color[0], color[1], color[2]]);
    }
    Ok(())
}

struct Body<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Body<'_> {
    fn take(&mut self) -> Parsed<[u8; VALUE_BYTES]> {
        let value = self.bytes[self.at..].first_chunk();
        let value = value.ok_or_else(|| Fault::new(self.at, "the file is truncated"))?;
        self.at += VALUE_BYTES;
        Ok(*value)
    }

    fn integer(&mut self) -> Parsed<i64> {
        Ok(i32::from_be_bytes(self.take()?).into())
    }

    fn count(&mut self, what: &str) -> Parsed<u64> {
        check_count(self.integer()?, what, self.at - VALUE_BYTES)
    }

    fn reals<const N: usize>(&mut self) -> Parsed<[f32; N]> {
        let mut values = [0.0; N];
        for value in &mut values {
            *value = f32::from_be_bytes(self.take()?);
        }
        Ok(values)
    }
}
