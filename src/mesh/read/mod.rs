//! Mesh file readers.
//!
//! [`detect`] names the format, the format's reader turns the bytes into [`Part`](part::Part)s,
//! one for each piece parsed in parallel, and [`part::assemble`] joins those into the mesh.

mod detect;
mod fault;
mod file;
mod obj;
mod part;
mod ply;
mod polygon;
mod stl;
mod text;

use std::path::Path;

use self::detect::Format;
use super::Mesh;
use crate::error::Result;

impl Mesh {
    /// Reads a PLY, OBJ or STL file. The content decides the format; the name plays no part.
    ///
    /// # Errors
    /// If the file cannot be read, or for any reason that [`from_bytes`](Self::from_bytes) gives.
    /// The error names the file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        file::load(path)
            .and_then(|bytes| Self::from_bytes(&bytes))
            .map_err(|error| error.in_file(path))
    }

    /// Reads the content of a PLY, OBJ or STL file.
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
        match detect::format(bytes)? {
            Format::Ply => ply::read(bytes),
            Format::Obj => obj::read(bytes),
            Format::AsciiStl => stl::ascii::read(bytes),
            Format::BinaryStl => stl::binary::read(bytes),
        }
    }
}
