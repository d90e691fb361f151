//! The grid that a scan or a voxel file states, from its header alone.

mod gridless;
mod lines;
mod metaimage;
pub(super) mod nifti;
pub(super) mod npz;
pub(super) mod nrrd;
mod scan;
pub(super) mod vti;

use std::fs::File;
use std::io::{BufReader, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::{binvox, read_error, svo};
use crate::base::error::{Error, Result};
use crate::grid::Grid;
use crate::mesh::decode_text;

/// Enough to tell the format, also after an opening comment.
pub(super) const START_BYTES: u64 = 8192;
/// A segmentation takes half a kilobyte for each label, of which there may be 65,535.
pub(super) const MAX_HEADER_BYTES: u64 = 64 << 20;

impl Grid {
    /// Reads the grid of a scan or a voxel file. The content decides the format, and only the header
    /// is read: the voxels may be missing.
    ///
    /// NIfTI, NRRD and MetaImage files give a grid with a [`space`](Self::space), and so does an .svo
    /// that records one. The others are .npz, .binvox and .vti.
    ///
    /// Axes of time and of channels are left out, and an image with
    /// two axes is one voxel thick. Where programs would place an image differently, a warning is
    /// logged.
    ///
    /// # Errors
    /// If the file cannot be read or states no grid, or if its header is damaged or states one that
    /// [`from_steps`](Self::from_steps) refuses. The error names the file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let file = match path.is_dir() {
            true => Err(gridless::folder()),
            false => File::open(path).map_err(|cause| Error::io("open the file", &cause)),
        };
        file.and_then(Self::read_from).map_err(|error| error.in_file(path))
    }

    /// Like [`read`](Self::read), for a reader that stands at the start of such a file. It seeks only
    /// in .svo and .npz.
    ///
    /// ```
    /// let header = "NDims = 3\nDimSize = 128 128 40\nElementSpacing = 0.5 0.5 3\n\
    ///               ElementDataFile = scan.raw\n";
    /// let grid = voxvk::Grid::read_from(std::io::Cursor::new(header))?;
    /// assert_eq!((grid.dims(), grid.origin()), ([128, 128, 40], [-0.25, -0.25, -1.5]));
    /// # Ok::<(), voxvk::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`read`](Self::read).
    pub fn read_from(mut reader: impl Read + Seek) -> Result<Self> {
        let mut start = Vec::new();
        reader.by_ref().take(START_BYTES).read_to_end(&mut start).map_err(read_error)?;
        if start.starts_with(&svo::MAGIC[..4]) {
            reader.rewind().map_err(read_error)?;
            svo::read_grid(reader)
        } else if start.starts_with(b"PK\x03\x04") {
            npz::read(reader)
        } else if start.starts_with(b"\x1f\x8b") {
            read_gzipped(&mut start.chain(reader))
        } else {
            read_stream(&start, &mut reader)
                .unwrap_or_else(|| Err(gridless::file(&start, reader.seek(SeekFrom::End(0)).ok())))
        }
    }
}

fn read_gzipped(packed: &mut dyn Read) -> Result<Grid> {
    let (mut reader, mut start) = (MultiGzDecoder::new(packed), Vec::new());
    match reader.by_ref().take(START_BYTES).read_to_end(&mut start) {
        // What has arrived may hold the whole header.
        Err(cause) if cause.kind() == ErrorKind::UnexpectedEof => {
            read_stream(&start, &mut reader).unwrap_or_else(|| Err(read_error(cause)))
        }
        Err(cause) if matches!(cause.kind(), ErrorKind::InvalidInput | ErrorKind::InvalidData) => {
            Err(Error::input(format!("the gzip data is damaged: {cause}; fetch the file again")))
        }
        Err(cause) => Err(read_error(cause)),
        Ok(_) => {
            read_stream(&start, &mut reader).unwrap_or_else(|| Err(gridless::file(&start, None)))
        }
    }
}

/// `None` if the file is in none of the formats that are read from front to back.
fn read_stream(start: &[u8], rest: &mut dyn Read) -> Option<Result<Grid>> {
    let reader = &mut BufReader::new(start.chain(rest).take(MAX_HEADER_BYTES));
    let text = decode_text(start);
    let text = text.trim_ascii_start();
    let grid = if nifti::starts(start) {
        nifti::read(start)
    } else if start.starts_with(binvox::MAGIC) {
        binvox::read_header(reader)
    } else if nrrd::starts(text) {
        nrrd::read(reader)
    } else if vti::starts(text) {
        vti::read(reader)
    } else if metaimage::starts(text) {
        metaimage::read(reader)
    } else {
        return None;
    };
    Some(match reader.get_ref().limit() {
        0 => Err(Error::input(format!(
            "the header has no end within {} MiB; the file is damaged",
            MAX_HEADER_BYTES >> 20
        ))),
        _ => grid,
    })
}
