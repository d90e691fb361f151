//! Running the library's work: on threads of our own, without the GIL, until Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use voxvk::{Device, Progress, Voxelizer};

use crate::error::OrRaise;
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
}
