//! TIFF with a page for each z, calibrated as ImageJ does it. All the pages' directories come first,
//! and then their deflated strips.

use std::io::{self, Write};

use super::deflate::{Blocks, X_FASTEST};
use super::names;
use crate::base::progress::Progress;
use crate::fields::values::{Element, Field};
use crate::voxels::Voxels;

/// The number of a tag's type, and the bytes that each of its values has.
type Kind = (u16, usize);
const ASCII: Kind = (2, 1);
const SHORT: Kind = (3, 2);
const LONG: Kind = (4, 4);
const RATIONAL: Kind = (5, 8);
const LONG8: Kind = (16, 8);

pub(super) fn write(
    voxels: &Voxels,
    progress: &Progress,
    writer: &mut dyn Write,
) -> io::Result<()> {
    let [nx, ny, nz] = voxels.grid.dims();
    let strips = (0..nz).flat_map(|z| voxels.pieces([[0, 0, z], [nx, ny, z + 1]], X_FASTEST));
    let strips: Vec<_> = strips.map(|piece| vec![piece]).collect();
    let strip_rows = (strips[0][0].len() / nx as usize) as u64;
    let blocks = Blocks::measure(voxels, strips, progress)?;
    let pages = Pages { voxels, strip_rows, lengths: &blocks.lengths() };
    writer.write_all(&pages.head())?;
    blocks.write(writer)
}

struct Pages<'a> {
    voxels: &'a Voxels,
    strip_rows: u64,
    /// Of the strips of all pages.
    lengths: &'a [u64],
}

impl Pages<'_> {
    /// All that comes before the strips. Its length does not depend on the offsets in it.
    fn head(&self) -> Vec<u8> {
        let end = self.head_with(LONG, 0).len() as u64 + self.lengths.iter().sum::<u64>();
        // BigTIFF differs only in the width of offsets, and fewer programs read it.
        let offsets = if end > u32::MAX.into() { LONG8 } else { LONG };
        self.head_with(offsets, self.head_with(offsets, 0).len() as u64)
    }

    fn head_with(&self, offsets: Kind, mut next_strip: u64) -> Vec<u8> {
        let ([nx, ny, nz], element) = (self.voxels.grid.dims(), self.voxels.element());
        let [across, down, _] = self.voxels.grid.spacing().map(|size| rational(1.0 / size));
        let mut bytes = match offsets {
            LONG => b"II\x2a\0\x08\0\0\0".to_vec(),
            _ => b"II\x2b\0\x08\0\0\0\x10\0\0\0\0\0\0\0".to_vec(),
        };
        for (z, lengths) in (0..).zip(self.lengths.chunks(self.lengths.len() / nz as usize)) {
            let start = |length: &u64| {
                next_strip += length;
                next_strip - length
            };
            let text = if z == 0 { description(self.voxels) + "\0" } else { String::new() };
            let mut tags = vec![
                (256, LONG, vec![nx.into()]),
                (257, LONG, vec![ny.into()]),
                (258, SHORT, vec![8 * element.bytes() as u64]),
                (259, SHORT, vec![8]), // deflate
                (262, SHORT, vec![1]), // 0 is black
                (270, ASCII, text.bytes().map(u64::from).collect()),
                (273, offsets, lengths.iter().map(start).collect()),
                (277, SHORT, vec![1]), // samples in a pixel
                (278, LONG, vec![self.strip_rows]),
                (279, offsets, lengths.to_vec()),
                (282, RATIONAL, vec![across]),
                (283, RATIONAL, vec![down]),
                (296, SHORT, vec![1]), // the unit is neither inch nor centimetre
                (339, SHORT, vec![if element == Element::F32 { 3 } else { 1 }]),
            ];
            tags.retain(|tag| !tag.2.is_empty());
            add_directory(&tags, offsets.1, z + 1 == nz, &mut bytes);
        }
        bytes
    }
}

