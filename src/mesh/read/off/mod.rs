//! Geomview's OFF, as text or binary.

mod ascii;
mod binary;
mod header;

use self::header::Header;
pub(super) use self::header::{Start, classify};
use super::fault::{Fault, Parsed, Places};
use super::{Request, section, text};
use crate::base::error::Result;
use crate::mesh::Mesh;

pub(super) fn read_ascii(bytes: &[u8], request: Request) -> Result<Mesh> {
    let text = text::decode_within(bytes, request.reading)?;
    let places = Places::Lines(&text);
    let header = Header::parse_ascii(&text).map_err(|fault| places.error(fault))?;
    header.check_counts(text.len(), 1, places)?;
    request.reading.see_colors(header.flavor.color);
    let parts = ascii::read(&text, &header, request).map_err(|fault| places.error(fault))?;
    section::assemble(parts, places, request.reading)
}

pub(super) fn read_binary(bytes: &[u8], request: Request) -> Result<Mesh> {
    let places = Places::Bytes;
    let header = binary::read_header(bytes).map_err(|fault| places.error(fault))?;
    header.check_counts(bytes.len(), binary::VALUE_BYTES, places)?;
    request.reading.see_colors(header.flavor.color);
    let part = binary::read(bytes, &header, request).map_err(|fault| places.error(fault))?;
    section::assemble(vec![part], places, request.reading)
}

#[inline]
fn check_corner(index: i64, header: &Header, offset: usize) -> Parsed<u32> {
    let count = header.vertex_count;
    if (index as u64) < count {
        return Ok(index as u32);
    }
    let cause = format!(
        "vertex index {index} is out of range: the file has {count} vertices, counted from 0"
    );
    Err(Fault::new(offset, cause))
}

fn check_count(count: i64, what: &str, offset: usize) -> Parsed<u64> {
    u64::try_from(count).map_err(|_| Fault::new(offset, format!("the count of {what} is negative")))
}
