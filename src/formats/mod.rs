//! Voxel files: a module for each format.

mod atomic;
mod binvox;
mod bt;
mod deflate;
mod dense;
mod header;
mod losses;
mod names;
mod nifti;
mod npy;
mod npz;
mod nrrd;
mod numbered;
mod ooc;
mod painted;
mod palette;
mod ply;
mod png_stack;
mod save;
mod size;
mod surface_mesh;
mod svo;
mod tiff;
mod vdb;
mod vox;
mod vti;

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use memmap2::Mmap;

pub(crate) use self::atomic::Pending;
use self::numbered::Numbered;
pub use self::save::SaveOptions;
pub(crate) use self::svo::InPlace;
use crate::base::error::{Error, Result};
use crate::base::named::{list, named_enum};
use crate::voxels::Voxels;

/// A smaller file is read, which is quicker to work with.
const LEAST_MAPPED_BYTES: u64 = 16 << 20;

named_enum! {
    /// A voxel file format. Its name is its file extension.
    pub enum Format ("voxel format") {
        /// voxvk's own sparse octree, which keeps everything. Also read.
        Svo = "svo",
        /// A dense NumPy array, indexed `[x, y, z]`. Also read.
        Npy = "npy",
        /// That array, compressed, with the origin, the voxel size and any attributes.
        Npz = "npz",
        /// Run-length coded, padded to a cube. Also read.
        Binvox = "binvox",
        /// MagicaVoxel and Goxel.
        Vox = "vox",
        /// An OpenVDB grid of floats.
        Vdb = "vdb",
        /// A gzipped image, for 3D Slicer, ParaView and ITK.
        Nrrd = "nrrd",
        /// The three files of ooc_svo_builder.
        Octree = "octree",
        /// An OctoMap.
        Bt = "bt",
        /// The voxels' centres as a point cloud.
        Ply = "ply",
        /// The exposed faces as a binary glTF mesh.
        Glb = "glb",
        /// The exposed faces as an OBJ mesh.
        Obj = "obj",
        /// NIfTI, for nibabel, FSL and ITK.
        Nii = "nii",
        /// The same, gzipped.
        NiiGz = "nii.gz",
        /// A segmentation for 3D Slicer, with a named segment for each label.
        SegNrrd = "seg.nrrd",
        /// VTK image data, for ParaView and PyVista.
        Vti = "vti",
        /// A TIFF with a page for each z, for ImageJ and napari. Also called .tiff.
        Tif = "tif",
        /// A grey PNG for each z, numbered where the file's name has `%d`, `%04d` or `####`.
        PngStack = "%04d.png",
        /// The exposed faces as a closed, binary STL mesh.
        Stl = "stl",
    }
}

impl Format {
    /// In voxels: the band of a .vdb whose distances have none.
    pub const VDB_BAND: f64 = 3.0;

    /// The format that a path's extension names, in any letter case. The longest counts, so
    /// `a.seg.nrrd` is a segmentation. A .png is a stack if its name has a place for a number.
    ///
    /// # Errors
    /// [`Usage`](crate::ErrorKind::Usage) if it names none.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let has = |extension: &str| {
            let stem = name.strip_suffix(extension).and_then(|rest| rest.strip_suffix('.'));
            stem.is_some_and(|stem| !stem.is_empty())
        };
        let fits = |format: &Self| match format {
            Self::Tif => has("tif") || has("tiff"),
            Self::PngStack => has("png") && Numbered::of(path).is_some(),
            _ => has(format.name()),
        };
        let format =
            Self::ALL.iter().copied().filter(fits).max_by_key(|format| format.name().len());
        format.ok_or_else(|| {
            let known = list(Self::ALL.iter().map(|format| format!(".{format}")));
            Error::usage(format!("the extension names no voxel format; use {known}")).in_file(path)
        })
    }

    /// The format of a voxel file that starts with these bytes, if [`Voxels::load`] reads it.
    /// The first 64 bytes are enough.
    pub fn detect(start: &[u8]) -> Option<Self> {
        let magics =
            [(Self::Svo, &svo::MAGIC[..4]), (Self::Npy, npy::MAGIC), (Self::Binvox, binvox::MAGIC)];
        magics.into_iter().find(|(_, magic)| start.starts_with(magic)).map(|(format, _)| format)
    }

    /// Whether [`Voxels::load`] reads the format.
    pub fn is_readable(self) -> bool {
        matches!(self, Self::Svo | Self::Npy | Self::Binvox)
    }

    /// For messages.
    fn in_words(self) -> String {
        if self == Self::PngStack { "a PNG stack".to_owned() } else { format!(".{self}") }
    }

    /// The files that saving to `path` writes, `path` last. Of a stack, it gives just the first
    /// slice, which is the last to appear.
    pub fn files(self, path: impl AsRef<Path>) -> Vec<PathBuf> {
        let beside = if self == Self::Octree { &ooc::SIDE_FILES[..] } else { &[] };
        let path = path.as_ref();
        if let Some(stack) = Numbered::of(path).filter(|_| self == Self::PngStack) {
            return vec![stack.path(0)];
        }
        beside
            .iter()
            .map(|extension| path.with_extension(extension))
            .chain([path.to_owned()])
            .collect()
    }
}

impl Voxels {
    /// Reads an .svo, .npy or .binvox file. The content decides which; the name plays no part.
    ///
    /// # Errors
    /// If the file cannot be read, or is truncated, damaged or of another format.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let file = File::open(path).map_err(|cause| Error::io("open the file", &cause));
        file.and_then(Self::read_from).map_err(|error| error.in_file(path))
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
        let path = path.as_ref();
        let is_large =
            path.metadata().is_ok_and(|file| file.is_file() && file.len() >= LEAST_MAPPED_BYTES);
        if !is_large || cfg!(target_endian = "big") {
            return Self::load(path);
        }
        let open = || {
            let (mut file, mut start) =
                (File::open(path).map_err(|cause| Error::io("open the file", &cause))?, [0; 8]);
            file.read_exact(&mut start).map_err(read_error)?;
            // SAFETY: the caller is told not to change the file. Its words are checked after this, and
            // every use of one as an index is checked again.
            match (Format::detect(&start) == Some(Format::Svo)).then(|| unsafe { Mmap::map(&file) })
            {
                Some(Ok(map)) => svo::read(start.chain(file), Some(map.into())),
                Some(Err(cause)) if cause.kind() == std::io::ErrorKind::OutOfMemory => {
                    Err(Error::out_of_memory(
                        "the file is larger than the addresses that this process may use; raise `ulimit -v`",
                    ))
                }
                _ => Self::read_from(start.chain(file)),
            }
        };
        open().map_err(|error| error.in_file(path))
    }

    /// Reads the bytes of such a file, up to the reader's end.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn read_from(mut reader: impl Read) -> Result<Self> {
        let mut start = Vec::new();
        reader.by_ref().take(8).read_to_end(&mut start).map_err(read_error)?;
        let reader: &mut dyn Read = &mut start.as_slice().chain(reader);
        let mut reader = BufReader::with_capacity(1 << 16, reader);
        match Format::detect(&start) {
            Some(Format::Npy) => npy::read(&mut reader),
            Some(Format::Binvox) => binvox::read(&mut reader),
            _ => svo::read(reader, None),
        }
    }
}

fn read_error(cause: std::io::Error) -> Error {
    match cause.kind() {
        std::io::ErrorKind::UnexpectedEof => {
            Error::input("the file is truncated; copy or write it again")
        }
        _ => Error::io("read the file", &cause),
    }
}
