//! Mesh file readers.
//!
//! [`detect`] names the format, the format's reader turns the bytes into [`Section`](section::Section)s,
//! one for each piece parsed in parallel, and [`section::assemble`] joins those into the mesh.
//! glTF and 3MF hold placed copies of shapes, which [`scene`] flattens.

mod colors;
mod detect;
mod fault;
mod file;
mod gltf;
mod gzip;
mod image;
mod obj;
mod off;
mod ply;
mod scene;
mod section;
mod side;
mod stl;
mod text;
mod threemf;

use std::borrow::Cow;
use std::path::Path;

use self::detect::MeshFormat;
use self::side::Folder;
use super::{Mesh, UpAxis};
use crate::base::error::{Error, Result};

impl Mesh {
    /// Reads the geometry of a PLY, OBJ, STL, OFF, glTF, GLB or 3MF file, which may be gzipped.
    /// The content decides the format; the name plays no part.
    ///
    /// # Errors
    /// If the file cannot be read, or for any reason that [`from_bytes`](Self::from_bytes) gives.
    /// The error names the file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        read_file(path.as_ref(), false)
    }

    /// Like [`read`](Self::read), with vertex and face colours, materials and textures.
    ///
    /// A material or texture that is missing or cannot be decoded is logged as a warning.
    ///
    /// # Errors
    /// As for [`read`](Self::read), and if a PLY colour is not a number.
    pub fn read_with_colors(path: impl AsRef<Path>) -> Result<Self> {
        read_file(path.as_ref(), true)
    }

    /// Reads the content of a mesh file. No other file is opened, so a glTF file must embed its
    /// buffers.
    ///
    /// Vertices and faces keep the file's order, and polygons become triangles of the same
    /// winding. Equal positions are not merged, so an STL file gives three vertices per triangle.
    ///
    /// ```
    /// let mesh = voxvk::Mesh::from_bytes(b"v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n")?;
    /// assert_eq!(mesh.triangles(), [[0, 1, 2], [0, 2, 3]]);
    /// # Ok::<(), voxvk::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the bytes are in another format, malformed, ambiguous, past a limit, or hold no face.
    /// The message gives the cause and the line or byte offset.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        parse(bytes, Request { folder: Folder::NONE, colors: false })
    }

    /// Like [`from_bytes`](Self::from_bytes), with the colours that the bytes themselves hold.
    ///
    /// # Errors
    /// As for [`from_bytes`](Self::from_bytes), and if a PLY colour is not a number.
    pub fn from_bytes_with_colors(bytes: &[u8]) -> Result<Self> {
        parse(bytes, Request { folder: Folder::NONE, colors: true })
    }
}

/// What a reader needs to know beside the bytes.
#[derive(Clone, Copy)]
struct Request<'a> {
    folder: Folder<'a>,
    colors: bool,
}

fn read_file(path: &Path, colors: bool) -> Result<Mesh> {
    let found = side::Found::default();
    let mesh = file::load(path)
        .and_then(|bytes| parse(&bytes, Request { folder: Folder::of(path, &found), colors }))
        .map_err(|error| error.in_file(path))?;
    let mut side_files = found.into_inner().unwrap_or_default();
    side_files.sort();
    side_files.dedup();
    Ok(Mesh { side_files, ..mesh })
}

fn parse(bytes: &[u8], request: Request) -> Result<Mesh> {
    /// Web servers sometimes pack a packed file again.
    const MAX_GZIP_LAYERS: usize = 2;
    let z_up = |mesh| Mesh { up_axis: UpAxis::Z, ..mesh };
    let mut bytes = Cow::Borrowed(bytes);
    let mut layers = 0;
    loop {
        return match detect::format(&bytes)? {
            MeshFormat::Gzip if layers < MAX_GZIP_LAYERS => {
                bytes = Cow::Owned(gzip::unpack(&bytes)?);
                layers += 1;
                continue;
            }
            MeshFormat::Gzip => Err(Error::limit(format!(
                "the file is gzipped more often than the limit of {MAX_GZIP_LAYERS}; unpack it first"
            ))),
            MeshFormat::Ply => ply::read(&bytes, request.colors),
            MeshFormat::Obj => obj::read(&bytes, request),
            MeshFormat::AsciiStl => stl::ascii::read(&bytes).map(z_up),
            MeshFormat::BinaryStl => stl::binary::read(&bytes).map(z_up),
            MeshFormat::AsciiOff => off::read_ascii(&bytes, request.colors),
            MeshFormat::BinaryOff => off::read_binary(&bytes, request.colors),
            MeshFormat::Gltf => gltf::read(&bytes, None, request),
            MeshFormat::Glb => gltf::read_binary(&bytes, request),
            MeshFormat::ThreeMf => threemf::read(&bytes, request.colors).map(z_up),
        };
    }
}
