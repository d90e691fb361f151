//! The calls that make voxels: from a mesh, and from a file.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::prelude::*;
use voxvk::{LoadOptions, NewFile, Progress, ReadOptions, Report, UpAxis};

use crate::engine::Engine;
use crate::error::OrRaise;
use crate::mesh::{Mesh, Source};
use crate::options::Options;
use crate::voxels::Voxels;

#[pyfunction]
pub fn voxelize<'py>(
    py: Python<'py>,
    engine: &Engine,
    mut mesh: PyRefMut<Mesh>,
    options: Options,
) -> PyResult<(Voxels, Bound<'py, PyDict>)> {
    let (source, voxelizers, limit) =
        (mesh.take()?, engine.voxelizers.clone(), options.memory_limit);
    let (done, load_time, up, has_unread_colors) = engine.run_owned(py, move |progress| {
        let start = Instant::now();
        let mesh = source.load(&reading(&options, progress).colors(options.colors))?;
        let load_time = start.elapsed();
        let done = voxelizers.with(&options.device, progress, options.memory_limit, |it| {
            it.voxelize(&mesh, &options.options)
        })?;
        warn_of(&done.report);
        let has_unread_colors = mesh.has_unread_colors() && done.voxels.field().is_none();
        Ok((done, load_time, options.up.unwrap_or(mesh.up_axis()), has_unread_colors))
    })?;
    let facts = describe(py, &done.report, load_time, (up, limit))?;
    facts.set_item("has_unread_colors", has_unread_colors)?;
    Ok((Voxels(done.voxels), facts))
}

#[pyfunction]
pub fn labels<'py>(
    py: Python<'py>,
    engine: &Engine,
    mut meshes: Vec<PyRefMut<Mesh>>,
    names: Option<Vec<String>>,
    parts: bool,
    options: Options,
) -> PyResult<(Voxels, Bound<'py, PyDict>)> {
    let sources = meshes.iter_mut().map(|mesh| mesh.take()).collect::<PyResult<Vec<_>>>()?;
    let (start, for_reading) = (Instant::now(), options.clone());
    let mut meshes: Vec<_> = engine.run_owned(py, move |progress| {
        let wanted = sources.into_par_iter().filter(|_| !progress.is_cancelled());
        let load = |source: Source| source.load_parts(!parts, &reading(&for_reading, progress));
        let files: Vec<_> = wanted.map(load).collect();
        Ok(files.into_iter().collect::<voxvk::Result<Vec<_>>>()?.into_iter().flatten().collect())
    })?;
    let load_time = start.elapsed();
    if let Some(names) = names {
        if names.len() != meshes.len() {
            let (names, labels) = (names.len(), meshes.len());
            return Err(PyValueError::new_err(format!(
                "there are {names} names for {labels} labels"
            )));
        }
        meshes = meshes.into_iter().zip(names).map(|(mesh, name)| mesh.with_name(name)).collect();
    }
    let (voxelizers, limit) = (engine.voxelizers.clone(), options.memory_limit);
    let (done, up) = engine.run_owned(py, move |progress| {
        let done = voxelizers.with(&options.device, progress, options.memory_limit, |it| {
            it.labels(&meshes, &options.options)
        })?;
        warn_of(&done.report);
        Ok((done, options.up.unwrap_or(meshes[0].up_axis())))
    })?;
    Ok((Voxels(done.voxels), describe(py, &done.report, load_time, (up, limit))?))
}

/// Returns how many voxels are set.
#[pyfunction]
pub fn voxelize_to_svo(
    py: Python,
    engine: &Engine,
    mut mesh: PyRefMut<Mesh>,
    options: Options,
    path: PathBuf,
) -> PyResult<u64> {
    let (source, voxelizers) = (mesh.take()?, engine.voxelizers.clone());
    engine.run_owned(py, move |progress| {
        NewFile::check(&path)?;
        let mesh = source.load(&reading(&options, progress))?;
        let saved = voxelizers.with(&options.device, progress, options.memory_limit, |it| {
            it.voxelize_to_svo(&mesh, &options.options, &path)
        })?;
        warn_of(&saved.report);
        Ok(saved.count)
    })
}

/// Also gives the up axis, if that is named or the file notes one.
#[pyfunction]
pub fn load(
    py: Python,
    engine: &Engine,
    path: PathBuf,
    mmap: bool,
    field: Option<&str>,
    up: Option<&str>,
    memory_limit: Option<u64>,
) -> PyResult<(Voxels, Option<&'static str>)> {
    let (field, up) =
        (field.map(str::parse).transpose().or_raise()?, up.map(str::parse).transpose().or_raise()?);
    let options = field
        .into_iter()
        .fold(LoadOptions::new().memory_limit(memory_limit), LoadOptions::npy_field);
    engine.run_owned(py, move |progress| {
        let options = up.into_iter().fold(options.progress(progress.clone()), LoadOptions::up);
        let read = if mmap { voxvk::Voxels::open_with } else { voxvk::Voxels::load_with };
        let voxels = read(path, &options)?;
        let up = voxels.up_axis().map(UpAxis::name);
        Ok((Voxels(voxels), up))
    })
}

fn reading(options: &Options, progress: &Progress) -> ReadOptions {
    ReadOptions::new().memory_limit(options.memory_limit).progress(progress.clone())
}

fn warn_of(report: &Report) {
    report.repair().inspect(|repair| log::warn!("repaired the mesh: {repair}"));
    report.warnings().for_each(|warning| log::warn!("{warning}"));
}

fn describe<'py>(
    py: Python<'py>,
    report: &Report,
    load_time: Duration,
    (up, memory_limit): (UpAxis, Option<u64>),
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
    facts.set_item("up", up.name())?;
    facts.set_item("memory_limit", memory_limit)?;
    facts.set_item("has_unread_colors", false)?;
    Ok(facts)
}
