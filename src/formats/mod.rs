//! Voxel files: a module for each format.

mod atomic;
mod npy;
mod svo;

use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::path::Path;

use crate::error::{Error, Result};
use crate::grid::Grid;
use crate::named::{list, named_enum};
use crate::voxels::Voxels;

named_enum! {
    /// A voxel file format. Its name is its file extension.
    pub enum Format ("voxel format") {
        /// voxvk's own sparse octree.
        Svo = "svo",
        /// A dense NumPy array of booleans, indexed `[x, y, z]`.
        Npy = "npy",
    }
}

impl Format {
    /// The format that a path's extension names, in any letter case.
    ///
    /// # Errors
    /// [`Usage`](crate::ErrorKind::Usage) if it names none.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let format = path.extension().and_then(|extension| extension.to_str()?.parse().ok());
        format.ok_or_else(|| {
            let known = list(Self::ALL.iter().map(|format| format!(".{format}")));
            Error::usage(format!("the extension names no voxel format; use {known}")).in_file(path)
        })
    }

    /// The format of a voxel file that starts with these bytes, if [`Voxels::load`] reads it.
    /// The first 64 bytes are enough.
    pub fn detect(start: &[u8]) -> Option<Self> {
        start.starts_with(&svo::MAGIC).then_some(Self::Svo)
    }

    /// Checks, before any work, that a grid makes sense in this format.
    ///
    /// # Errors
    /// [`Limit`](crate::ErrorKind::Limit) if the file would be absurdly large.
    pub fn check(self, grid: &Grid) -> Result<()> {
        match self {
            Self::Svo => Ok(()),
            Self::Npy => npy::check(grid),
        }
    }
}

impl Voxels {
    /// Reads an .svo file.
    ///
    /// # Errors
    /// If the file cannot be read, or is truncated, altered or of another format.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let file = File::open(path).map_err(|cause| Error::io("open the file", &cause));
        file.and_then(|file| Self::read_from(BufReader::new(file))).map_err(|e| e.in_file(path))
    }

    /// Reads the bytes of an .svo file, up to the reader's end.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn read_from(reader: impl Read) -> Result<Self> {
        svo::read(reader)
    }

    /// Writes a file in the format that the extension names.
    ///
    /// The file appears whole or not at all; on failure an older one is left as it was.
    ///
    /// # Errors
    /// If the extension is unknown, [`Format::check`] fails, or writing does.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_all([path])
    }

    /// Like [`save`](Self::save) for several files: none appears until all have been written.
    ///
    /// # Errors
    /// As for [`save`](Self::save).
    pub fn save_all(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
        let write = |path: &Path| {
            let format = Format::from_path(path)?;
            atomic::Pending::write(path, |file| self.write_to(file, format))
        };
        let pending: Result<Vec<_>> = (paths.into_iter())
            .map(|path| write(path.as_ref()).map_err(|error| error.in_file(path.as_ref())))
            .collect();
        pending?.into_iter().try_for_each(atomic::Pending::publish)
    }

    /// Writes the bytes of a file in the given format.
    ///
    /// # Errors
    /// If [`Format::check`] fails, or writing does.
    pub fn write_to(&self, mut writer: impl Write, format: Format) -> Result<()> {
        format.check(&self.grid)?;
        let written = match format {
            Format::Svo => svo::write(self, &mut writer),
            Format::Npy => npy::write(self, &mut writer),
        };
        written.and_then(|()| writer.flush()).map_err(|cause| Error::io("write the file", &cause))
    }
}
