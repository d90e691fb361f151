//! A grid: that of a result, or the one that `like` names.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::engine::Engine;
use crate::error::OrRaise;

type Vector = (f64, f64, f64);

#[pyclass(frozen, module = "voxvk._native")]
pub struct Grid(pub voxvk::Grid);

#[pymethods]
impl Grid {
    #[staticmethod]
    fn read(py: Python, engine: &Engine, path: PathBuf) -> PyResult<Self> {
        engine.run(py, |_| voxvk::Grid::read(path)).map(Self)
    }

    #[staticmethod]
    fn of_scan(
        dims: [u32; 3],
        center: [f64; 3],
        steps: [[f64; 3]; 3],
        space: &str,
    ) -> PyResult<Self> {
        voxvk::Grid::of_scan(dims, center, steps, space.parse().or_raise()?).map(Self).or_raise()
    }

    #[staticmethod]
    fn from_steps(dims: [u32; 3], origin: [f64; 3], steps: [[f64; 3]; 3]) -> PyResult<Self> {
        voxvk::Grid::from_steps(dims, origin, steps).map(Self).or_raise()
    }

    #[staticmethod]
    fn unplaced(dims: [u32; 3]) -> PyResult<Self> {
        voxvk::Grid::unplaced(dims).map(Self).or_raise()
    }

    #[getter]
    fn dims(&self) -> (u32, u32, u32) {
        self.0.dims().into()
    }

    #[getter]
    fn origin(&self) -> Vector {
        self.0.origin().into()
    }

    #[getter]
    fn first_center(&self) -> Vector {
        self.0.center_of([0; 3]).into()
    }

    #[getter]
    fn spacing(&self) -> Vector {
        self.0.spacing().into()
    }

    #[getter]
    fn steps(&self) -> [[f64; 3]; 3] {
        self.0.steps()
    }

    #[getter]
    fn space(&self) -> Option<&'static str> {
        self.0.space().map(voxvk::MeshSpace::name)
    }
}
