//! The body of a binary PLY file.
//!
//! Records of one size, which is to say most vertices and faces that are all triangles, are decoded
//! in parallel. Anything else, colours and errors included, goes through the reader for any layout.

use rayon::prelude::*;

use super::header::{Element, Header, Kind, Property};
use super::record::{Records, Values};
use crate::base::error::Result;
use crate::mesh::read::fault::{Fault, Parsed, Places};
use crate::mesh::read::reading::Reading;
use crate::mesh::read::scalar::{ByteOrder, Scalar};
use crate::mesh::read::section::Section;
use crate::mesh::read::text::is_space;

pub fn read<'a>(
    bytes: &[u8],
    header: &Header,
    order: ByteOrder,
    reading: &'a Reading,
) -> Result<Vec<Records<'a>>> {
    header.check_counts(bytes, Scalar::size_bytes)?;
    let body = Body { bytes, at: header.body_offset, order };
    read_elements(body, header, reading).map_err(|fault| Places::Bytes.error(fault))
}

fn read_elements<'a>(
    mut body: Body,
    header: &Header,
    reading: &'a Reading,
) -> Parsed<Vec<Records<'a>>> {
    let mut parts = Vec::new();
    for element in &header.elements {
        let mut records = Records::new(header, reading);
        if (header.textures.is_empty() || element.kind != Kind::Faces)
            && let Ok(part) = reading.attempt(|| {
                read_uniform(&mut body, element, header.vertex_count, reading).ok_or(())
            })
        {
            records.part = part;
            parts.push(records);
            continue;
        }
        records.reserve(element, element.count as usize)?;
        for index in 0..element.count {
            records
                .read(element, &mut body)
                .map_err(|fault| fault.within(&element.describe(index)))?;
        }
        parts.push(records);
    }
    let rest = &body.bytes[body.at..];
    if !rest.iter().all(|&byte| byte == 0 || is_space(byte)) {
        let cause = format!(
            "{} bytes follow the data that the header declares; either its counts or types are \
             wrong, or the file was copied in text mode",
            rest.len()
        );
        return Err(Fault::new(body.at, cause));
    }
    Ok(parts)
}

/// Reads a whole element if its records are sound and all of one size; otherwise reads nothing.
fn read_uniform(
    body: &mut Body,
    element: &Element,
    vertex_count: u64,
    reading: &Reading,
) -> Option<Section> {
    let mut stride = 0;
    let mut axes = [(0, Scalar::F32); 3];
    let mut list = None;
    for &property in &element.properties {
        match property {
            Property::Coordinate { axis, value } => axes[axis] = (stride, value),
            Property::Corners { length, item } => {
                list = Some((stride, length, item));
                stride += 3 * item.size_bytes();
            }
            Property::Skipped(_) => {}
            _ => return None,
        }
        stride += property.first().size_bytes();
    }
    let size_bytes = stride.checked_mul(element.count as usize)?;
    let (records, order) = (body.bytes[body.at..].get(..size_bytes)?, body.order);
    let part = match element.kind {
        Kind::Vertices => {
            Section::new(positions(records, stride, axes, order, reading)?, Vec::new())
        }
        Kind::Faces => Section::new(
            Vec::new(),
            triangles(records, stride, list?, order, vertex_count, reading)?,
        ),
        Kind::Strips => return None,
        Kind::Other => Section::default(),
    };
    body.at += size_bytes;
    Some(part)
}

/// `axes` holds the offset and type of each coordinate.
fn positions(
    records: &[u8],
    stride: usize,
    axes: [(usize, Scalar); 3],
    order: ByteOrder,
    reading: &Reading,
) -> Option<Vec<[f64; 3]>> {
    decode_all(records, stride, reading, |record| {
        let mut position = [0.0; 3];
        for (value, (at, scalar)) in position.iter_mut().zip(axes) {
            *value = scalar.real(&record[at..], order);
        }
        position.iter().all(|value| value.is_finite()).then_some(position)
    })
}

fn triangles(
    records: &[u8],
    stride: usize,
    (at, length, item): (usize, Scalar, Scalar),
    order: ByteOrder,
    vertex_count: u64,
    reading: &Reading,
) -> Option<Vec<[u32; 3]>> {
    decode_all(records, stride, reading, |record| {
        let items = &record[at + length.size_bytes()..];
        let corner = |number: usize| {
            let index = item.integer(&items[number * item.size_bytes()..], order)?;
            ((index as u64) < vertex_count).then_some(index as u32)
        };
        if length.integer(&record[at..], order)? != 3 {
            return None;
        }
        Some([corner(0)?, corner(1)?, corner(2)?])
    })
}

fn decode_all<T: bytemuck::Pod + Send>(
    records: &[u8],
    stride: usize,
    reading: &Reading,
    decode: impl Fn(&[u8]) -> Option<T> + Sync,
) -> Option<Vec<T>> {
    /// Fewer records than this are not worth another thread.
    const BLOCK_RECORDS: usize = 1 << 14;
    let decode_block = |(values, records): (&mut [T], &[u8])| {
        reading.proceed().ok()?;
        for (value, record) in values.iter_mut().zip(records.chunks_exact(stride)) {
            *value = decode(record)?;
        }
        Some(())
    };
    reading.take(records.len() / stride * size_of::<T>()).ok()?;
    let mut values = crate::base::pages::zeroed(records.len() / stride);
    if values.len() <= BLOCK_RECORDS {
        decode_block((&mut values, records))?;
    } else {
        let blocks = records.par_chunks(BLOCK_RECORDS * stride);
        values.par_chunks_mut(BLOCK_RECORDS).zip(blocks).try_for_each(decode_block)?;
    }
    Some(values)
}

struct Body<'a> {
    bytes: &'a [u8],
    at: usize,
    order: ByteOrder,
}

impl<'a> Body<'a> {
    #[inline]
    fn take(&mut self, size_bytes: usize) -> Parsed<&'a [u8]> {
        let Some(taken) = self.bytes[self.at..].get(..size_bytes) else {
            let cause = "the file is truncated: it ends before this record does";
            return Err(Fault::new(self.at, cause));
        };
        self.at += size_bytes;
        Ok(taken)
    }
}

impl Values for Body<'_> {
    #[inline]
    fn offset(&self) -> usize {
        self.at
    }

    #[inline]
    fn real(&mut self, scalar: Scalar) -> Parsed<f64> {
        Ok(scalar.real(self.take(scalar.size_bytes())?, self.order))
    }

    #[inline]
    fn integer(&mut self, scalar: Scalar) -> Parsed<i64> {
        let offset = self.at;
        scalar
            .integer(self.take(scalar.size_bytes())?, self.order)
            .ok_or_else(|| Fault::new(offset, "an index or a list length is not a whole number"))
    }

    #[inline]
    fn skip(&mut self, scalar: Scalar, count: u64) -> Parsed<()> {
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        self.take(count.saturating_mul(scalar.size_bytes())).map(drop)
    }
}
