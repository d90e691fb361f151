//! The arrays beside the geometry: fields, and the data on points and cells.

use memchr::memmem;

use super::File;
use crate::mesh::read::colors::RawColor;
use crate::mesh::read::fault::Parsed;
use crate::mesh::read::scalar::Scalar;
use crate::mesh::read::stated_space;
use crate::mesh::read::text::number;
use crate::mesh::read::vtk::surface::{self, Surface};

/// By a search of the data on points and cells, which is far quicker than parsing it.
pub fn has_colors(data: &[u8]) -> bool {
    let is_color = |at: usize| {
        let mut before = data[..at].rsplit(u8::is_ascii_whitespace);
        let mut after = data[at..].split(u8::is_ascii_whitespace);
        // A field's array has its width and count in front of its type, and scalars have the width after.
        [before.nth(2), after.nth(1)].iter().any(|width| matches!(width, Some(b"3" | b"4")))
    };
    memmem::find(data, b"COLOR_SCALARS").is_some()
        || memmem::find_iter(data, b"unsigned_char ")
            .chain(memmem::find_iter(data, b"unsigned_char\n"))
            .any(is_color)
}

impl<'a> File<'a> {
    /// Passes over an array if its type, which comes next, is no number. `visit` sees its strings.
    fn skip_other(
        &mut self,
        [tuples, width]: [usize; 2],
        mut visit: impl FnMut(&[u8]),
    ) -> Parsed<bool> {
        let count = tuples.saturating_mul(width);
        if self.accept("bit") {
            // In a binary file, eight share a byte.
            let stored = if self.is_binary { count.div_ceil(8) } else { count };
            self.numbers(Scalar::U8, stored, 1).map(|values| self.reading.free(values))?;
        } else if self.accept("variant") {
            self.line();
            (0..count).try_for_each(|_| self.text_line().map(drop))?;
        } else if self.accept("string") || self.accept("utf8_string") {
            self.line();
            (0..count).try_for_each(|_| self.string().map(&mut visit))?;
        } else {
            return Ok(false);
        }
        self.width = width;
        Ok(true)
    }

    /// An array that becomes `colors` if it is the first that can.
    fn array(
        &mut self,
        scalar: Scalar,
        [tuples, width]: [usize; 2],
        colors: &mut Vec<RawColor>,
    ) -> Parsed<()> {
        let values = self.numbers(scalar, tuples, width)?;
        if colors.is_empty() && scalar == Scalar::U8 && matches!(width, 3 | 4) {
            *colors = surface::colors(values, width, 255.0, self.reading)?;
        } else {
            self.reading.free(values);
        }
        Ok(())
    }

    pub(super) fn field(&mut self, colors: &mut Vec<RawColor>) -> Parsed<()> {
        self.word();
        for _ in 0..self.count()? {
            let name = self.keyword();
            if name == b"NULL_ARRAY" {
                continue;
            }
            let (width, tuples, mut space) = (self.count()?, self.count()?, None);
            if !self
                .skip_other([tuples, width], |value| space = space.or(stated_space::named(value)))?
            {
                let scalar = self.scalar()?;
                self.array(scalar, [tuples, width], colors)?;
            }
            self.space = self.space.or(space.filter(|_| name == b"SPACE"));
        }
        Ok(())
    }

    fn text_line(&mut self) -> Parsed<&'a [u8]> {
        if self.at < self.bytes.len() { Ok(self.line()) } else { Err(self.truncated()) }
    }

    fn string(&mut self) -> Parsed<&'a [u8]> {
        let &first = self.bytes.get(self.at).ok_or_else(|| self.truncated())?;
        if !self.is_binary {
            return Ok(self.line());
        }
        // The two highest bits say how many bytes the length has.
        let rest = &self.take(8 >> (first >> 6))?[1..];
        let length =
            rest.iter().fold(u64::from(first & 63), |sum, &byte| sum << 8 | u64::from(byte));
        self.take(usize::try_from(length).unwrap_or(usize::MAX))
    }

    /// Reads the data on points and cells.
    pub(super) fn colors(&mut self, surface: &mut Surface) -> Parsed<()> {
        let (mut tuples, mut of_points) = (0, true);
        loop {
            let keyword = self.keyword();
            let colors =
                if of_points { &mut surface.point_colors } else { &mut surface.cell_colors };
            match &keyword[..] {
                b"" => return Ok(()),
                b"POINT_DATA" | b"CELL_DATA" => {
                    (tuples, of_points) = (self.count()?, keyword[0] == b'P')
                }
                b"FIELD" => self.field(colors)?,
                _ => self.attribute(&keyword, tuples, colors)?,
            }
        }
    }

    fn attribute(
        &mut self,
        keyword: &[u8],
        tuples: usize,
        colors: &mut Vec<RawColor>,
    ) -> Parsed<()> {
        self.word();
        let width = match keyword {
            b"SCALARS" => {
                let scalar = self.scalar()?;
                let width = number::integer(self.line()).and_then(|width| width.try_into().ok());
                self.expect("LOOKUP_TABLE")?;
                self.word();
                return self.array(scalar, [tuples, width.unwrap_or(1)], colors);
            }
            b"COLOR_SCALARS" => {
                let width = self.count()?;
                let values = self.numbers(Scalar::U8, tuples, width)?;
                // As text they run from 0 to 1.
                let full = if self.is_binary { 255.0 } else { 1.0 };
                if matches!(width, 3 | 4) {
                    *colors = surface::colors(values, width, full, self.reading)?;
                }
                return Ok(());
            }
            b"LOOKUP_TABLE" => {
                let size = self.count()?;
                return self.numbers(Scalar::U8, size, 4).map(|values| self.reading.free(values));
            }
            b"TEXTURE_COORDINATES" => self.count()?,
            b"GLOBAL_IDS" | b"PEDIGREE_IDS" | b"EDGE_FLAGS" => 1,
            b"NORMALS" | b"VECTORS" => 3,
            b"TENSORS6" => 6,
            b"TENSORS" => 9,
            _ => return Err(self.unexpected(keyword, "a keyword of VTK")),
        };
        if !self.skip_other([tuples, width], |_| ())? {
            self.typed_numbers(tuples, width).map(|values| self.reading.free(values))?;
        }
        Ok(())
    }
}
