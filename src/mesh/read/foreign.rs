//! Files that get taken for meshes: what they are, and what to do with them.

use super::fault::FORMATS_READ;
use crate::base::error::{Error, Result};

const USD: &str = "a USD scene; import it into Blender and export it as glTF";
const BLEND: &str = "a Blender .blend file; open it in Blender and export it as glTF";
const STEP: &str = "a STEP model, which has curved surfaces and no triangles; \
    export it as STL from a CAD program such as FreeCAD, or run `gmsh -2 MODEL.step -o MODEL.stl`";
const IGES: &str = "an IGES model, which has curved surfaces and no triangles; \
    export it as STL from a CAD program such as FreeCAD, or run `gmsh -2 MODEL.igs -o MODEL.stl`";
const TAR: &str = "a tar archive; unpack it first";

/// An offset, the bytes there, and what the file is.
type Signature = (usize, &'static [u8], &'static str);

const OTHER_FILES: &[Signature] = &[
    (
        0,
        b"\x28\xb5\x2f\xfd",
        "Zstandard data; unpack it first or, if it is a .blend file, export it from Blender as glTF",
    ),
    (0, b"\xfd7zXZ", "xz data; unpack it first"),
    (0, b"7z\xbc\xaf", "a 7-Zip archive; unpack it first"),
    (0, b"\x00\x05\x16\x07", "macOS metadata; use the file without \"._\" in front of its name"),
    (0, b"PXR-USDC", USD),
    (0, b"#usda ", USD),
    (0, b"BLENDER-v", BLEND),
    (0, b"BLENDER_v", BLEND),
    (0, b"BLENDER-V", BLEND),
    (0, b"BLENDER_V", BLEND),
    (0, b"BLENDER17-", BLEND),
    // The first line's section letter and number.
    (72, b"S      1", IGES),
    (72, b"S0000001", IGES),
];

/// Those that `convert` reads.
const VOXEL_FILES: &[Signature] = &[
    (0, b"\x89SVO", ".svo"),
    (0, b"\x93NUMPY", ".npy"),
    (0, b"#binvox ", ".binvox"),
    (0, b"VOX \x96\0", ".vox"),
    (0, b"VOX \xc8\0", ".vox"),
    (0, b"NRRD000", "NRRD"),
    (344, b"n+1\0", "NIfTI"),
    (4, b"n+2\0", "NIfTI"),
    (0, b"II*\0", "TIFF"),
    (0, b"MM\0*", "TIFF"),
    (0, b"II+\0", "TIFF"),
    (0, b"MM\0+", "TIFF"),
];

/// Those that it does not read.
const VOXEL_EXPORTS: &[Signature] = &[
    (0, b" BDV\0", "OpenVDB"),
    (0, b"# Octomap OcTree", "OctoMap"),
    (0, b"#octreeheader", ".octree"),
    (0, b"ObjectType = Image", "MetaImage"),
];

/// What comes after white space and comments.
const TEXT_FILES: &[Signature] = &[
    (0, b"version https://git-lfs", "a Git LFS pointer; fetch the mesh itself with `git lfs pull`"),
    (0, b"<", "a web page or XML; if it is a download, fetch the raw file"),
    (0, b"ISO-10303", STEP),
];

fn find(bytes: &[u8], signatures: &[Signature]) -> Option<&'static str> {
    let matches = |at: usize, mark| bytes.get(at..).is_some_and(|rest| rest.starts_with(mark));
    signatures.iter().find(|&&(at, mark, _)| matches(at, mark)).map(|signature| signature.2)
}

fn refuse(what: Option<&str>) -> Result<()> {
    what.map_or(Ok(()), |what| Err(Error::input(format!("this is {what} ({FORMATS_READ})"))))
}

pub(super) fn refuse_by_signature(bytes: &[u8]) -> Result<()> {
    /// Where a tar archive has its signature.
    const TAR_MAGIC_BYTES: std::ops::Range<usize> = 257..263;
    let extension =
        first_zip_entry(bytes).and_then(|name| name.rsplit(|&byte| byte == b'.').next());
    let start = &bytes[..bytes.len().min(1024)];
    let is_vti = start.starts_with(b"<") && memchr::memmem::find(start, b"<ImageData ").is_some();
    let unmarked = (extension == Some(b"npy")).then_some(".npz").or(is_vti.then_some(".vti"));
    if let Some(name) = find(bytes, VOXEL_FILES).or(unmarked) {
        return Err(Error::input(format!(
            "this is a voxel file ({name}), not a mesh; \
             use `voxvk convert` to write it in another format, or `load` in a program"
        )));
    }
    if let Some(name) = find(bytes, VOXEL_EXPORTS) {
        return Err(Error::input(format!(
            "this is a voxel file ({name}), not a mesh; \
             for another format, use `voxvk convert` on an .svo or an NRRD of the same voxels"
        )));
    }
    let is_tar =
        matches!(bytes.get(TAR_MAGIC_BYTES), Some(b"ustar\0" | b"ustar ")) && bytes.contains(&0);
    let is_usdz = matches!(extension, Some(b"usd" | b"usda" | b"usdc"));
    refuse(find(bytes, OTHER_FILES).or(is_usdz.then_some(USD)).or(is_tar.then_some(TAR)))
}

/// `start` is the first content of a text file that is in none of the formats with a signature.
pub(super) fn refuse_text(start: &[u8]) -> Result<()> {
    refuse(find(start, TEXT_FILES))
}

/// The name in the first local header of a ZIP archive.
fn first_zip_entry(bytes: &[u8]) -> Option<&[u8]> {
    let (header, rest) = bytes.split_first_chunk::<30>()?;
    let length = u16::from_le_bytes([header[26], header[27]]);
    rest.get(..length.into()).filter(|_| header.starts_with(b"PK\x03\x04"))
}
