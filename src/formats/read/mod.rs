//! Reading voxel files. The formats whose writers and readers are short have both in one file.

mod detect;
mod nifti;
mod npz;
mod nrrd;
mod segments;
mod tiff;
mod vox;
mod vti;

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read, Seek};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use memmap2::Mmap;

use self::detect::Kind;
use super::header::START_BYTES;
use super::{binvox, elements, npy, read_error, svo};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::room::Room;
use crate::fields::values::Field;
use crate::mesh::UpAxis;
use crate::voxels::Voxels;

/// A smaller file is read, which is quicker to work with.
const LEAST_MAPPED_BYTES: u64 = 16 << 20;

/// Choices for [`Voxels::load_with`] and [`Voxels::open_with`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct LoadOptions {
    up: Option<UpAxis>,
    npy: npy::Meaning,
    memory_limit: Option<u64>,
    progress: Progress,
}

impl LoadOptions {
    /// What [`Voxels::load`] does.
    pub fn new() -> Self {
        Self::default()
    }

    /// The axis that is up, in place of [the file's](Voxels::up_axis). The voxels of a .vox are turned to it.
    pub fn up(self, up: UpAxis) -> Self {
        Self { up: Some(up), ..self }
    }

    /// What the numbers of an .npy are expected to mean, which that format cannot say. Without it, integers
    /// give a mask, and floats other than 0 and 1 are refused.
    pub fn npy_field(self, field: Field) -> Self {
        Self { npy: npy::Meaning { field: Some(field), ..self.npy }, ..self }
    }

    /// Takes an .npy to have the field and the band of these voxels, and their grid if it has their dims.
    pub fn npy_like(self, voxels: &Voxels) -> Self {
        let (field, band, grid) = (voxels.field(), voxels.band(), Some(voxels.grid));
        Self { npy: npy::Meaning { field, band, grid }, ..self }
    }

    /// The most memory, in bytes, that the voxels may take while they are read. With `None`, the default,
    /// that is what the machine can spare.
    pub fn memory_limit(self, bytes: Option<u64>) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// A handle by which to watch or cancel the reading.
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// With the room for one reading.
    fn begun(&self) -> Self {
        Self { progress: self.progress.within(Room::new(self.memory_limit, 0)), ..*self }
    }
}

impl Voxels {
    /// Reads an .svo, .npy, .npz, .binvox, .vox, NRRD, NIfTI, .vti or TIFF file. The content decides
    /// which; the name plays no part.
    ///
    /// A .binvox file gives a mask, as does an .npy [by default](LoadOptions::npy_field). The numbers of other arrays mean what their header says,
    /// or else what [`from_dense`](Self::from_dense) makes of them. NRRD and NIfTI files give a grid
    /// in LPS, as meshes are taken to be; [`Grid::in_space`](crate::Grid::in_space) has the other.
    ///
    /// # Errors
    /// If the file cannot be read, or is truncated, damaged or of another format; if it holds a
    /// picture such as a CT; or if memory runs short.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, &LoadOptions::new())
    }

    /// Like [`load`](Self::load), with options.
    ///
    /// # Errors
    /// As for [`load`](Self::load), and if it is cancelled.
    pub fn load_with(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        read_file(path.as_ref(), false, &options.begun())
            .map_err(|error| error.in_file(path.as_ref()))
    }

    /// Like [`load`](Self::load), but the octree of a large .svo stays on the disk, and is mapped into
    /// memory. So a file of any size can be looked at or converted.
    ///
    /// No program may change the file while the voxels or a clone of them live: their content would be
    /// wrong, or the process be ended. Saving to its path with voxvk does no harm, but fails on Windows.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &LoadOptions::new())
    }

    /// Like [`open`](Self::open), with options.
    ///
    /// # Errors
    /// As for [`load_with`](Self::load_with).
    pub fn open_with(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        read_file(path.as_ref(), true, &options.begun())
            .map_err(|error| error.in_file(path.as_ref()))
    }

    /// Reads the bytes of such a file, up to the reader's end. Those of an .npz or a TIFF are held
    /// while they are unpacked.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn read_from(reader: impl Read) -> Result<Self> {
        Self::read_from_with(reader, &LoadOptions::new())
    }

    /// Like [`read_from`](Self::read_from), with options.
    ///
    /// # Errors
    /// As for [`load_with`](Self::load_with).
    pub fn read_from_with(mut reader: impl Read, options: &LoadOptions) -> Result<Self> {
        read_stream(&mut reader, true, &options.begun())
    }
}

