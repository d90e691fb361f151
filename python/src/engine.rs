//! Running the library's work: on threads of our own, without the GIL, until Ctrl-C.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use voxvk::{Device, Progress, Voxelizer};

use crate::error::OrRaise;
use crate::warnings::Warnings;

/// How long Ctrl-C may go unnoticed.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// How long cancelled work is waited for, where it can be left to end by itself.
const PATIENCE: Duration = Duration::from_millis(400);

/// A thread pool and the devices that it has opened, for one call at a time.
///
/// rayon's global pool is never used: a forked child would inherit it without its threads.
#[pyclass(frozen, module = "voxvk._native")]
pub struct Engine {
    process: u32,
    /// `None` only while the engine is dropped.
    pool: Option<ThreadPool>,
    pub voxelizers: Voxelizers,
    warnings: Warnings,
    is_abandoned: AtomicBool,
}

/// One for each device, which it keeps open from call to call.
#[derive(Clone, Default)]
pub struct Voxelizers(Arc<Mutex<Vec<(Device, Voxelizer)>>>);

impl Drop for Engine {
    fn drop(&mut self) {
        // In a forked child, closing these would wait for threads that only the parent has.
        if self.is_inherited() {
            std::mem::forget((self.pool.take(), self.voxelizers.clone()));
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
        let (pool, progress) = (self.pool()?, &Progress::new());
        let outcome = py.detach(|| {
            let (sender, receiver) = mpsc::channel();
            pool.in_place_scope(|scope| {
                scope.spawn(move |_| drop(sender.send(work(progress))));
                wait(&receiver, progress)
            })
        });
        outcome?.or_raise()
    }

    /// The same for work that owns all that it uses. Some steps on a large mesh cannot stop at once, and
    /// are then left to come to their end unwatched.
    pub fn run_owned<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&Progress) -> voxvk::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (pool, progress) = (self.pool()?, Progress::new());
        let outcome = py.detach(|| {
            let ((sender, receiver), its_progress) = (mpsc::channel(), progress.clone());
            // Outside a scope, a panic would end the process.
            let guarded = move || panic::catch_unwind(AssertUnwindSafe(|| work(&its_progress)));
            pool.spawn(move || drop(sender.send(guarded())));
            wait(&receiver, &progress).inspect_err(|_| {
                self.is_abandoned.store(receiver.recv_timeout(PATIENCE).is_err(), Relaxed);
            })
        });
        outcome?.unwrap_or_else(|panic| panic::resume_unwind(panic)).or_raise()
    }

    fn pool(&self) -> PyResult<&ThreadPool> {
        let pool = self.pool.as_ref().filter(|_| !self.is_inherited());
        pool.ok_or_else(|| PyRuntimeError::new_err("this is another process's engine"))
    }
}

/// If a signal handler raises meanwhile, it cancels the work.
fn wait<T>(receiver: &Receiver<T>, progress: &Progress) -> PyResult<T> {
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
}

impl Voxelizers {
    pub fn with<T>(
        &self,
        device: &Device,
        progress: &Progress,
        memory_limit: Option<u64>,
        work: impl FnOnce(&mut Voxelizer) -> T,
    ) -> T {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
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
        let (voxelizers, is_abandoned) = Default::default();
        Ok(Self { process, pool: Some(pool), voxelizers, warnings, is_abandoned })
    }

    /// Whether cancelled work may still be running on it, so that it serves no further call.
    #[getter]
    fn is_abandoned(&self) -> bool {
        self.is_abandoned.load(Relaxed)
    }

    fn take_warnings(&self) -> Vec<String> {
        self.warnings.take()
    }
}
