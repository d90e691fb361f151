//! Triangle meshes, and reading them from files.

mod appearance;
mod assemble;
pub(crate) mod bounds;
pub(crate) mod hierarchy;
pub(crate) mod merge;
pub(crate) mod polygon;
mod read;
mod space;
#[cfg(feature = "tobj")]
mod tobj;

use std::path::PathBuf;
use std::sync::Arc;

use glam::DVec3;

use self::appearance::Appearance;
pub use self::appearance::given::Texture;
pub(crate) use self::appearance::{NEUTRAL, Patch, srgb};
pub use self::read::ReadOptions;
pub(crate) use self::read::{decode_text, quote};
pub use self::space::MeshSpace;
use crate::base::error::{Error, Result};
use crate::base::named::named_enum;

named_enum! {
    /// The axis that points up in a mesh's coordinates.
    pub enum UpAxis ("up axis") {
        /// As in glTF and most graphics software.
        Y = "y",
        /// As in CAD and 3D printing.
        Z = "z",
    }
}

impl UpAxis {
    pub(crate) fn index(self) -> usize {
        match self {
            Self::Y => 1,
            Self::Z => 2,
        }
    }
}

/// A triangle mesh whose indices are in range and whose used vertices are finite.
///
/// Its [`name`](Self::name), its [`space`](Self::space) and what reading it noticed play no part in
/// whether two are equal.
#[derive(Clone, Debug)]
pub struct Mesh {
    vertices: Vec<[f64; 3]>,
    triangles: Vec<[u32; 3]>,
    bounds: [[f64; 3]; 2],
    up_axis: UpAxis,
    name: String,
    space: Option<MeshSpace>,
    /// Shared, since every part of a file has them all.
    side_files: Arc<[PathBuf]>,
    warnings: Arc<[String]>,
    has_unread_colors: bool,
    appearance: Option<Arc<Appearance>>,
}

impl PartialEq for Mesh {
    fn eq(&self, other: &Self) -> bool {
        let Self {
            vertices,
            triangles,
            bounds,
            up_axis,
            side_files,
            appearance,
            name: _,
            space: _,
            warnings: _,
            has_unread_colors: _,
        } = self;
        (vertices, triangles, bounds) == (&other.vertices, &other.triangles, &other.bounds)
            && (up_axis, side_files, appearance)
                == (&other.up_axis, &other.side_files, &other.appearance)
    }
}

impl Mesh {
    /// The most triangles, and the most vertices, that a mesh may have.
    pub const MAX_ELEMENTS: usize = 1 << 30;

    /// Makes a mesh from positions and zero-based index triples.
    ///
    /// Seen from outside, a triangle's corners run anticlockwise. Vertices that no triangle uses
    /// are ignored, whatever they hold.
    ///
    /// # Errors
    /// If there is no triangle, an index is out of range, or a used vertex is not finite.
    pub fn new(vertices: Vec<[f64; 3]>, triangles: Vec<[u32; 3]>) -> Result<Self> {
        if triangles.is_empty() {
            return Err(Error::input(match vertices.len() {
                0 => "the mesh is empty: it has no vertices and no faces".to_owned(),
                count => format!(
                    "the mesh has {count} vertices but no faces; \
                     a point cloud needs a surface reconstructed first"
                ),
            }));
        }
        Self::check_counts(vertices.len(), triangles.len())?;
        let bounds = checked_bounds(&vertices, &triangles)?;
        Ok(Self::from_checked(vertices, triangles, bounds))
    }

    fn check_counts(vertices: usize, triangles: usize) -> Result<()> {
        if vertices.max(triangles) > Self::MAX_ELEMENTS {
            return Err(Error::limit(format!(
                "the mesh has {vertices} vertices and {triangles} triangles; the limit for each is {}",
                Self::MAX_ELEMENTS
            )));
        }
        Ok(())
    }

    pub(crate) fn from_checked(
        vertices: Vec<[f64; 3]>,
        triangles: Vec<[u32; 3]>,
        bounds: [[f64; 3]; 2],
    ) -> Self {
        Self {
            vertices,
            triangles,
            bounds,
            up_axis: UpAxis::Y,
            name: String::new(),
            space: None,
            side_files: Arc::default(),
            warnings: Arc::default(),
            has_unread_colors: false,
            appearance: None,
        }
    }

    /// The bare triangles that `keep` takes by their indices, if it takes any. The bounds stay.
    pub(crate) fn select(&self, keep: impl Fn(usize) -> bool) -> Option<Self> {
        let kept = self.triangles.iter().enumerate().filter(|&(index, _)| keep(index));
        let triangles: Vec<_> = kept.map(|(_, &triangle)| triangle).collect();
        (!triangles.is_empty())
            .then(|| Self::from_checked(self.vertices.clone(), triangles, self.bounds))
    }

    /// The other files that reading the mesh used: buffers, materials and textures.
    pub fn side_files(&self) -> &[PathBuf] {
        &self.side_files
    }

    /// What reading the file warned of, such as a missing texture. Each was also logged. Every
    /// [part](Self::read_parts) has those of its whole file.
    pub fn warnings(&self) -> impl ExactSizeIterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }

    /// Whether the mesh was read without colours from a file that seems to have some: vertex or face
    /// colours, a texture, or a material that is not grey.
    pub fn has_unread_colors(&self) -> bool {
        self.has_unread_colors && !self.has_colors()
    }

    /// The positions.
    pub fn vertices(&self) -> &[[f64; 3]] {
        &self.vertices
    }

    /// Three indices into [`vertices`](Self::vertices) for each triangle.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// The minimum and maximum corner of the box around the vertices that triangles use.
    pub fn bounds(&self) -> [[f64; 3]; 2] {
        self.bounds
    }

    /// The axis that points up as a COLLADA or FBX file states it, else by the custom of the mesh's
    /// format: z for STL, 3MF and VTK, else y.
    pub fn up_axis(&self) -> UpAxis {
        self.up_axis
    }

    /// What its label is called. That is the name of its file without the extension, or of the
    /// [part](Self::read_parts) that it is. A mesh made in memory has an empty one.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Sets the [`name`](Self::name).
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The space that the file's header states with `SPACE=RAS` or `SPACE=LPS`, as 3D Slicer's do.
    pub fn space(&self) -> Option<MeshSpace> {
        self.space
    }
}

fn checked_bounds(vertices: &[[f64; 3]], triangles: &[[u32; 3]]) -> Result<[[f64; 3]; 2]> {
    let mut used = vec![false; vertices.len()];
    for (corner, &index) in triangles.as_flattened().iter().enumerate() {
        *used.get_mut(index as usize).ok_or_else(|| {
            Error::input(format!(
                "triangle {} has vertex index {index}, out of range for {} vertices \
                 (both counted from 0)",
                corner / 3,
                vertices.len()
            ))
        })? = true;
    }
    let (mut min, mut max) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
    for (index, vertex) in vertices.iter().enumerate().filter(|&(index, _)| used[index]) {
        let position = DVec3::from(*vertex);
        if !position.is_finite() {
            return Err(Error::input(format!(
                "vertex {index} (counted from 0) is at {vertex:?}, which is not finite; \
                 remove or mend the faces that use it"
            )));
        }
        (min, max) = (min.min(position), max.max(position));
    }
    Ok([min.into(), max.into()])
}
