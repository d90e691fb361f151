//! Reading one record of any layout, from an ASCII or a binary body.

use super::header::{Element, Header, Kind, Property};
use super::texture::{Coordinates, Face};
use crate::mesh::read::colors::NO_COLOR;
use crate::mesh::read::fault::{Fault, Parsed};
use crate::mesh::read::reading::{FEW, Reading, Step};
use crate::mesh::read::scalar::Scalar;
use crate::mesh::read::section::Section;

/// The values of a body, one after another.
pub trait Values {
    fn offset(&self) -> usize;
    fn real(&mut self, scalar: Scalar) -> Parsed<f64>;
    fn integer(&mut self, scalar: Scalar) -> Parsed<i64>;
    fn skip(&mut self, scalar: Scalar, count: u64) -> Parsed<()>;
}

/// Collects records into a part.
pub struct Records<'a> {
    pub part: Section,
    pub coordinates: Coordinates,
    reading: &'a Reading,
    vertex_count: u64,
    is_textured: bool,
    corners: Vec<u32>,
    /// Of the face that is being read.
    uvs: Vec<f32>,
}

impl<'a> Records<'a> {
    /// The header's counts must have been checked.
    pub fn new(header: &Header, reading: &'a Reading) -> Self {
        let (part, coordinates, corners, uvs) = Default::default();
        let (vertex_count, is_textured) = (header.vertex_count, !header.textures.is_empty());
        Self { part, coordinates, reading, vertex_count, is_textured, corners, uvs }
    }

    /// Makes room for `count` records, which the file must be large enough to hold.
    pub fn reserve(&mut self, element: &Element, count: usize) -> Step {
        match element.kind {
            Kind::Vertices if count > 0 => {
                self.reading.make_room(&mut self.part.vertices, count + FEW)
            }
            Kind::Faces if count > 0 => {
                self.reading.make_room(&mut self.part.triangles, count + FEW)
            }
            _ => Ok(()),
        }
    }

    #[inline]
    pub fn read(&mut self, element: &Element, values: &mut impl Values) -> Parsed<()> {
        let offset = values.offset();
        let mut position = [0.0; 3];
        let (mut color, mut uv, mut texture) = (None, None, 0);
        self.uvs.clear();
        let first_triangle = self.part.triangles.len();
        for &property in &element.properties {
            match property {
                Property::Coordinate { axis, value } => position[axis] = values.real(value)?,
                Property::Corners { length, item } => {
                    let length = list_length(values, length)?;
                    if element.kind == Kind::Strips {
                        self.read_strips(values, item, length)?;
                    } else {
                        self.read_face(values, item, length)?;
                    }
                }
                Property::Color { channel, value } => {
                    color.get_or_insert(NO_COLOR)[channel] = read_channel(values, value)?;
                }
                Property::Uv { axis, value } => {
                    uv.get_or_insert([0.0; 2])[axis] = values.real(value)? as f32
                }
                Property::CornerUvs { length, item } => {
                    for _ in 0..list_length(values, length)? {
                        self.reading.push(&mut self.uvs, values.real(item)? as f32)?;
                    }
                }
                Property::TextureNumber(value) => {
                    texture = u32::try_from(values.integer(value)?).unwrap_or(u32::MAX)
                }
                Property::Skipped(value) => values.skip(value, 1)?,
                Property::SkippedList { length, item } => {
                    let length = list_length(values, length)?;
                    values.skip(item, length)?;
                }
            }
        }
        if element.kind == Kind::Vertices {
            self.part.push_vertex(position, offset);
        }
        match color {
            Some(color) if element.kind == Kind::Vertices => self.part.color_vertex(color),
            Some(color) => self.part.color_face(first_triangle, color),
            None => {}
        }
        if let Some(uv) = uv {
            self.reading.push(&mut self.coordinates.vertices, uv)?;
        } else if self.is_textured && self.part.triangles.len() > first_triangle {
            self.map_face(first_triangle, texture)?;
        }
        Ok(self.part.keep_room(self.reading)?)
    }

