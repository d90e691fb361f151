//! Mesh file readers.
//!
//! [`detect`] names the format, the format's reader turns the bytes into [`Section`](section::Section)s,
//! one for each piece parsed in parallel, and [`section::assemble`] joins those into the mesh.
//! glTF, 3MF, COLLADA and FBX hold placed copies of shapes, which [`scene`] flattens. On request a
//! reader also notes where each object starts, and [`parts`] cuts the mesh there.

mod allowance;
mod collada;
mod colors;
mod detect;
mod draco;
mod faces;
mod fault;
#[cfg(feature = "fbx")]
mod fbx;
mod file;
mod foreign;
mod gltf;
mod gzip;
mod image;
mod obj;
mod off;
mod options;
mod parts;
mod ply;
mod reading;
mod scalar;
mod scene;
mod section;
mod side;
mod stated_space;
mod stl;
mod text;
mod textures;
mod tga;
mod threemf;
mod vtk;
mod xml_tree;
mod zipped;

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use self::detect::MeshFormat;
pub(crate) use self::fault::quote;
pub use self::options::ReadOptions;
use self::parts::Parts;
use self::reading::Reading;
use self::side::Folder;
pub(crate) use self::text::decode as decode_text;
use super::{Mesh, UpAxis};
use crate::base::error::{Error, Result};

impl Mesh {
    /// Reads the geometry of a PLY, OBJ, STL, OFF, glTF, GLB, 3MF, COLLADA, FBX, Draco or VTK file,
    /// which may be gzipped. The content decides the format; the name plays no part.
    ///
    /// # Errors
    /// If the file cannot be read, or for any reason that [`from_bytes`](Self::from_bytes) gives.
    /// The error names the file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(path, &ReadOptions::new())
    }

    /// Like [`read`](Self::read), with vertex and face colours, materials and textures.
    ///
    /// A material or texture that is missing or cannot be decoded gives a [warning](Self::warnings).
    ///
    /// # Errors
    /// As for [`read`](Self::read), and if a PLY colour is not a number.
    pub fn read_with_colors(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(path, &ReadOptions::new().colors(true))
    }

    /// Like [`read`](Self::read), with settings.
    ///
    /// # Errors
    /// As for [`read_with_colors`](Self::read_with_colors), and if the reading is cancelled or
    /// [out of memory](Error::is_out_of_memory).
    pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        read_whole(Source::File(path.as_ref()), options)
    }

    /// Like [`read_with`](Self::read_with), for all that a stream holds, such as the standard input.
    /// No other file is opened. A cancellation is noticed whenever the stream returns.
    ///
    /// # Errors
    /// As for [`read_with`](Self::read_with).
    pub fn read_from_with(mut reader: impl Read, options: &ReadOptions) -> Result<Self> {
        read_whole(Source::Stream(&mut reader), options)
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
        read_whole(Source::Bytes(bytes), &ReadOptions::new())
    }

    /// Like [`from_bytes`](Self::from_bytes), with the colours that the bytes themselves hold.
    ///
    /// # Errors
    /// As for [`from_bytes`](Self::from_bytes), and if a PLY colour is not a number.
    pub fn from_bytes_with_colors(bytes: &[u8]) -> Result<Self> {
        read_whole(Source::Bytes(bytes), &ReadOptions::new().colors(true))
    }

    /// Reads each object of a file as a mesh of its own, with a [`name`](Self::name) and no colours.
    /// Together they have exactly the triangles of [`read`](Self::read), and they come in the order
    /// of their first faces.
    ///
    /// | format | a part is |
    /// |---|---|
    /// | OBJ | an object (`o`); with fewer than two, a group (`g`) |
    /// | glTF, GLB, COLLADA, FBX | each placed copy of a mesh |
    /// | 3MF | an item of the build; with only one, its components or its slicer's volumes |
    /// | text STL | a `solid` |
    /// | others | the whole file |
    ///
    /// # Errors
    /// As for [`read`](Self::read), and if there are more than 2²⁰ parts.
    pub fn read_parts(path: impl AsRef<Path>) -> Result<Vec<Self>> {
        Self::read_parts_with(path, &ReadOptions::new())
    }

    /// Like [`read_parts`](Self::read_parts), with settings.
    ///
    /// # Errors
    /// As for [`read_parts`](Self::read_parts) and [`read_with`](Self::read_with).
    pub fn read_parts_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Vec<Self>> {
        read_in_parts(Source::File(path.as_ref()), options)
    }

    /// Like [`parts_from_bytes`](Self::parts_from_bytes), with settings, for all that a stream holds.
    ///
    /// # Errors
    /// As for [`read_parts_with`](Self::read_parts_with).
    pub fn read_parts_from_with(mut reader: impl Read, options: &ReadOptions) -> Result<Vec<Self>> {
        read_in_parts(Source::Stream(&mut reader), options)
    }

    /// Like [`read_parts`](Self::read_parts), for the content of a file. No other file is opened,
    /// and "mesh" stands for the file's name.
    ///
    /// ```
    /// let obj = b"v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\no lid\nf 1 2 3\no box\nf 1 3 4\n";
    /// let parts = voxvk::Mesh::parts_from_bytes(obj)?;
    /// assert_eq!([parts[0].name(), parts[1].name()], ["lid", "box"]);
    /// # Ok::<(), voxvk::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`from_bytes`](Self::from_bytes), and if there are more than 2²⁰ parts.
    pub fn parts_from_bytes(bytes: &[u8]) -> Result<Vec<Self>> {
        read_in_parts(Source::Bytes(bytes), &ReadOptions::new())
    }
}

