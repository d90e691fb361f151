//! A mesh as Python gives it: a path, arrays, or several of those as one.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use voxvk::{ReadOptions, UpAxis};

use crate::buffer::{Bytes, rows};
use crate::error::OrRaise;

pub enum Source {
    File(PathBuf),
    Arrays(Arrays),
    Joined { pieces: Vec<Source>, name: String, up: UpAxis },
}

impl Source {
    /// A file's objects, or with `whole` just the one mesh.
    pub fn load_parts(self, whole: bool, options: &ReadOptions) -> voxvk::Result<Vec<voxvk::Mesh>> {
        match self {
            Self::File(path) if !whole => voxvk::Mesh::read_parts_with(path, options),
            source => Ok(vec![source.load(options)?]),
        }
    }

    pub fn load(self, options: &ReadOptions) -> voxvk::Result<voxvk::Mesh> {
        match self {
            Self::File(path) => voxvk::Mesh::read_with(path, options),
            Self::Arrays(arrays) => arrays.into_mesh(),
            Self::Joined { pieces, name, up } => {
                let meshes = pieces.into_iter().map(|piece| piece.load(options));
                let mesh = match <[_; 1]>::try_from(meshes.collect::<Result<Vec<_>, _>>()?) {
                    Ok([only]) => only,
                    Err(several) => voxvk::Mesh::join(&several)?,
                };
                Ok(mesh.with_name(name).with_up_axis(up))
            }
        }
    }
}

pub struct Arrays {
    vertices: Vec<[f64; 3]>,
    faces: Faces,
    vertex_colors: Option<Vec<[u8; 3]>>,
    triangle_colors: Option<Vec<[u8; 3]>>,
    texture: Option<(voxvk::Texture, Vec<Uvs>)>,
}

type Uvs = [[f32; 2]; 3];

enum Faces {
    Triangles(Vec<[u32; 3]>),
    /// The sizes add up to the number of corners.
    Polygons {
        corners: Vec<u32>,
        sizes: Vec<u32>,
    },
}

impl Arrays {
    fn into_mesh(self) -> voxvk::Result<voxvk::Mesh> {
        let mesh = match self.faces {
            Faces::Triangles(triangles) => voxvk::Mesh::new(self.vertices, triangles)?,
            Faces::Polygons { corners, sizes } => {
                let mut rest = &corners[..];
                let faces = sizes.iter().map_while(|&size| rest.split_off(..size as usize));
                voxvk::Mesh::from_polygons(self.vertices, faces)?
            }
        };
        let mesh = match (self.vertex_colors, self.triangle_colors) {
            (Some(colors), _) => mesh.with_vertex_colors(colors)?,
            (None, Some(colors)) => mesh.with_face_colors(colors)?,
            (None, None) => mesh,
        };
        match self.texture {
            Some((texture, uvs)) => mesh.with_texture(&texture, &uvs),
            None => Ok(mesh),
        }
    }
}

#[pyclass(frozen, module = "voxvk._native")]
pub struct Texture(voxvk::Texture);

#[pymethods]
impl Texture {
    #[new]
    fn new(py: Python, width: usize, height: usize, pixels: Bytes) -> PyResult<Self> {
        voxvk::Texture::new(width, height, &rows(py, &pixels)?).map(Self).or_raise()
    }

    fn masked(&self, cutoff: f64) -> Self {
        Self(self.0.clone().masked(cutoff))
    }

    fn blended(&self) -> Self {
        Self(self.0.clone().blended())
    }
}

/// Serves one job, which takes the arrays over to save a second copy.
#[pyclass(module = "voxvk._native")]
pub struct Mesh(Option<Source>);

impl Mesh {
    pub fn take(&mut self) -> PyResult<Source> {
        self.0.take().ok_or_else(|| PyValueError::new_err("the mesh is used up"))
    }
}

#[pymethods]
impl Mesh {
    #[staticmethod]
    fn from_file(path: PathBuf) -> Self {
        Self(Some(Source::File(path)))
    }

    /// Without `sizes`, the faces are triangles. A texture comes with its coordinates.
    #[staticmethod]
    fn from_arrays(
        py: Python,
        vertices: Bytes,
        corners: Bytes,
        sizes: Option<Bytes>,
        vertex_colors: Option<Bytes>,
        triangle_colors: Option<Bytes>,
        texture: Option<(PyRef<Texture>, Bytes)>,
    ) -> PyResult<Self> {
        let faces = match sizes {
            None => Faces::Triangles(rows(py, &corners)?),
            Some(sizes) => {
                Faces::Polygons { corners: rows(py, &corners)?, sizes: rows(py, &sizes)? }
            }
        };
        let texture = texture.map(|(it, uvs)| rows(py, &uvs).map(|uvs| (it.0.clone(), uvs)));
        Ok(Self(Some(Source::Arrays(Arrays {
            vertices: rows(py, &vertices)?,
            faces,
            vertex_colors: vertex_colors.map(|colors| rows(py, &colors)).transpose()?,
            triangle_colors: triangle_colors.map(|colors| rows(py, &colors)).transpose()?,
            texture: texture.transpose()?,
        }))))
    }

    #[staticmethod]
    fn joined(mut pieces: Vec<PyRefMut<Self>>, name: String, up: &str) -> PyResult<Self> {
        let pieces = pieces.iter_mut().map(|piece| piece.take()).collect::<PyResult<_>>()?;
        Ok(Self(Some(Source::Joined { pieces, name, up: up.parse().or_raise()? })))
    }
}
