//! PLY: the positions of the `vertex` element, and the `face` and `tristrips` elements.

mod ascii;
mod binary;
mod header;
mod record;
mod texture;

use self::header::Header;
use self::record::Records;
use super::fault::Places;
use super::{Request, section, stated_space, text};
use crate::base::error::{Error, Result};
use crate::mesh::Mesh;

pub(super) fn read(bytes: &[u8], request: Request) -> Result<Mesh> {
    let Request { colors, reading, .. } = request;
    // Decoding would spoil a binary body, so the header is first tried as it stands.
    let start = if bytes.starts_with(text::UTF8_BOM) { text::UTF8_BOM.len() } else { 0 };
    if let Ok(header) = Header::parse(bytes, start, colors)
        && let Some(order) = header.byte_order
    {
        let mesh = assemble(
            binary::read(bytes, &header, order, reading)?,
            &header,
            Places::Bytes,
            request,
        )?;
        return Ok(Mesh { space: stated_space::of_ply(bytes), ..mesh });
    }
    let text = text::decode_within(bytes, reading)?;
    let places = Places::Lines(&text);
    let header = Header::parse(&text, 0, colors).map_err(|fault| places.error(fault))?;
    if header.byte_order.is_some() {
        return Err(Error::input(
            "this binary PLY file has been saved again as text, which destroys its data; \
             use the original",
        ));
    }
    let mesh = assemble(ascii::read(&text, &header, reading)?, &header, places, request)?;
    Ok(Mesh { space: stated_space::of_ply(&text), ..mesh })
}

fn assemble(
    pieces: Vec<Records>,
    header: &Header,
    places: Places,
    request: Request,
) -> Result<Mesh> {
    request.reading.see_colors(header.has_colors);
    let (sections, coordinates): (_, Vec<_>) =
        pieces.into_iter().map(|piece| (piece.part, piece.coordinates)).unzip();
    let mesh = section::assemble(sections, places, request.reading)?;
    texture::apply(mesh, &header.textures, &coordinates, request)
}
