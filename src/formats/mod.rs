//! Voxel files: a module for each format.

mod atomic;
mod binvox;
mod bt;
mod deflate;
mod elements;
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
mod read;
mod save;
mod size;
mod surface_mesh;
mod svo;
mod tiff;
mod up;
mod vdb;
mod vox;
mod vti;

use std::path::{Path, PathBuf};

pub use self::atomic::NewFile;
use self::numbered::Numbered;
pub use self::read::LoadOptions;
pub use self::save::SaveOptions;
pub(crate) use self::svo::InPlace;
use crate::base::error::{Error, Result};
use crate::base::named::{list, named_enum};

named_enum! {
    /// A voxel file format. Its name is its file extension.
    pub enum Format ("voxel format") {
        /// voxvk's own sparse octree, which keeps everything.
        Svo = "svo",
        /// A dense NumPy array, indexed `[x, y, z]`.
        Npy = "npy",
        /// That array, compressed, with the origin, the voxel size and any attributes.
        Npz = "npz",
        /// Run-length coded, padded to a cube.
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

fn read_error(cause: std::io::Error) -> Error {
    match cause.kind() {
        std::io::ErrorKind::UnexpectedEof => {
            Error::input("the file is truncated; copy or write it again")
        }
        // A decompressor's complaint, and not the system's.
        std::io::ErrorKind::InvalidInput | std::io::ErrorKind::InvalidData
            if cause.raw_os_error().is_none() =>
        {
            Error::input(format!("the file is damaged: {cause}; copy or write it again"))
        }
        _ => Error::io("read the file", &cause),
    }
}
