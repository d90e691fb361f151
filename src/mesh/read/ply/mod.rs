//! PLY: the positions of the `vertex` element, and the `face` and `tristrips` elements.

mod ascii;
mod binary;
mod header;
mod record;

use self::header::Header;
use super::fault::Places;
use super::{section, stated_space, text};
use crate::base::error::{Error, Result};
use crate::mesh::Mesh;

pub(super) fn read(bytes: &[u8], colors: bool) -> Result<Mesh> {
    // Decoding would spoil a binary body, so the header is first tried as it stands.
    let start = if bytes.starts_with(text::UTF8_BOM) { text::UTF8_BOM.len() } else { 0 };
    if let Ok(header) = Header::parse(bytes, start, colors)
        && let Some(order) = header.byte_order
    {
        let mesh = section::assemble(binary::read(bytes, &header, order)?, Places::Bytes)?;
        return Ok(Mesh { space: stated_space::of_ply(bytes), ..mesh });
    }
    let text = text::decode(bytes);
    let places = Places::Lines(&text);
    let header = Header::parse(&text, 0, colors).map_err(|fault| places.error(fault))?;
    if header.byte_order.is_some() {
        return Err(Error::input(
            "this binary PLY file has been saved again as text, which destroys its data; \
             use the original",
        ));
    }
    let mesh = section::assemble(ascii::read(&text, &header)?, places)?;
    Ok(Mesh { space: stated_space::of_ply(&text), ..mesh })
}