    /// For the face that was read last.
    fn map_face(&mut self, first_triangle: usize, texture: u32) -> Step {
        let (triangles, all) = (&self.part.triangles[first_triangle..], &mut self.coordinates);
        let vertices = if let [only] = triangles { only } else { &self.corners[..] };
        let start = all.corners.len();
        if self.uvs.len() == 2 * vertices.len() {
            self.reading.make_room(&mut all.corners, vertices.len())?;
            all.corners
                .extend(vertices.iter().copied().zip(self.uvs.as_chunks().0.iter().copied()));
            if triangles.len() > 1 {
                all.corners[start..].sort_by_key(|corner| corner.0);
            }
        }
        let (triangles, corners) = (triangles.len() as u32, (all.corners.len() - start) as u32);
        self.reading.push(&mut all.faces, Face { triangles, corners, texture })
    }

    #[inline]
    fn read_face(&mut self, values: &mut impl Values, item: Scalar, length: u64) -> Parsed<()> {
        if length == 3 {
            let a = self.read_corner(values, item)?;
            let b = self.read_corner(values, item)?;
            let c = self.read_corner(values, item)?;
            self.part.triangles.push([a, b, c]);
            return Ok(());
        }
        let offset = values.offset();
        self.corners.clear();
        for _ in 0..length {
            let corner = self.read_corner(values, item)?;
            self.reading.push(&mut self.corners, corner)?;
        }
        self.part.push_face(&self.corners, offset)
    }

    /// One list holds many strips, with -1 between them.
    fn read_strips(&mut self, values: &mut impl Values, item: Scalar, length: u64) -> Parsed<()> {
        self.corners.clear();
        for _ in 0..length {
            let offset = values.offset();
            let index = values.integer(item)?;
            if index == -1 || (index == item.minus_one() && index as u64 >= self.vertex_count) {
                self.reading.make_room(&mut self.part.triangles, self.corners.len())?;
                self.part.push_strip(&self.corners);
                self.corners.clear();
            } else {
                let corner = self.check_corner(index, offset)?;
                self.reading.push(&mut self.corners, corner)?;
            }
        }
        self.reading.make_room(&mut self.part.triangles, self.corners.len())?;
        self.part.push_strip(&self.corners);
        Ok(())
    }

    #[inline(always)]
    fn read_corner(&self, values: &mut impl Values, item: Scalar) -> Parsed<u32> {
        let offset = values.offset();
        self.check_corner(values.integer(item)?, offset)
    }

    #[inline(always)]
    fn check_corner(&self, index: i64, offset: usize) -> Parsed<u32> {
        if (index as u64) < self.vertex_count {
            Ok(index as u32)
        } else {
            Err(out_of_range(index, self.vertex_count, offset))
        }
    }
}

/// Bytes have a known scale. That of other types is judged from all their values.
#[inline(never)]
fn read_channel(values: &mut impl Values, scalar: Scalar) -> Parsed<f32> {
    let value = values.real(scalar)? as f32;
    Ok(match scalar {
        Scalar::I8 if value < 0.0 => (value + 256.0) / 255.0,
        Scalar::I8 | Scalar::U8 => value / 255.0,
        _ => value,
    })
}

#[cold]
fn out_of_range(index: i64, vertex_count: u64, offset: usize) -> Fault {
    let cause = format!(
        "vertex index {index} is out of range: the file has {vertex_count} vertices, counted from 0"
    );
    Fault::new(offset, cause)
}

#[inline(always)]
fn list_length(values: &mut impl Values, scalar: Scalar) -> Parsed<u64> {
    let offset = values.offset();
    u64::try_from(values.integer(scalar)?)
        .map_err(|_| Fault::new(offset, "the length of a list is negative"))
}
