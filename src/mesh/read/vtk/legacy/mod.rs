//! Legacy .vtk files up to version 5.1: lines of keywords, with text or big-endian numbers between.

use crate::mesh::read::reading::Reading;
mod data;

use super::surface::{self, Cells, Shape, Surface};
use crate::base::error::Result;
use crate::mesh::read::fault::{Fault, Parsed, Places, quote};
use crate::mesh::read::scalar::{ByteOrder, Scalar};
use crate::mesh::read::text::{self, UTF8_BOM, number};
use crate::mesh::read::{Request, section, stated_space};
use crate::mesh::{Mesh, MeshSpace};

pub fn is_legacy(bytes: &[u8]) -> bool {
    const MAGIC: &[u8] = b"# vtk DataFile";
    let start = bytes.strip_prefix(UTF8_BOM).unwrap_or(bytes);
    start.get(..MAGIC.len()).is_some_and(|start| start.eq_ignore_ascii_case(MAGIC))
}

pub fn read(bytes: &[u8], Request { colors, reading, .. }: Request) -> Result<Mesh> {
    let third_line =
        bytes.split(|&byte| byte == b'\n').skip(2).find(|line| !line.trim_ascii().is_empty());
    let (decoded, plain);
    let mut bytes = bytes;
    if !third_line.is_some_and(|line| {
        line.trim_ascii_start().get(..6).is_some_and(|word| word.eq_ignore_ascii_case(b"binary"))
    }) {
        decoded = text::decode_within(bytes, reading)?;
        plain = text::with_line_feeds(&decoded, reading)?;
        bytes = &plain;
    }
    let mut file = File { reading, bytes, at: 0, is_binary: false, width: 0, space: None };
    let surface = file.dataset();
    let places = if file.is_binary { Places::Bytes } else { Places::Lines(bytes) };
    let mut surface = surface.map_err(|fault| places.error(fault))?;
    reading.see_colors(!colors && data::has_colors(&bytes[file.at..]));
    if colors && let Err(fault) = file.colors(&mut surface) {
        reading.warn(format!("{}; going on without further colours", places.error(fault)));
    }
    section::check_limit(surface.coordinates.len() as u64 / 3, "points")?;
    let section = surface.into_section(0, reading).map_err(|fault| places.error(fault))?;
    Ok(Mesh { space: file.space, ..section::assemble(vec![section], places, reading)? })
}

struct File<'a> {
    reading: &'a Reading,
    bytes: &'a [u8],
    at: usize,
    is_binary: bool,
    /// The components of the array read last.
    width: usize,
    space: Option<MeshSpace>,
}

