//! Watching and stopping a job from another thread.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, PoisonError};

use crate::base::error::{Error, Result};
use crate::base::room::Room;

/// A handle on running work. Clones share one state, so keep one and give the other away.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    state: Arc<State>,
    is_muted: bool,
    /// Running out of memory stops work as cancelling does, so the limit travels with the handle.
    room: Arc<Room>,
}

#[derive(Debug, Default)]
struct State {
    task: Mutex<&'static str>,
    done: AtomicU64,
    total: AtomicU64,
    cancelled: AtomicBool,
}

impl Progress {
    /// A handle on nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// What is being done, as in "voxelizing". Empty before any work.
    pub fn task(&self) -> &'static str {
        *self.state.task.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// How much of the task is done, from 0 to 1, where that is known.
    pub fn fraction(&self) -> Option<f64> {
        let (done, total) = (self.state.done.load(Relaxed), self.state.total.load(Relaxed));
        (total > 0).then(|| done.min(total) as f64 / total as f64)
    }

    /// Makes the work fail soon with [`Cancelled`](crate::ErrorKind::Cancelled), and all later work
    /// that is given this handle.
    pub fn cancel(&self) {
        self.state.cancelled.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.state.cancelled.load(Relaxed)
    }

    /// For a part of the work: it is cancelled with the whole, and its tasks and steps do not show.
    pub(crate) fn muted(&self) -> Self {
        Self { is_muted: true, ..self.clone() }
    }

    /// For work that has so much memory.
    pub(crate) fn within(&self, room: Room) -> Self {
        Self { room: Arc::new(room), ..self.clone() }
    }

    /// For work that goes on beside so many more bytes.
    pub(crate) fn beside(&self, bytes: u64) -> Self {
        self.within(self.room.holding(bytes))
    }

    pub(crate) fn room(&self) -> &Room {
        &self.room
    }

    /// Starts a task of `total` steps; 0 if their number is not known.
    pub(crate) fn begin(&self, task: &'static str, total: u64) {
        if self.is_muted {
            return;
        }
        *self.state.task.lock().unwrap_or_else(PoisonError::into_inner) = task;
        self.state.done.store(0, Relaxed);
        self.state.total.store(total, Relaxed);
    }

    pub(crate) fn advance(&self, steps: u64) {
        if !self.is_muted {
            self.state.done.fetch_add(steps, Relaxed);
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::cancelled()) } else { Ok(()) }
    }
}
