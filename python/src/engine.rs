//! Running the library's work: on threads of our own, without the GIL, until Ctrl-C.

use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::{ThreadPool, ThreadPoolBuilder};
use voxvk::{Device, Progress, Report, Voxelizer};

use crate::error::OrRaise;
use crate::mesh::Mesh;
use crate::options::Options;
use crate::voxels::Voxels;
use crate::warnings::Warnings;

/// How long Ctrl-C may go unnoticed.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// A thread pool and the devices that it has opened, for one call at a time.
///
/// rayon's global pool is never used: a forked child would inherit it without its threads.
#[pyclass(frozen, module = "voxvk._native")]
pub struct Engine {
    process: u32,
    /// `None` only while the engine is dropped.
    pool: Option<ThreadPool>,
    voxelizers: Mutex<Vec<(Device, Voxelizer)>>,
    warnings: Warnings,
}

impl Drop for Engine {
    fn drop(&mut self) {
        // In a forked child, closing these would wait for threads that only the parent has.
        if self.is_inherited() {
            let voxelizers = self.voxelizers.get_mut().unwrap_or_else(PoisonError::into_inner);
            std::mem::forget((self.pool.take(), std::mem::take(voxelizers)));
        }
    }
}

impl Engine {
    /// Whether this process is a fork of the one that made the engine.
    fn is_inherited(&self) -> bool {
        self.process != std::process::id()
    }

    /// Runs `work` on the pool. This thread stays free to run Python's signal handlers, and if one
    /// raises, the work is cancelled and waited for.
    pub fn run<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&Progress) -> voxvk::Result<T> + Send,
    ) -> PyResult<T> {
        let pool = self.pool.as_ref().filter(|_| !self.is_inherited());
        let pool =
            pool.ok_or_else(|| PyRuntimeError::new_err("this is another process's engine"))?;
        let progress = &Progress::new();
        let outcome = py.detach(|| {
            let (sender, receiver) = mpsc::channel();
            pool.in_place_scope(|scope| {
                scope.spawn(move |_| drop(sender.send(work(progress))));
                loop {
                    match receiver.recv_timeout(SIGNAL_INTERVAL) {
                        Ok(outcome) => return Ok(outcome),
                        // The scope raises the panic that caused this.
                        Err(RecvTimeoutError::Disconnected) => {
                            return Err(PyRuntimeError::new_err("the work gave no result"));
                        }
                        Err(RecvTimeoutError::Timeout) => {
                            // A daemon thread may find the interpreter gone.
                            if let Some(Err(raised)) = Python::try_attach(|py| py.check_signals()) {
                                progress.cancel();
                                return Err(raised);
                            }
                        }
                    }
                }
            })
        });
        outcome?.or_raise()
    }

    /// Lends the voxelizer of a device, which keeps that device open from call to call.
    pub fn with_voxelizer<T>(
        &self,
        device: &Device,
        progress: &Progress,
        memory_limit: Option<u64>,
        work: impl FnOnce(&mut Voxelizer) -> T,
    ) -> T {
        let mut kept = self.voxelizers.lock().unwrap_or_else(PoisonError::into_inner);
        let voxelizer = match kept.iter().position(|(its_device, _)| its_device == device) {
            Some(index) => kept.swap_remove(index).1,
            None => Voxelizer::new(device.clone()),
        };
        let mut voxelizer = voxelizer.progress(progress.clone()).memory_limit(memory_limit);
        let outcome = work(&mut voxelizer);
        kept.push((device.clone(), voxelizer));
        outcome
    }
}

#[pymethods]
impl Engine {
    /// With 0 threads, there is one for each core.
    #[new]
    fn new(threads: usize) -> PyResult<Self> {
        let warnings = Warnings::default();
        let of_threads = warnings.clone();
        let pool = (ThreadPoolBuilder::new().num_threads(threads))
            .thread_name(|index| format!("voxvk-{index}"))
            .start_handler(move |_| of_threads.listen())
            .build()
            .map_err(|cause| PyRuntimeError::new_err(format!("cannot start threads: {cause}")))?;
        let process = std::process::id();
        Ok(Self { process, pool: Some(pool), voxelizers: Mutex::default(), warnings })
    }

    fn take_warnings(&self) -> Vec<String> {
        self.warnings.take()
    }

    fn voxelize<'py>(
        &self,
        py: Python<'py>,
        mut mesh: PyRefMut<Mesh>,
        options: &Options,
    ) -> PyResult<(Voxels, Bound<'py, PyDict>)> {
        let source = mesh.0.take().ok_or_else(|| PyValueError::new_err("the mesh is used up"))?;
        let (done, load_time, up) = self.run(py, |progress| {
            let start = Instant::now();
            let mesh = source.load(options.colors)?;
            let load_time = start.elapsed();
            let done =
                self.with_voxelizer(&options.device, progress, options.memory_limit, |it| {
                    it.voxelize(&mesh, &options.options)
                })?;
            done.report.repair().inspect(|repair| log::warn!("repaired the mesh: {repair}"));
            done.report.warnings().for_each(|warning| log::warn!("{warning}"));
            Ok((done, load_time, mesh.up_axis()))
        })?;
        let facts = describe(py, &done.report, load_time)?;
        facts.set_item("up", up.name())?;
        Ok((Voxels(done.voxels), facts))
    }

    fn load(&self, py: Python, path: PathBuf) -> PyResult<Voxels> {
        self.run(py, |_| voxvk::Voxels::load(path)).map(Voxels)
    }
}

fn describe<'py>(
    py: Python<'py>,
    report: &Report,
    load_time: Duration,
) -> PyResult<Bound<'py, PyDict>> {
    let timings = PyDict::new(py);
    let stages = [("load", load_time)].into_iter().chain(report.stages());
    for (name, time) in stages.chain([("build", report.build_time())]) {
        timings.set_item(name, 1000.0 * time.as_secs_f64())?;
    }
    let facts = PyDict::new(py);
    facts.set_item("timings", timings)?;
    facts.set_item("device", report.device_name())?;
    Ok(facts)
}
