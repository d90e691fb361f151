//! The pages of a TIFF as slices along z, calibrated as ImageJ does it.

use std::io::{Read, Seek};

use ::tiff::TiffError;
use ::tiff::decoder::ifd::Value;
use ::tiff::decoder::{Decoder, Limits};
use ::tiff::tags::Tag;

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::formats::deflate::X_FASTEST;
use crate::formats::{names, read_error};
use crate::grid::{Grid, Known};
use crate::voxels::Voxels;
use crate::voxels::dense::number::{self, Class, Type};
use crate::voxels::dense::{Intake, check_memory};

/// Neither deflate nor LZW packs as tight.
const BEST_RATIO: u64 = 4096;
/// What the decoder makes of a tag's value is at most this many times as large.
const TAG_GROWTH: u64 = size_of::<Value>() as u64;

#[derive(PartialEq)]
struct Page {
    size: (u32, u32),
    class: Class,
    bits: u32,
    /// Whether 0 is shown as white. The decoder then inverts the numbers, which are meant as stored.
    is_inverted: bool,
}

pub(super) fn read(
    reader: impl Read + Seek,
    size_bytes: u64,
    progress: &Progress,
) -> Result<Voxels> {
    let mut limits = Limits::unlimited();
    limits.decoding_buffer_size = (TAG_GROWTH * size_bytes).min(1 << 30) as usize;
    limits.ifd_value_size = limits.decoding_buffer_size;
    let mut decoder = Decoder::new(reader).map_err(failure)?.with_limits(limits);
    let (page, mut pages) = (Page::of(&mut decoder)?, 1);
    let text = decoder.get_tag_ascii_string(Tag::ImageDescription).unwrap_or_default();
    let note = |key: &str| text.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix('='));
    let real = |key: &str| note(key).and_then(|value| value.trim().parse::<f64>().ok());
    // Other programs state a resolution for printing.
    let [across, down] =
        [Tag::XResolution, Tag::YResolution].map(|tag| match decoder.get_tag(tag) {
            Ok(Value::Rational(pixels @ 1.., length @ 1..)) if note("ImageJ").is_some() => {
                f64::from(length) / f64::from(pixels)
            }
            _ => 1.0,
        });
    while decoder.more_images() && pages <= Grid::MAX_DIM {
        progress.check()?;
        decoder.next_image().map_err(failure)?;
        pages += 1;
        if Page::of(&mut decoder)? != page {
            return Err(Error::input(format!(
                "page {pages} differs from the first in size or type; save just the stack"
            )));
        }
    }
    // ImageJ takes a plain stack from some programs for channels or frames.
    let axes = ["slices", "channels", "frames"].map(|key| real(key).is_some_and(|n| n > 1.0));
    if axes.iter().filter(|&&is_long| is_long).count() > 1 {
        return Err(Error::input("the TIFF has axes for time or channels; save one volume of it"));
    }
    if real("images").is_some_and(|images| images > pages.into()) {
        return Err(Error::input(
            "the TIFF has fewer pages than ImageJ's description says; save it as BigTIFF or .nrrd",
        ));
    }

    let dims = [page.size.0, page.size.1, pages];
    let depth = real("spacing").map_or(1.0, f64::abs);
    // The resolutions are fractions, which only come near.
    let spacing =
        [across, down, depth].map(|it| if (it / depth - 1.0).abs() < 1e-9 { depth } else { it });
    let pixels = ["xorigin", "yorigin", "zorigin"].map(real);
    let origin = [0, 1, 2].map(|axis| -pixels[axis].unwrap_or(0.0) * spacing[axis]);
    let known = if pixels.iter().any(Option::is_some) { Known::All } else { Known::Dims };
    let (grid, hints) =
        (Grid::aligned(dims, origin, spacing)?.known_by(known), names::from_lines(note));

    let row_bytes = (u64::from(dims[0]) * u64::from(page.bits)).div_ceil(8);
    let page_bytes = row_bytes * u64::from(dims[1]);
    if page_bytes * u64::from(pages) / BEST_RATIO > size_bytes {
        return Err(read_error(std::io::ErrorKind::UnexpectedEof.into()));
    }
    let mut intake = Intake::new(grid, X_FASTEST, progress);
    intake.check_promise(&hints)?;
    check_memory(progress.room(), 2 * page_bytes)?;
    let mut bytes = vec![0; page_bytes as usize];
    for index in 0..pages as usize {
        decoder
            .seek_to_image(index)
            .and_then(|()| decoder.read_image_bytes(&mut bytes))
            .map_err(failure)?;
        if page.is_inverted {
            bytes.iter_mut().for_each(|byte| *byte = !*byte);
        }
        page.push(&bytes, &mut intake)?;
    }
    intake.finish_with_hints(hints)
}

impl Page {
    fn of(decoder: &mut Decoder<impl Read + Seek>) -> Result<Self> {
        let size = decoder.dimensions().map_err(failure)?;
        let mut first = |tag| -> Result<u32> {
            let values = decoder.find_tag_unsigned_vec::<u32>(tag).map_err(failure)?;
            Ok(values.and_then(|values| values.first().copied()).unwrap_or(1))
        };
        let (bits, is_inverted) =
            (first(Tag::BitsPerSample)?, first(Tag::PhotometricInterpretation)? == 0);
        let has_palette = first(Tag::PhotometricInterpretation)? == 3;
        let class = match (first(Tag::SamplesPerPixel)?, first(Tag::SampleFormat)?, bits) {
            _ if has_palette => {
                return Err(Error::input(
                    "the TIFF has a colour table; save it without, in ImageJ with the table Grays",
                ));
            }
            (1, 1, 1 | 8 | 16 | 32 | 64) => Class::Unsigned,
            (1, 2, 8 | 16 | 32 | 64) if !is_inverted => Class::Signed,
            (1, 3, 16 | 32 | 64) if !is_inverted => Class::Float,
            _ => {
                return Err(Error::input(
                    "the TIFF has colours or an unusual type; save it as grey pages of 8, 16 or 32 \
                     bits, in tifffile with photometric='minisblack'",
                ));
            }
        };
        Ok(Self { size, class, bits, is_inverted })
    }

    fn push(&self, bytes: &[u8], intake: &mut Intake) -> Result<()> {
        if self.bits == 1 {
            let width = self.size.0 as usize;
            let rows = bytes.chunks(width.div_ceil(8));
            let mut bits = rows.flat_map(|row| (0..width).map(|x| row[x / 8] >> (7 - x % 8) & 1));
            return bits.try_for_each(|bit| intake.push(bit.into(), 1));
        }
        let number = Type::new(self.class, self.bits as usize / 8, cfg!(target_endian = "big"));
        number::runs(bytes, number.bytes)
            .try_for_each(|(element, count)| intake.push(number.value(element), count))
    }
}

fn failure(cause: TiffError) -> Error {
    let words: String = cause.to_string().chars().filter(|c| !c.is_control()).take(120).collect();
    match cause {
        TiffError::IoError(cause)
            if cause.raw_os_error().is_some()
                && cause.kind() != std::io::ErrorKind::InvalidInput =>
        {
            read_error(cause)
        }
        TiffError::UnsupportedError(_) => Error::input(format!(
            "this TIFF is not read ({words}); save it as grey pages: plain, deflated or with LZW"
        )),
        _ => Error::input(format!("the TIFF is truncated or damaged: {words}")),
    }
}
