//! The calls that make voxels: from a mesh, and from a file.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use voxvk::Report;

use crate::engine::Engine;
use crate::mesh::Mesh;
use crate::options::Options;
use crate::voxels::Voxels;

#[pyfunction]
pub fn voxelize<'py>(
    py: Python<'py>,
    engine: &Engine,
    mut mesh: PyRefMut<Mesh>,
    options: &Options,
) -> PyResult<(Voxels, Bound<'py, PyDict>)> {
    let source = mesh.0.take().ok_or_else(|| PyValueError::new_err("the mesh is used up"))?;
    let (done, load_time, up) = engine.run(py, |progress| {
        let start = Instant::now();
        let mesh = source.load(options.colors)?;
        let load_time = start.elapsed();
        let done =
            engine.with_voxelizer(&options.device, progress, options.memory_limit, |it| {
                it.voxelize(&mesh, &options.options)
            })?;
        warn_of(&done.report);
        Ok((done, load_time, options.up.unwrap_or(mesh.up_axis())))
    })?;
    let facts = describe(py, &done.report, load_time)?;
    facts.set_item("up", up.name())?;
    Ok((Voxels(done.voxels), facts))
}

/// Returns how many voxels are set.
#[pyfunction]
pub fn voxelize_to_svo(
    py: Python,
    engine: &Engine,
    mut mesh: PyRefMut<Mesh>,
    options: &Options,
    path: PathBuf,
) -> PyResult<u64> {
    let source = mesh.0.take().ok_or_else(|| PyValueError::new_err("the mesh is used up"))?;
    engine.run(py, |progress| {
        let mesh = source.load(false)?;
        let saved =
            engine.with_voxelizer(&options.device, progress, options.memory_limit, |it| {
                it.voxelize_to_svo(&mesh, &options.options, &path)
            })?;
        warn_of(&saved.report);
        Ok(saved.count)
    })
}

#[pyfunction]
pub fn load(py: Python, engine: &Engine, path: PathBuf, mmap: bool) -> PyResult<Voxels> {
    let read = if mmap { voxvk::Voxels::open } else { voxvk::Voxels::load };
    engine.run(py, |_| read(path)).map(Voxels)
}

fn warn_of(report: &Report) {
    report.repair().inspect(|repair| log::warn!("repaired the mesh: {repair}"));
    report.warnings().for_each(|warning| log::warn!("{warning}"));
}

fn describe<'py>(
    py: Python<'py>,
    report: &Report,
    load_time: Duration,
) -> PyResult<Bound<'py, PyDict>> {
    let timings = PyDict::new(py);
    let stages = [("load", load_time)].into_iter().chain(report.stages());
    for (name, time) in stages.chain([("build", report.build_time()), ("host", report.host_time())])
    {
        timings.set_item(name, 1000.0 * time.as_secs_f64())?;
    }
    let facts = PyDict::new(py);
    facts.set_item("timings", timings)?;
    facts.set_item("device", report.device_name())?;
    Ok(facts)
}