/// Values that do not fit in an offset's `width` follow the directory, and the next one follows them.
fn add_directory(tags: &[(u16, Kind, Vec<u64>)], width: usize, is_last: bool, bytes: &mut Vec<u8>) {
    let number = |value: u64, width: usize| value.to_le_bytes().into_iter().take(width);
    bytes.extend(number(tags.len() as u64, if width == 4 { 2 } else { 8 }));
    let (end, mut after) = (bytes.len() + tags.len() * (4 + 2 * width) + width, Vec::new());
    for (tag, (kind, value_width), values) in tags {
        bytes.extend([tag.to_le_bytes(), kind.to_le_bytes()].as_flattened());
        bytes.extend(number(values.len() as u64, width));
        let values = values.iter().flat_map(|&value| number(value, *value_width));
        let mut content: Vec<_> = values.collect();
        if content.len() <= width {
            content.resize(width, 0);
            bytes.extend(content);
        } else {
            bytes.extend(number((end + after.len()) as u64, width));
            content.resize(content.len().next_multiple_of(2), 0);
            after.extend(content);
        }
    }
    bytes.extend(number(if is_last { 0 } else { (end + after.len()) as u64 }, width));
    bytes.extend(after);
}

fn description(voxels: &Voxels) -> String {
    let (grid, pages) = (&voxels.grid, voxels.grid.dims()[2]);
    // Without a range to show, a mask of 0 and 1 would look black.
    let range = match voxels.field() {
        None | Some(Field::Fraction) => "min=0.0\nmax=1.0\n".to_owned(),
        Some(Field::Label) => format!("min=0.0\nmax={}.0\n", voxels.label_names().len().max(1)),
        Some(_) => String::new(),
    };
    let mut text = format!(
        "ImageJ=1.11a\nimages={pages}\nslices={pages}\nunit=mm\nspacing={:?}\nloop=false\n{range}",
        grid.spacing()[2]
    );
    if grid.is_aligned() {
        // ImageJ wants the place of (0, 0, 0) in pixels.
        let [x, y, z] = [0, 1, 2].map(|axis| 0.0 - grid.origin()[axis] / grid.spacing()[axis]);
        text += &format!("xorigin={x:?}\nyorigin={y:?}\nzorigin={z:?}\n");
    }
    text + &names::as_lines(voxels, "=")
}

/// The last convergent of a number's continued fraction that fits, with its numerator in the low half.
fn rational(number: f64) -> u64 {
    let most = f64::from(u32::MAX);
    let (mut rest, mut before, mut best) = (number.clamp(2.0 / most, most), [0.0, 1.0], [1.0, 0.0]);
    loop {
        let next = [0, 1].map(|part| rest.floor() * best[part] + before[part]);
        if !next.iter().all(|&part| part <= most) {
            return best[0] as u64 | (best[1] as u64) << 32;
        }
        (rest, before, best) = (1.0 / rest.fract(), best, next);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn resolutions_are_near_and_never_divide_by_zero() {
        for number in [1.0, 1.0 / 0.7, 17.5, 1e-7, 3.3e8, std::f64::consts::PI, 1e-300, 1e300] {
            let (above, below) = (rational(number) as u32, (rational(number) >> 32) as u32);
            assert!(above > 0 && below > 0, "{number}");
            let error = f64::from(above) / f64::from(below) / number - 1.0;
            assert!(error.abs() < 1e-9 || number.log10().abs() > 9.0, "{number}");
        }
    }

    #[test]
    fn a_file_beyond_four_gibibytes_is_a_bigtiff() {
        let binvox = &b"#binvox 1\ndim 2 2 2\ndata\n\x01\x08"[..];
        let voxels = &Voxels::read_from(binvox).unwrap();
        assert_eq!(Pages { voxels, strip_rows: 2, lengths: &[1 << 31, 9] }.head()[2], 42);

        let head = Pages { voxels, strip_rows: 2, lengths: &[1 << 32, 9] }.head();
        let at =
            |offset: usize| u64::from_le_bytes(*head[offset..].first_chunk().unwrap()) as usize;
        let (mut directory, mut strips) = (at(8), Vec::new());
        while directory != 0 {
            let mut tags = (0..at(directory)).map(|index| directory + 8 + 20 * index);
            strips.push(at(tags.find(|&tag| at(tag) as u16 == 273).unwrap() + 12));
            directory = at(directory + 8 + 20 * at(directory));
        }
        assert_eq!((head[2], strips), (43, vec![head.len(), head.len() + (1 << 32)]));
    }
}
