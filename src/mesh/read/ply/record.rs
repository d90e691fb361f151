//! Reading one record of any layout, from an ASCII or a binary body.

use super::header::{Element, Kind, Property};
use crate::mesh::read::colors::NO_COLOR;
use crate::mesh::read::fault::{Fault, Parsed};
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
pub struct Records {
    pub part: Section,
    vertex_count: u64,
    corners: Vec<u32>,
}

impl Records {
    /// `vertex_count` must be within the limit for meshes.
    pub fn new(vertex_count: u64) -> Self {
        Self { part: Section::default(), vertex_count, corners: Vec::new() }
    }

    /// Makes room for `count` records, which the file must be large enough to hold.
    pub fn reserve(&mut self, element: &Element, count: usize) {
        match element.kind {
            Kind::Vertices => self.part.vertices.reserve(count),
            Kind::Faces => self.part.triangles.reserve(count),
            Kind::Strips | Kind::Other => {}
        }
    }

    #[inline]
    pub fn read(&mut self, element: &Element, values: &mut impl Values) -> Parsed<()> {
        let offset = values.offset();
        let mut position = [0.0; 3];
        let mut color = None;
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
        Ok(())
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
            self.corners.push(corner);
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
                self.part.push_strip(&self.corners);
                self.corners.clear();
            } else {
                self.corners.push(self.check_corner(index, offset)?);
            }
        }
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
