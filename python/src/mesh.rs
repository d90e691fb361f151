//! A mesh as Python gives it: a path, or arrays.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::buffer::{Bytes, rows};

pub enum Source {
    File(PathBuf),
    Arrays {
        vertices: Vec<[f64; 3]>,
        faces: Vec<[u32; 3]>,
        vertex_colors: Option<Vec<[u8; 3]>>,
        face_colors: Option<Vec<[u8; 3]>>,
    },
}

impl Source {
    /// A file's objects, or with `whole` just the one mesh.
    pub fn load_parts(self, whole: bool) -> voxvk::Result<Vec<voxvk::Mesh>> {
        match self {
            Self::File(path) if !whole => voxvk::Mesh::read_parts(path),
            source => Ok(vec![source.load(false)?]),
        }
    }

    pub fn load(self, with_colors: bool) -> voxvk::Result<voxvk::Mesh> {
        match self {
            Self::File(path) if with_colors => voxvk::Mesh::read_with_colors(path),
            Self::File(path) => voxvk::Mesh::read(path),
            Self::Arrays { vertices, faces, vertex_colors, face_colors } => {
                let mesh = voxvk::Mesh::new(vertices, faces)?;
                match (vertex_colors, face_colors) {
                    (Some(colors), _) => mesh.with_vertex_colors(colors),
                    (None, Some(colors)) => mesh.with_face_colors(colors),
                    (None, None) => Ok(mesh),
                }
            }
        }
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

    #[staticmethod]
    fn from_arrays(
        py: Python,
        vertices: Bytes,
        faces: Bytes,
        vertex_colors: Option<Bytes>,
        face_colors: Option<Bytes>,
    ) -> PyResult<Self> {
        Ok(Self(Some(Source::Arrays {
            vertices: rows(py, &vertices)?,
            faces: rows(py, &faces)?,
            vertex_colors: vertex_colors.map(|colors| rows(py, &colors)).transpose()?,
            face_colors: face_colors.map(|colors| rows(py, &colors)).transpose()?,
        })))
    }
}
