//! XML .vtp and .vtu files: the pieces of a `PolyData` or an `UnstructuredGrid` element.

use memchr::memmem;

use super::arrays::Arrays;
use super::surface::{self, Cells, Shape, Surface};
use crate::base::error::{Error, Result};
use crate::mesh::read::colors::RawColor;
use crate::mesh::read::fault::{Places, quote};
use crate::mesh::read::xml_tree::{Node, Tree};
use crate::mesh::read::{Request, section, stated_space, text};
use crate::mesh::{Mesh, MeshSpace};

pub fn read(bytes: &[u8], Request { colors, reading, .. }: Request) -> Result<Mesh> {
    let (markup, appended) = split(bytes)?;
    let mut markup = text::decode_verbatim(markup, reading)?;
    if appended.is_some() {
        markup.to_mut().push_str("</AppendedData></VTKFile>");
    }
    let tree = Tree::parse(&markup, reading)?;
    let root = tree.root();
    let Some(data) = root.child("PolyData").or(root.child("UnstructuredGrid")) else {
        let kind = quote(root.get("type").unwrap_or_default().as_bytes());
        let advice = super::SURFACE_ADVICE;
        return Err(root.error(format!("the VTK dataset {kind} is not a surface; {advice}")));
    };
    let arrays = Arrays::new(root, appended.unwrap_or_default())?;
    let places = Places::Lines(markup.as_bytes());
    let (mut sections, mut base) = (Vec::new(), 0);
    for piece in data.all("Piece") {
        let points = piece.count_or("NumberOfPoints", 0)?;
        section::check_limit((base as u64).saturating_add(points as u64), "points")?;
        let mut surface = geometry(&arrays, piece, points)?;
        let found = ["PointData", "CellData"].map(|name| color_array(piece.child(name)?));
        reading.see_colors(found.iter().any(Option::is_some));
        if colors {
            [surface.point_colors, surface.cell_colors] =
                found.map(|found| colors_in(&arrays, found));
        }
        sections.push(surface.into_section(base, reading).map_err(|fault| places.error(fault))?);
        base += points;
    }
    Ok(Mesh { space: space(&arrays, data), ..section::assemble(sections, places, reading)? })
}

/// The markup, and the appended data, which need not be text.
fn split(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    let Some(tag) = memmem::find(bytes, b"<AppendedData") else { return Ok((bytes, None)) };
    let mark = memchr::memchr(b'_', &bytes[tag..]).map(|at| tag + at);
    let truncated = || Error::input("the file is truncated: it ends before its appended data");
    mark.map(|mark| (&bytes[..mark], Some(&bytes[mark + 1..]))).ok_or_else(truncated)
}

fn geometry(arrays: &Arrays, piece: Node, points: usize) -> Result<Surface> {
    let counted = |array: Node, needed: usize| {
        let values = arrays.read(array)?;
        match values.len() {
            count if count == needed => Ok(values),
            count => Err(array.error(format!("it has {count} numbers, and needs {needed}"))),
        }
    };
    let mut surface = Surface::default();
    if points > 0 {
        let array = piece.require_child("Points")?.require_child("DataArray")?;
        (surface.coordinates, surface.points_offset) =
            (counted(array, points * 3)?, array.offset());
    }
    for (name, shape) in [
        ("Verts", Some(Shape::Skipped)),
        ("Lines", Some(Shape::Skipped)),
        ("Polys", Some(Shape::Polygon)),
        ("Strips", Some(Shape::Strip)),
        ("Cells", None),
    ] {
        let named = |key| piece.child(name)?.all("DataArray").find(|array| array.has("Name", key));
        let count = piece.count_or(&format!("NumberOf{name}"), 0)?;
        if count > 0 {
            let (ends, corners) = named("offsets").zip(named("connectivity")).ok_or_else(|| {
                piece.error(format!("its {name} lack \"offsets\" or \"connectivity\""))
            })?;
            let (offset, corners) = (corners.offset(), arrays.read(corners)?);
            let cells = Cells { ends: counted(ends, count)?, corners, offset };
            if let Some(shape) = shape {
                surface.add_cells(cells, shape, piece.reading())?;
                continue;
            }
            let types = named("types").ok_or_else(|| piece.error("its Cells lack \"types\""))?;
            let shapes = surface::shapes(counted(types, count)?, piece.reading());
            surface.shapes.extend(shapes.map_err(|cause| types.error(cause))?);
            surface.cells.push(cells);
        }
    }
    Ok(surface)
}

/// The active scalars if they are colours, else the first array that is; with its width.
fn color_array(data: Node<'_>) -> Option<(Node<'_>, usize)> {
    let active = data.get("Scalars");
    let candidates = data.all("DataArray").filter_map(|array| {
        let width = array.count_or("NumberOfComponents", 1).ok()?;
        (array.has("type", "UInt8") && matches!(width, 3 | 4)).then_some((array, width))
    });
    candidates.min_by_key(|(array, _)| array.get("Name") != active)
}

fn colors_in(arrays: &Arrays, found: Option<(Node, usize)>) -> Vec<RawColor> {
    let Some((array, width)) = found else { return Vec::new() };
    let reading = array.reading();
    let colors =
        arrays.read(array).and_then(|values| surface::colors(values, width, 255.0, reading));
    colors
        .inspect_err(|error| reading.warn(format!("{error}; going on without colours")))
        .unwrap_or_default()
}

/// 3D Slicer states it in the field data.
fn space(arrays: &Arrays, data: Node) -> Option<MeshSpace> {
    let array = data.child("FieldData")?.children().find(|array| array.has("Name", "SPACE"))?;
    let letters: Vec<_> = arrays.read(array).ok()?.into_iter().map(|code| code as u8).collect();
    stated_space::named(&letters)
}