impl<'a> File<'a> {
    fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::new(self.at, cause)
    }

    fn truncated(&self) -> Fault {
        Fault::new(self.bytes.len(), "the file is truncated: it ends before its declared data")
    }

    /// A word at the very end may be wrong only because it was cut.
    fn unexpected(&self, word: &[u8], expected: &str) -> Fault {
        match self.at == self.bytes.len() {
            true => self.truncated(),
            false => self.fault(number::complaint(word, expected)),
        }
    }

    fn take(&mut self, size_bytes: usize) -> Parsed<&'a [u8]> {
        let taken = self.bytes[self.at..].get(..size_bytes).ok_or_else(|| self.truncated())?;
        self.at += size_bytes;
        Ok(taken)
    }

    /// The rest of the line, and its end.
    fn line(&mut self) -> &'a [u8] {
        let rest = &self.bytes[self.at..];
        let length = memchr::memchr(b'\n', rest).map_or(rest.len(), |end| end + 1);
        self.at += length;
        rest[..length].trim_ascii()
    }

    /// Empty at the end of the file.
    fn word(&mut self) -> &'a [u8] {
        let rest = self.bytes[self.at..].trim_ascii_start();
        let length = rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len());
        self.at = self.bytes.len() - rest.len() + length;
        &rest[..length]
    }

    /// Takes the next word only if it is `keyword`.
    fn accept(&mut self, keyword: &str) -> bool {
        let start = self.at;
        let found = self.word().eq_ignore_ascii_case(keyword.as_bytes());
        self.at = if found { self.at } else { start };
        found
    }

    fn expect(&mut self, keyword: &str) -> Parsed<()> {
        let word = self.word();
        let found = word.eq_ignore_ascii_case(keyword.as_bytes());
        if found { Ok(()) } else { Err(self.unexpected(word, keyword)) }
    }

    /// The next one in upper case, after any notes on the array before.
    fn keyword(&mut self) -> Vec<u8> {
        self.skip_metadata();
        self.word().to_ascii_uppercase()
    }

    fn skip_metadata(&mut self) {
        if self.accept("METADATA") {
            self.line();
            // An empty line ends the notes, unless it is the name of a component.
            let mut names = 0;
            while self.at < self.bytes.len() {
                match self.line() {
                    _ if names > 0 => names -= 1,
                    b"COMPONENT_NAMES" => names = self.width,
                    b"" => break,
                    _ => {}
                }
            }
        }
    }

    fn count(&mut self) -> Parsed<usize> {
        let word = self.word();
        let count = number::integer(word).and_then(|count| count.try_into().ok());
        count.ok_or_else(|| self.unexpected(word, "a count"))
    }

    fn scalar(&mut self) -> Parsed<Scalar> {
        let word = self.word();
        Ok(match &word.to_ascii_lowercase()[..] {
            b"char" | b"signed_char" | b"vtktypeint8" => Scalar::I8,
            b"unsigned_char" | b"vtktypeuint8" => Scalar::U8,
            b"short" | b"vtktypeint16" => Scalar::I16,
            b"unsigned_short" | b"vtktypeuint16" => Scalar::U16,
            b"int" | b"vtkidtype" | b"vtktypeint32" => Scalar::I32,
            b"unsigned_int" | b"vtktypeuint32" => Scalar::U32,
            b"long" | b"vtktypeint64" => Scalar::I64,
            b"unsigned_long" | b"vtktypeuint64" => Scalar::U64,
            b"float" | b"vtktypefloat32" => Scalar::F32,
            b"double" | b"vtktypefloat64" => Scalar::F64,
            _ => return Err(self.unexpected(word, "a number type")),
        })
    }

    /// Nothing is allocated for numbers that the file does not hold.
    fn numbers(&mut self, scalar: Scalar, tuples: usize, width: usize) -> Parsed<Vec<f64>> {
        let count = tuples.saturating_mul(width);
        self.width = width;
        if self.is_binary {
            self.line();
            let size = scalar.size_bytes();
            let values = self.take(count.saturating_mul(size))?.chunks_exact(size);
            return Ok(self
                .reading
                .collect(values.map(|value| scalar.real(value, ByteOrder::Big)))?);
        }
        let mut values = Vec::new();
        for _ in 0..count {
            let word = self.word();
            self.reading.push(
                &mut values,
                number::real(word).ok_or_else(|| self.unexpected(word, "a number"))?,
            )?;
        }
        Ok(values)
    }

    /// Numbers after the name of their type.
    fn typed_numbers(&mut self, tuples: usize, width: usize) -> Parsed<Vec<f64>> {
        let scalar = self.scalar()?;
        self.numbers(scalar, tuples, width)
    }

    /// Reads up to the data on points or cells.
    fn dataset(&mut self) -> Parsed<Surface> {
        self.line();
        self.space = stated_space::within(self.line());
        self.is_binary = self.accept("BINARY");
        if !self.is_binary {
            self.expect("ASCII")?;
        }
        self.expect("DATASET")?;
        if !self.accept("POLYDATA") && !self.accept("UNSTRUCTURED_GRID") {
            let kind = quote(self.word());
            let advice = super::SURFACE_ADVICE;
            return Err(self.fault(format!("the VTK dataset {kind} is not a surface; {advice}")));
        }
        let mut surface = Surface::default();
        let mut lists: [Cells; 4] = Default::default();
        let mut mixed = Cells::default();
        loop {
            let start = self.at;
            match &self.keyword()[..] {
                b"POINTS" => {
                    surface.points_offset = self.at;
                    let count = self.count()?;
                    surface.coordinates = self.typed_numbers(count, 3)?;
                }
                b"VERTICES" => lists[0] = self.cells()?,
                b"LINES" => lists[1] = self.cells()?,
                b"POLYGONS" => lists[2] = self.cells()?,
                b"TRIANGLE_STRIPS" => lists[3] = self.cells()?,
                b"CELLS" => mixed = self.cells()?,
                b"CELL_TYPES" => surface.shapes = self.cell_types()?,
                b"FIELD" => self.field(&mut Vec::new())?,
                b"" | b"POINT_DATA" | b"CELL_DATA" => break self.at = start,
                word => return Err(self.unexpected(word, "a keyword of VTK")),
            }
        }
        if mixed.ends.len() != surface.shapes.len() {
            let (cells, types) = (mixed.ends.len(), surface.shapes.len());
            let cause =
                format!("the file is truncated or damaged: {cells} cells have {types} types");
            return Err(self.fault(cause));
        }
        surface.cells.push(mixed);
        let shapes = [Shape::Skipped, Shape::Skipped, Shape::Polygon, Shape::Strip];
        for (cells, shape) in lists.into_iter().zip(shapes) {
            surface.add_cells(cells, shape, self.reading)?;
        }
        Ok(surface)
    }

    fn cells(&mut self) -> Parsed<Cells> {
        let (offset, count, size) = (self.at, self.count()?, self.count()?);
        if self.accept("OFFSETS") {
            // The first is the start of the first cell.
            let mut ends = self.typed_numbers(count, 1)?;
            ends.drain(..count.min(1));
            self.skip_metadata();
            self.expect("CONNECTIVITY")?;
            return Ok(Cells { ends, corners: self.typed_numbers(size, 1)?, offset });
        }
        // Before version 5, each cell starts with its length.
        let values = self.numbers(Scalar::I32, size, 1)?;
        let (mut cells, mut rest) = (Cells { offset, ..Cells::default() }, &values[..]);
        self.reading.make_room(&mut cells.corners, size.saturating_sub(count))?;
        while let Some((&length, after)) = rest.split_first()
            && let Some((own, after)) =
                surface::whole(length).and_then(|n| after.split_at_checked(n))
        {
            cells.corners.extend_from_slice(own);
            self.reading.push(&mut cells.ends, cells.corners.len() as f64)?;
            rest = after;
        }
        if !rest.is_empty() || cells.ends.len() != count {
            return Err(Fault::new(
                offset,
                format!("the {size} numbers do not make {count} cells"),
            ));
        }
        self.reading.free(values);
        Ok(cells)
    }

    fn cell_types(&mut self) -> Parsed<Vec<Shape>> {
        let (offset, count) = (self.at, self.count()?);
        surface::shapes(self.numbers(Scalar::I32, count, 1)?, self.reading)
            .map_err(|cause| Fault::new(offset, cause))
    }
}