fn read_file(path: &Path, may_map: bool, options: &LoadOptions) -> Result<Voxels> {
    let mut file = File::open(path).map_err(|cause| Error::io("open the file", &cause))?;
    // A pipe cannot go back.
    let Some(facts) = file.metadata().ok().filter(|facts| facts.is_file()) else {
        return read_stream(&mut file, true, options);
    };
    let start = elements::at_most(&mut file, START_BYTES, options.progress.room())?;
    let kind = Kind::of(&start);
    let up = options.up.or_else(|| (kind == Some(Kind::Svo)).then(|| UpAxis::noted_on(&file))?);
    file.rewind().map_err(read_error)?;
    let voxels = match kind {
        Some(Kind::Svo)
            if may_map && facts.len() >= LEAST_MAPPED_BYTES && cfg!(target_endian = "little") =>
        {
            // SAFETY: the caller is told not to change the file. Its words are checked after this, and
            // every use of one as an index is checked again.
            match unsafe { Mmap::map(&file) } {
                Ok(map) => svo::read(file, Some(map.into()), &options.progress),
                Err(cause) if cause.kind() == std::io::ErrorKind::OutOfMemory => {
                    Err(Error::out_of_memory(
                        "the file is larger than the addresses that this process may use; raise `ulimit -v`",
                    ))
                }
                Err(_) => read_stream(&mut file, true, options),
            }
        }
        Some(Kind::Zip) => npz::read(file, &options.progress),
        Some(Kind::Tiff) => tiff::read(BufReader::new(file), facts.len(), &options.progress),
        _ => read_stream(&mut file, true, options),
    }?;
    Ok(Voxels { up: up.or(voxels.up), ..voxels })
}

fn read_stream(
    source: &mut dyn Read,
    may_be_gzipped: bool,
    options: &LoadOptions,
) -> Result<Voxels> {
    let (progress, room) = (&options.progress, options.progress.room());
    let start = elements::at_most(source, START_BYTES, room)?;
    let reader: &mut dyn BufRead = &mut BufReader::with_capacity(1 << 16, start.chain(source));
    let voxels = match Kind::of(&start).filter(|&kind| kind != Kind::Gzip || may_be_gzipped) {
        Some(Kind::Svo) => svo::read(reader, None, progress),
        Some(Kind::Npy) => npy::read(reader, options.npy, progress),
        Some(Kind::Binvox) => binvox::read(reader, progress),
        Some(Kind::Vox) => vox::read(reader, options.up, progress),
        Some(Kind::Nrrd) => nrrd::read(reader, progress),
        Some(Kind::Nifti) => nifti::read(&start, reader, progress),
        Some(Kind::Vtk) => vti::read(reader, progress),
        Some(Kind::Zip) => {
            let bytes = elements::at_most(reader, u64::MAX, room)?;
            npz::read(Cursor::new(&bytes), &progress.beside(bytes.len() as u64))
        }
        Some(Kind::Tiff) => {
            let bytes = elements::at_most(reader, u64::MAX, room)?;
            tiff::read(
                Cursor::new(&bytes),
                bytes.len() as u64,
                &progress.beside(bytes.len() as u64),
            )
        }
        Some(Kind::Gzip) => {
            let unpacked = &mut MultiGzDecoder::new(reader);
            let voxels = read_stream(unpacked, false, options)?;
            elements::skip_rest(unpacked).map(|_| voxels)
        }
        None => Err(Error::input(
            "this is not a voxvk .svo file, nor .npy, .npz, .binvox, .vox, NRRD, NIfTI, .vti or \
             TIFF; .vdb, .bt and .octree are only written, and a mesh is voxelized with `voxvk MESH -o OUT`",
        )),
    }?;
    Ok(Voxels { up: options.up.or(voxels.up), ..voxels })
}
