//! Decoding PNG and JPEG textures. Pixels are taken to be sRGB.

use std::error::Error;
use std::io::Cursor;
use std::sync::Arc;

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::options::DecoderOptions;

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
    pub fn decode(&mut self, bytes: &[u8]) -> Decoded<Arc<Image>> {
        let (size, samples) = match bytes {
            [0x89, b'P', b'N', b'G', ..] => self.png(bytes)?,
            [0xff, 0xd8, ..] => self.jpeg(bytes)?,
            _ => return Err("it is neither PNG nor JPEG; convert it".into()),
        };
        let channels = samples.len() / (size[0] * size[1]);
        let pixels = match channels {
            1 | 2 => samples.chunks_exact(channels).map(|grey| [grey[0]; 3]).collect(),
            3 | 4 => samples.chunks_exact(channels).map(|rgb| [rgb[0], rgb[1], rgb[2]]).collect(),
            _ => return Err("its pixels are neither grey nor RGB".into()),
        };
        let alpha = matches!(channels, 2 | 4)
            .then(|| samples.chunks_exact(channels).map(|pixel| pixel[channels - 1]).collect());
        let alpha = alpha.and_then(|alpha| Opacity::new(size, alpha)).map(Arc::new);
        Ok(Arc::new(Image { size, pixels, alpha }))
    }

    fn png(&mut self, bytes: &[u8]) -> Decoded<([usize; 2], Vec<u8>)> {
        /// Deflate cannot pack tighter than this.
        const BEST_RATIO: usize = 1032;
        let mut decoder = png::Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        decoder.set_ignore_text_chunk(true);
        decoder.set_ignore_iccp_chunk(true);
        let header = decoder.read_header_info()?;
        let size = [header.width, header.height].map(|side| side as usize);
        self.admit(size, bytes.len().saturating_mul(BEST_RATIO * 8) / header.bits_per_pixel())?;
        let mut reader = decoder.read_info()?;
        let mut samples = vec![0; reader.output_buffer_size().ok_or("it is too large")?];
        let frame = reader.next_frame(&mut samples)?;
        if [frame.width, frame.height].map(|side| side as usize) != size {
            return Err("its first frame does not fill it".into());
        }
        Ok((size, samples))
    }

    fn jpeg(&mut self, bytes: &[u8]) -> Decoded<([usize; 2], Vec<u8>)> {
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
        Ok((size, decoder.decode()?))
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
