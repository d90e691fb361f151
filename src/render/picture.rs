//! A finished picture, and its PNG file.

use std::io::{BufWriter, Write};
use std::path::Path;

use crate::base::error::{Error, Result};
use crate::formats::NewFile;

/// A picture of voxels.
#[derive(Clone, PartialEq, Eq)]
pub struct Picture {
    pub(super) size: [u32; 2],
    pub(super) pixels: Vec<[u8; 3]>,
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Picture({} × {})", self.size[0], self.size[1])
    }
}

impl Picture {
    /// The width and the height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// sRGB, row by row from the top.
    pub fn pixels(&self) -> &[[u8; 3]] {
        &self.pixels
    }

    /// Writes a PNG file, which appears whole or not at all.
    ///
    /// # Errors
    /// If writing fails.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let mut file = NewFile::create(path)?;
        self.write_to(&mut file).map_err(|error| error.in_file(path))?;
        file.publish()
    }

    /// Writes the bytes of a PNG file.
    ///
    /// # Errors
    /// If writing fails.
    pub fn write_to(&self, writer: impl Write) -> Result<()> {
        let mut encoder = png::Encoder::new(BufWriter::new(writer), self.size[0], self.size[1]);
        encoder.set_color(png::ColorType::Rgb);
        let written = encoder.write_header().and_then(|mut writer| {
            writer.write_image_data(self.pixels.as_flattened())?;
            writer.finish()
        });
        written.map_err(|cause| {
            let cause = match cause {
                png::EncodingError::IoError(cause) => cause,
                other => other.into(),
            };
            Error::io("write the file", &cause)
        })
    }
}
