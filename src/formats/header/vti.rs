//! VTK's XML image data: .vti, and the .pvti that joins its pieces.

use std::collections::HashMap;
use std::io::BufRead;
use std::str::FromStr;

use glam::{DMat3, DVec3};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::gridless;
use super::lines::{narrowed, numbers};
use super::scan::{self, Axis};
use crate::base::error::{Error, Result};
use crate::grid::Grid;
use crate::mesh::quote;

/// Of a tag's attributes, and of the field data's arrays. Further ones are passed over.
const MAX_KEPT: usize = 256;

pub(crate) fn starts(text: &[u8]) -> bool {
    text.starts_with(b"<") && memchr::memmem::find(text, b"<VTKFile").is_some()
}

pub(super) fn read(reader: &mut dyn BufRead) -> Result<Grid> {
    Ok(read_start(reader)?.0)
}

pub(crate) type Attributes = HashMap<String, String>;

/// The elements up to the first array of points or cells.
#[derive(Default)]
pub(crate) struct Start {
    pub file: Attributes,
    /// Whether that array is of all the image.
    pub is_whole: bool,
    /// The arrays of the field data, with their text.
    pub notes: Vec<(Attributes, String)>,
    /// If there is one, the reader is left after its tag.
    pub array: Option<Attributes>,
}

/// The file places points. A voxel is around each point or between them, wherever the first array is.
pub(crate) fn read_start(reader: &mut dyn BufRead) -> Result<(Grid, Start)> {
    let (mut reader, mut buffer) = (Reader::from_reader(narrowed(reader)?), Vec::new());
    let (mut points, mut holds_cells, mut start) = (None::<Points>, None, Start::default());
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer).map_err(damaged)?;
        let (tag, opens, closes) = match &event {
            Event::Start(tag) => (Some(tag), true, false),
            Event::Empty(tag) => (Some(tag), false, true),
            Event::End(_) => (None, false, true),
            Event::Eof => return Err(damaged("it ends before its first array")),
            Event::Text(text) => {
                if let Some((_, content)) = start.notes.last_mut().filter(|note| note.1.is_empty())
                {
                    text.trim().clone_into(content);
                }
                continue;
            }
            _ => continue,
        };
        let name = match &event {
            Event::End(end) => end.name().into_inner(),
            _ => tag.map_or("", |tag| tag.name().into_inner()),
        };
        match (name, tag, &points) {
            ("ImageData" | "PImageData", Some(tag), None) if closes => {
                return Ok((Points::read(tag)?.grid(false)?, start));
            }
            ("ImageData" | "PImageData", Some(tag), None) => points = Some(Points::read(tag)?),
            ("VTKFile", Some(tag), _) => start.file = attributes(tag),
            ("VTKFile", ..) => {}
            (.., None) => {
                let kind = quote(name.as_bytes());
                return Err(gridless::refusal(&format!(
                    "a VTK file of {kind}, which is no image; resample it to one and save that as .vti"
                )));
            }
            ("ImageData" | "PImageData", _, Some(points)) => {
                return Ok((points.grid(false)?, start));
            }
            ("Piece", Some(tag), Some(points)) => {
                start.is_whole = attribute(tag, "Extent").is_ok_and(|it| it == Some(points.extent));
            }
            ("PointData" | "PPointData", ..) => holds_cells = opens.then_some(false),
            ("CellData" | "PCellData", ..) => holds_cells = opens.then_some(true),
            ("DataArray" | "PDataArray" | "Array", Some(tag), Some(points)) => match holds_cells {
                Some(holds_cells) => {
                    start.array = Some(attributes(tag));
                    return Ok((points.grid(holds_cells)?, start));
                }
                None if start.notes.len() < MAX_KEPT => {
                    start.notes.push((attributes(tag), String::new()))
                }
                None => {}
            },
            _ => {}
        }
    }
}

struct Points {
    /// The first and the last index along each axis.
    extent: [i32; 6],
    /// Where index 0 lies, whether or not the extent has it.
    origin: DVec3,
    steps: DMat3,
}

impl Points {
    fn read(tag: &BytesStart) -> Result<Self> {
        let extent =
            attribute(tag, "WholeExtent")?.ok_or_else(|| damaged("it has no WholeExtent"))?;
        let origin = attribute(tag, "Origin")?.map_or(DVec3::ZERO, DVec3::from_array);
        let spacing = attribute(tag, "Spacing")?.map_or(DVec3::ONE, DVec3::from_array);
        let rows = attribute(tag, "Direction")?.unwrap_or(DMat3::IDENTITY.to_cols_array());
        let axes = DMat3::from_cols_array(&rows).transpose();
        let [x, y, z] = [0, 1, 2].map(|at| axes.col(at) * spacing[at]);
        Ok(Self { extent, origin, steps: DMat3::from_cols(x, y, z) })
    }

    fn grid(&self, of_cells: bool) -> Result<Grid> {
        let mut first = DVec3::ZERO;
        let axes = [0, 1, 2].map(|at| {
            let [low, high] = [0, 1].map(|end| i64::from(self.extent[2 * at + end]));
            // The cells of a flat image lie in the plane of its points.
            let is_between = of_cells && high != low;
            first[at] = low as f64 + if is_between { 0.5 } else { 0.0 };
            Axis { voxels: high - low + i64::from(!is_between), step: self.steps.col(at) }
        });
        let grid = scan::grid(&axes, self.origin)?;
        // Cells have the origin as their corner, which a detour by their centre would round.
        let corner = self.origin + self.steps * (first - 0.5);
        Grid::from_steps(grid.dims(), corner.into(), grid.steps())
    }
}

fn attributes(tag: &BytesStart) -> Attributes {
    let mut all = tag.attributes();
    let sound = all.with_checks(false).map_while(Result::ok).take(MAX_KEPT);
    sound.map(|it| (it.key.into_inner().to_owned(), it.value.into_owned())).collect()
}

fn attribute<T: FromStr, const N: usize>(tag: &BytesStart, key: &str) -> Result<Option<[T; N]>> {
    let Some(attribute) = tag.try_get_attribute(key).map_err(damaged)? else { return Ok(None) };
    let error = |cause| Error::input(format!("the .vti file's {key}: {cause}"));
    let found = numbers(attribute.value.split_whitespace()).map_err(error)?;
    found.try_into().map(Some).map_err(|_| error(format!("it must have {N} numbers")))
}

pub(crate) fn damaged(cause: impl std::fmt::Display) -> Error {
    let cause: String = cause.to_string().chars().filter(|c| !c.is_control()).take(120).collect();
    Error::input(format!("the .vti file is truncated or damaged: {cause}"))
}