/// What a reader needs to know beside the bytes.
#[derive(Clone, Copy)]
struct Request<'a> {
    folder: Folder<'a>,
    colors: bool,
    reading: &'a Reading,
}

enum Source<'a> {
    File(&'a Path),
    Stream(&'a mut dyn Read),
    Bytes(&'a [u8]),
}

fn read_whole(source: Source, options: &ReadOptions) -> Result<Mesh> {
    supervise(source, options, |source, reading| read(source, options.colors, reading, None))
}

fn read_in_parts(source: Source, options: &ReadOptions) -> Result<Vec<Mesh>> {
    supervise(source, options, |source, reading| {
        let mut parts = Parts::default();
        let whole = read(source, false, reading, Some(&mut parts))?;
        parts.cut(&whole, reading)
    })
}

/// A halt overrules whatever the readers have made of it.
fn supervise<T>(
    source: Source,
    options: &ReadOptions,
    work: impl FnOnce(Source, &Reading) -> Result<T>,
) -> Result<T> {
    let (reading, path) = (options.begin(), source.path());
    let result = work(source, &reading);
    reading.verdict().and(result).map_err(|error| match path {
        Some(path) => error.in_file(path),
        None => error,
    })
}

impl<'a> Source<'a> {
    fn path(&self) -> Option<&'a Path> {
        if let Self::File(path) = *self { Some(path) } else { None }
    }
}

fn read(
    source: Source,
    colors: bool,
    reading: &Reading,
    parts: Option<&mut Parts>,
) -> Result<Mesh> {
    let (path, found) = (source.path(), side::Found::default());
    let bytes = match source {
        Source::File(path) => Cow::Owned(file::load(path, reading)?),
        Source::Stream(stream) => Cow::Owned(file::load_stream(stream, Vec::new(), reading)?),
        Source::Bytes(bytes) => Cow::Borrowed(bytes),
    };
    let folder = path.map_or(Folder::NONE, |path| Folder::of(path, &found));
    let mesh = parse(bytes, Request { folder, colors, reading }, parts)?;
    reading.settle(size_of_val(mesh.vertices()) + size_of_val(mesh.triangles()));
    let mut side_files = found.into_inner().unwrap_or_default();
    side_files.sort();
    side_files.dedup();
    Ok(Mesh {
        side_files: side_files.into(),
        name: path.map(parts::file_name).unwrap_or_default(),
        warnings: reading.take_warnings().into(),
        has_unread_colors: !colors && reading.has_seen_colors(),
        ..mesh
    })
}

fn parse(mut bytes: Cow<[u8]>, request: Request, parts: Option<&mut Parts>) -> Result<Mesh> {
    /// Web servers sometimes pack a packed file again.
    const MAX_GZIP_LAYERS: usize = 2;
    let z_up = |mesh| Mesh { up_axis: UpAxis::Z, ..mesh };
    let (reading, mut layers) = (request.reading, 0);
    loop {
        return match detect::format(&bytes)? {
            MeshFormat::Gzip if layers < MAX_GZIP_LAYERS => {
                bytes = Cow::Owned(gzip::unpack(&bytes, reading)?);
                reading.settle(bytes.len());
                layers += 1;
                continue;
            }
            MeshFormat::Gzip => Err(Error::limit(format!(
                "the file is gzipped more often than the limit of {MAX_GZIP_LAYERS}; unpack it first"
            ))),
            MeshFormat::Ply => ply::read(&bytes, request),
            MeshFormat::Obj => obj::read(&bytes, request, parts),
            MeshFormat::AsciiStl => stl::ascii::read(&bytes, reading, parts).map(z_up),
            MeshFormat::BinaryStl => stl::binary::read(&bytes, reading)
                .map(|mesh| Mesh { space: stl::binary::space(&bytes), ..z_up(mesh) }),
            MeshFormat::AsciiOff => off::read_ascii(&bytes, request),
            MeshFormat::BinaryOff => off::read_binary(&bytes, request),
            MeshFormat::Gltf => gltf::read(&bytes, None, request, parts),
            MeshFormat::Glb => gltf::read_binary(&bytes, request, parts),
            MeshFormat::Zip => zipped::read(&bytes, request, parts),
            MeshFormat::Draco => draco::read(&bytes, request),
            MeshFormat::Collada => collada::read(&bytes, request, parts),
            #[cfg(feature = "fbx")]
            MeshFormat::Fbx => fbx::read(&bytes, request, parts),
            #[cfg(not(feature = "fbx"))]
            MeshFormat::Fbx => Err(Error::input(
                "this is an FBX file, and voxvk was built without its cargo feature \"fbx\"; \
                 build it with that, or export the model as glTF",
            )),
            MeshFormat::LegacyVtk => vtk::read_legacy(&bytes, request).map(z_up),
            MeshFormat::XmlVtk => vtk::read_xml(&bytes, request).map(z_up),
        };
    }
}
