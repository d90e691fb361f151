//! Decoding PNG, JPEG and TGA textures. Pixels are taken to be sRGB.

use std::borrow::Cow;
use std::error::Error;
use std::io::Cursor;
use std::sync::Arc;

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::reading::Reading;
use super::tga::Tga;
use crate::mesh::appearance::{Image, Opacity};

/// What GPUs take, and so what exporters keep to.
const MAX_SIDE_PIXELS: usize = 16_384;

/// For all images of a mesh: four of the largest, or 3 GiB.
const MAX_TOTAL_PIXELS: usize = 1 << 30;

/// The failure is the reason to give in a warning.
type Decoded<T> = Result<T, Box<dyn Error>>;

/// Decodes the images of one mesh.
#[derive(Default)]
pub(super) struct ImageDecoder {
    total_pixels: usize,
}

impl ImageDecoder {
    /// The memory of an owned `file` must have been taken, and is released.
    pub fn decode(&mut self, file: Cow<[u8]>, reading: &Reading) -> Decoded<Arc<Image>> {
        let decoded = match *file {
            [0x89, b'P', b'N', b'G', ..] => self.png(&file, reading),
            [0xff, 0xd8, ..] => self.jpeg(&file, reading),
            _ => self.tga(&file, reading),
        };
        if let Cow::Owned(bytes) = file {
            reading.free(bytes);
        }
        let (size, samples) = decoded?;
        let channels = samples.len() / (size[0] * size[1]);
        let has_alpha = matches!(channels, 2 | 4)
            && samples.chunks_exact(channels).any(|pixel| pixel[channels - 1] < u8::MAX);

        reading
            .take(3 * size[0] * size[1] + if has_alpha { Opacity::size_bytes(size) } else { 0 })?;
        let pixels = match channels {
            1 | 2 => samples.chunks_exact(channels).map(|grey| [grey[0]; 3]).collect(),
            3 | 4 => samples.chunks_exact(channels).map(|rgb| [rgb[0], rgb[1], rgb[2]]).collect(),
            _ => return Err("its pixels are neither grey nor RGB".into()),
        };
        reading.proceed()?;
        let alpha = has_alpha
            .then(|| samples.chunks_exact(channels).map(|pixel| pixel[channels - 1]).collect());
        let alpha = alpha.and_then(|alpha| Opacity::new(size, alpha)).map(Arc::new);
        reading.free(samples);
        Ok(Arc::new(Image { size, pixels, alpha }))
    }

    fn png(&mut self, bytes: &[u8], reading: &Reading) -> Decoded<([usize; 2], Vec<u8>)> {
        /// Deflate cannot pack tighter than this.
        const BEST_RATIO: usize = 1032;
        let mut decoder = png::Decoder::new(reading.watch(Cursor::new(bytes)));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        decoder.set_ignore_text_chunk(true);
        decoder.set_ignore_iccp_chunk(true);
        let header = decoder.read_header_info()?;
        let size = [header.width, header.height].map(|side| side as usize);
        self.admit(size, bytes.len().saturating_mul(BEST_RATIO * 8) / header.bits_per_pixel())?;
        let mut reader = decoder.read_info()?;
        let size_bytes = reader.output_buffer_size().ok_or("it is too large")?;
        reading.take(size_bytes)?;
        let mut samples = vec![0; size_bytes];
        let frame = reader.next_frame(&mut samples)?;
        if [frame.width, frame.height].map(|side| side as usize) != size {
            return Err("its first frame does not fill it".into());
        }
        Ok((size, samples))
    }

    fn jpeg(&mut self, bytes: &[u8], reading: &Reading) -> Decoded<([usize; 2], Vec<u8>)> {
        /// A block of 8 × 8 pixels takes at least a bit.
        const MOST_PIXELS_PER_BYTE: usize = 512;
        // `admit` words the limit better than the decoder does.
        let any = usize::from(u16::MAX);
        let options = DecoderOptions::default().set_max_width(any).set_max_height(any);
        let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
        decoder.decode_headers()?;
        let header = decoder.info().ok_or("it has no header")?;
        let size = [header.width, header.height].map(usize::from);
        self.admit(size, bytes.len().saturating_mul(MOST_PIXELS_PER_BYTE))?;
        reading.take(decoder.output_buffer_size().ok_or("it is too large")?)?;
        // A progressive image is first held as coefficients of 16 bits.
        let coefficients = if header.sof.is_progressive() { header.components.into() } else { 0 };
        let _held = reading.hold(2 * coefficients * size[0] * size[1])?;
        let decode = move |bytes: &[u8]| {
            JpegDecoder::new_with_options(ZCursor::new(bytes), options).decode()
        };
        Ok((size, reading.outwait(bytes, decode)??))
    }

    fn tga(&mut self, bytes: &[u8], reading: &Reading) -> Decoded<([usize; 2], Vec<u8>)> {
        let tga = Tga::open(bytes).ok_or("it is not PNG, JPEG or TGA; convert it")?;
        self.admit(tga.size, tga.room_pixels())?;
        reading.take(4 * tga.size[0] * tga.size[1])?;
        Ok((tga.size, tga.decode().ok_or("it is truncated or damaged")?))
    }

    /// Checks a header's size before anything is allocated for it.
    fn admit(&mut self, [width, height]: [usize; 2], room_pixels: usize) -> Decoded<()> {
        if width.min(height) == 0 || width.max(height) > MAX_SIDE_PIXELS {
            let cause =
                format!("it has {width} x {height} pixels; the limit is {MAX_SIDE_PIXELS} a side");
            return Err(cause.into());
        }
        if width * height > room_pixels {
            return Err(format!("it is truncated: too short for {width} x {height} pixels").into());
        }
        if self.total_pixels + width * height > MAX_TOTAL_PIXELS {
            return Err(
                format!("the textures pass the limit of {MAX_TOTAL_PIXELS} pixels in all").into()
            );
        }
        self.total_pixels += width * height;
        Ok(())
    }
}
