//! An octree's words, in memory or mapped from a file.

use std::ops::{Deref, Range};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use memmap2::Mmap;

/// In this time a pass over a file gets through some megabytes.
const BETWEEN_RELEASES: Duration = Duration::from_millis(2);

#[derive(Clone)]
pub(crate) enum Words {
    Held(Vec<u64>),
    /// The range is of whole words, in the machine's byte order.
    Mapped(Arc<Mmap>, Range<usize>),
}

impl From<Vec<u64>> for Words {
    fn from(words: Vec<u64>) -> Self {
        Self::Held(words)
    }
}

impl Deref for Words {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        match self {
            Self::Held(words) => words,
            Self::Mapped(map, bytes) => bytemuck::cast_slice(&map[bytes.clone()]),
        }
    }
}

impl PartialEq for Words {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for Words {}

impl Words {
    /// Runs work that goes through all of them. Pages of a file are let go of meanwhile, so that they do
    /// not pile up on this process's account.
    pub fn passing_through<T>(&self, work: impl FnOnce() -> T) -> T {
        let Self::Mapped(map, _) = self else { return work() };
        let (running, stopped) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            // Without the thread, the work only seems to take more memory.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                while stopped.recv_timeout(BETWEEN_RELEASES) == Err(RecvTimeoutError::Timeout) {
                    release(map);
                }
            });
            let _running = running;
            work()
        })
    }
}

fn release(_map: &Mmap) {
    #[cfg(unix)]
    // SAFETY: the mapping is shared and read-only, so its pages come back as they were.
    let _ = unsafe { _map.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) };
}
