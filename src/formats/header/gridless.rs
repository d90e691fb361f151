//! What to say of a file that has no grid to take.

use crate::base::error::Error;

const FORMATS_READ: &str =
    "a grid is read from NIfTI, NRRD, MetaImage, .svo, .npz, .binvox and .vti files";

const MESH: &str = "a mesh, which has no grid; voxelize it to .svo and use that";
const DICOM_ADVICE: &str = "save the series as NIfTI or NRRD, with dcm2niix or 3D Slicer";
const TIFF: &str = "a TIFF file, which does not place its voxels; give the grid by its numbers";

/// How files begin, what they are, and what to do.
const SIGNATURES: &[(&[u8], &str)] = &[
    (b"\x93NUMPY", "an .npy array, which does not place its voxels; use an .npz or .svo"),
    (b"VOX ", "a MagicaVoxel .vox file, which does not place its voxels; use an .svo"),
    (b"# Octomap", "an OctoMap, which has a voxel size but no dims; use an .svo"),
    (b" BDV", "an OpenVDB file, which has a voxel size but no dims; use an .svo"),
    (b"#octreeheader", "an .octree file, which does not place its voxels; use an .svo"),
    (b"II*\0", TIFF),
    (b"MM\0*", TIFF),
    (b"II+\0", TIFF),
    (b"MM\0+", TIFF),
    (b"\x89PNG", "a PNG picture, which does not place its pixels; give the grid by its numbers"),
    (b"\x89SVO", "a gzipped .svo file; unpack it first"),
    (b"\x89HDF", "an HDF5 or MINC 2 file; save the image as NIfTI or NRRD"),
    (b"CDF\x01", "a NetCDF or MINC 1 file; save the image as NIfTI or NRRD"),
    (b"# vtk DataFile", "a legacy VTK file; if it is an image, save it as .vti"),
    (b"version https://git-lfs", "a Git LFS pointer; fetch the file itself with `git lfs pull`"),
    (b"ply", MESH),
    (b"solid", MESH),
    (b"OFF", MESH),
    (b"COFF", MESH),
    (b"glTF", MESH),
];

pub(super) fn folder() -> Error {
    refusal(&format!("a folder; if it holds DICOM files, {DICOM_ADVICE}"))
}

pub(super) fn mesh() -> Error {
    refusal(MESH)
}

/// For a file that begins with `start`.
pub(super) fn file(start: &[u8], size_bytes: Option<u64>) -> Error {
    if start.is_empty() {
        return Error::input("the file is empty");
    }
    // The bytes before this mark are free, and may be a TIFF header.
    if start.get(128..132) == Some(b"DICM") {
        return refusal(&format!("a DICOM file; {DICOM_ADVICE}"));
    }
    match SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature)) {
        Some((_, what)) => refusal(what),
        None if is_unmarked_mesh(start, size_bytes) => mesh(),
        None if is_mgh(start) => refusal("a FreeSurfer image; make it NIfTI with `mri_convert`"),
        None => refusal(
            "no file with a grid; if it is an image's raw data, name its .hdr, .nhdr or .mhd instead",
        ),
    }
}

pub(super) fn refusal(what: &str) -> Error {
    Error::input(format!("this is {what} ({FORMATS_READ})"))
}

/// Binary STL, OBJ and glTF have no signature.
fn is_unmarked_mesh(start: &[u8], size_bytes: Option<u64>) -> bool {
    let triangles = start.get(80..).and_then(<[u8]>::first_chunk).map(|&c| u32::from_le_bytes(c));
    let has = |text: &[u8]| memchr::memmem::find(start, text).is_some();
    triangles.is_some_and(|count| size_bytes == Some(84 + 50 * u64::from(count)))
        || (!start.contains(&0) && (start.starts_with(b"v ") || has(b"\nv ")))
        || (start.starts_with(b"{") && (has(b"\"asset\"") || has(b"\"accessors\"")))
}

/// Version 1 and three small dims, all big-endian.
fn is_mgh(start: &[u8]) -> bool {
    matches!(start.as_chunks().0, [[0, 0, 0, 1], dims @ ..] if dims.len() > 3
        && dims[..3].iter().all(|&dim| (1..1 << 16).contains(&u32::from_be_bytes(dim))))
}
