//! Voxels from a NumPy array.

use bytemuck::Pod;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use voxvk::{DenseOptions, Number};

use crate::buffer::{Bytes, input};
use crate::engine::Engine;
use crate::error::OrRaise;
use crate::grid::Grid;
use crate::voxels::Voxels;

/// `dtype` is NumPy's name for the elements.
#[pyfunction]
pub fn from_dense(
    engine: PyRef<Engine>,
    grid: &Grid,
    array: Bytes,
    dtype: &str,
    x_fastest: bool,
    field: Option<&str>,
    names: Option<Vec<String>>,
) -> PyResult<Voxels> {
    let mut options = DenseOptions::new().x_fastest(x_fastest);
    if let Some(field) = field {
        options = options.field(field.parse().or_raise()?);
    }
    if let Some(names) = names {
        options = options.label_names(names);
    }
    let make = match dtype {
        "bool" | "uint8" => make::<u8>,
        "uint16" => make::<u16>,
        "uint32" => make::<u32>,
        "uint64" => make::<u64>,
        "int8" => make::<i8>,
        "int16" => make::<i16>,
        "int32" => make::<i32>,
        "int64" => make::<i64>,
        "float32" => make::<f32>,
        "float64" => make::<f64>,
        _ => return Err(PyValueError::new_err(format!("an array of {dtype} cannot be read"))),
    };
    make(engine.py(), &engine, grid.0, &array, options).map(Voxels)
}

fn make<T: Number + Pod + Sync>(
    py: Python,
    engine: &Engine,
    grid: voxvk::Grid,
    array: &Bytes,
    options: DenseOptions,
) -> PyResult<voxvk::Voxels> {
    // SAFETY: as with NumPy's own functions that release the GIL, the caller must leave the array
    // alone, and `from_numpy` says so.
    let array = unsafe { input::<T>(array) }?;
    engine.run(py, |progress| {
        voxvk::Voxels::from_dense(grid, array, &options.progress(progress.clone()))
    })
}
