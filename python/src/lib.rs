//! `voxvk._native`: the library's calls, for the package in `voxvk/` to wrap.
//!
//! The package checks and converts every argument. Arrays cross as flat buffers of bytes.

mod buffer;
mod dense;
mod engine;
mod error;
mod grid;
mod make;
mod mesh;
mod options;
mod voxels;
mod warnings;

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::error::OrRaise;

/// The files that saving to `path` writes, `path` last.
#[pyfunction]
fn files_of(path: PathBuf) -> PyResult<Vec<PathBuf>> {
    Ok(voxvk::Format::from_path(&path).or_raise()?.files(&path))
}

#[pyfunction]
fn names_format(path: PathBuf) -> bool {
    voxvk::Format::from_path(path).is_ok()
}

/// Whether the file's format can hold the smooth surface.
#[pyfunction]
fn names_mesh(path: PathBuf) -> bool {
    voxvk::Format::from_path(path).is_ok_and(voxvk::Format::is_mesh)
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    warnings::install();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<engine::Engine>()?;
    module.add_class::<grid::Grid>()?;
    module.add_class::<mesh::Mesh>()?;
    module.add_class::<mesh::Texture>()?;
    module.add_class::<options::Options>()?;
    module.add_class::<options::View>()?;
    module.add_class::<voxels::Voxels>()?;
    module.add_function(wrap_pyfunction!(make::voxelize, module)?)?;
    module.add_function(wrap_pyfunction!(make::voxelize_to_svo, module)?)?;
    module.add_function(wrap_pyfunction!(make::labels, module)?)?;
    module.add_function(wrap_pyfunction!(make::load, module)?)?;
    module.add_function(wrap_pyfunction!(dense::from_dense, module)?)?;
    module.add_function(wrap_pyfunction!(names_format, module)?)?;
    module.add_function(wrap_pyfunction!(names_mesh, module)?)?;
    module.add_function(wrap_pyfunction!(files_of, module)?)
}
