//! Telling a voxel file's format from its first bytes.

use std::io::Read;

use flate2::bufread::GzDecoder;
use memchr::memmem;

use crate::formats::{Format, binvox, header, npy, svo};

/// The reader that a file is for. It may yet find something else in it, such as a mesh.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Svo,
    Npy,
    Binvox,
    Vox,
    Nrrd,
    Nifti,
    Vtk,
    Tiff,
    Zip,
    Gzip,
}

const MAGICS: [(Kind, &[u8]); 9] = [
    (Kind::Npy, npy::MAGIC),
    (Kind::Binvox, binvox::MAGIC),
    (Kind::Vox, b"VOX "),
    (Kind::Tiff, b"II*\0"),
    (Kind::Tiff, b"MM\0*"),
    (Kind::Tiff, b"II+\0"),
    (Kind::Tiff, b"MM\0+"),
    (Kind::Zip, b"PK\x03\x04"),
    (Kind::Gzip, b"\x1f\x8b"),
];

impl Kind {
    pub fn of(start: &[u8]) -> Option<Self> {
        let guesses = [
            // That reader also has the words for an empty file.
            (Self::Svo, svo::MAGIC.starts_with(&start[..start.len().min(4)])),
            (Self::Nrrd, header::nrrd::starts(start)),
            (Self::Nifti, header::nifti::starts(start)),
            (Self::Vtk, header::vti::starts(start.trim_ascii_start())),
        ];
        let marked = MAGICS.into_iter().map(|(kind, magic)| (kind, start.starts_with(magic)));
        marked.chain(guesses).find(|guess| guess.1).map(|guess| guess.0)
    }
}

impl Format {
    /// The format of a voxel file that starts with these bytes, if [`Voxels::load`](crate::Voxels::load)
    /// reads it. The first 64 bytes are enough, but 1024 for .nii.gz, .seg.nrrd and .vti.
    pub fn detect(start: &[u8]) -> Option<Self> {
        let has = |text: &[u8]| memmem::find(start, text).is_some();
        match Kind::of(start)? {
            Kind::Svo => (start.len() >= 4).then_some(Self::Svo),
            Kind::Npy => Some(Self::Npy),
            Kind::Binvox => Some(Self::Binvox),
            // The free text that starts an STL file has no such version.
            Kind::Vox => (start.get(6..8) == Some(&[0, 0])).then_some(Self::Vox),
            Kind::Nrrd => Some(if has(b"\nSegment0_") { Self::SegNrrd } else { Self::Nrrd }),
            Kind::Nifti => header::nifti::is_marked(start).then_some(Self::Nii),
            Kind::Vtk => has(b"<ImageData").then_some(Self::Vti),
            Kind::Tiff => Some(Self::Tif),
            Kind::Zip => {
                let (entry, rest) = start.split_first_chunk::<30>()?;
                let name = rest.get(..u16::from_le_bytes([entry[26], entry[27]]).into())?;
                name.ends_with(b".npy").then_some(Self::Npz)
            }
            Kind::Gzip => {
                let mut size = [0; 4];
                GzDecoder::new(start).read_exact(&mut size).ok()?;
                header::nifti::starts(&size).then_some(Self::NiiGz)
            }
        }
    }

    /// Whether [`Voxels::load`](crate::Voxels::load) reads the format.
    pub fn is_readable(self) -> bool {
        use Format::{Binvox, Nii, NiiGz, Npy, Npz, Nrrd, SegNrrd, Svo, Tif, Vox, Vti};
        matches!(self, Svo | Npy | Npz | Binvox | Vox | Nrrd | SegNrrd | Nii | NiiGz | Vti | Tif)
    }
}
