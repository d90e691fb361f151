//! One reading of a file: its memory, its cancellation, and what it has to tell the caller.

use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;
use std::{panic, thread};

use crate::base::error::{Error, Result};
use crate::base::memory;
use crate::base::progress::Progress;

/// Below this, asking the system what it has would cost more than it could save.
const SMALL_BYTES: u64 = 2 << 20;
/// Left to the system for the allocations that are too small to count.
const MARGIN_BYTES: u64 = 6 << 20;

/// More items than a usual record adds to a list.
pub(super) const FEW: usize = 64;

/// It fails only once the reading has halted: is cancelled, or out of memory. That holds from then on, and
/// the [`verdict`](Reading::verdict) says which. So a reader may turn the failure into any other, or go
/// on without the texture that did not fit.
pub(super) type Step<T = ()> = Result<T>;

pub(super) struct Reading {
    progress: Progress,
    limit_bytes: Option<u64>,
    ledger: Mutex<Ledger>,
    refusal: OnceLock<String>,
    warnings: Mutex<Vec<String>>,
    has_seen_colors: AtomicBool,
}

#[derive(Default)]
struct Ledger {
    held_bytes: u64,
    /// What the system had to spare when it was last asked, and what has been taken since.
    spare_bytes: Option<u64>,
    unasked_bytes: u64,
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Reading {
    pub fn new(limit_bytes: Option<u64>, progress: Progress) -> Self {
        let (ledger, refusal, warnings, has_seen_colors) = Default::default();
        Self { progress, limit_bytes, ledger, refusal, warnings, has_seen_colors }
    }

    pub fn warn(&self, warning: impl Into<String>) {
        if self.proceed().is_ok() {
            let warning = warning.into();
            log::warn!("{warning}");
            lock(&self.warnings).push(warning);
        }
    }

    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut lock(&self.warnings))
    }

    /// For a reader that passes over colours.
    pub fn see_colors(&self, are_there: bool) {
        if are_there {
            self.has_seen_colors.store(true, Relaxed);
        }
    }

    pub fn has_seen_colors(&self) -> bool {
        self.has_seen_colors.load(Relaxed)
    }

    #[inline]
    pub fn proceed(&self) -> Step {
        if self.progress.is_cancelled() || self.refusal.get().is_some() {
            Err(Error::cancelled())
        } else {
            Ok(())
        }
    }

    /// Why the reading has halted, if it has.
    pub fn verdict(&self) -> Result<()> {
        self.progress.check()?;
        self.refusal.get().map_or(Ok(()), |refusal| Err(Error::out_of_memory(refusal)))
    }

    /// Comes before an allocation of this size.
    pub fn take(&self, size_bytes: usize) -> Step {
        self.proceed()?;
        let (mut ledger, size_bytes) = (lock(&self.ledger), size_bytes as u64);
        let unasked_bytes = ledger.unasked_bytes.saturating_add(size_bytes);
        // Others take memory too, so an answer is trusted for only a part of it.
        if unasked_bytes > ledger.spare_bytes.map_or(SMALL_BYTES, |spare| spare / 4) {
            self.ask_system(&mut ledger);
        }
        if size_bytes > self.room_in(&ledger) {
            return Err(self.refuse_in(&ledger, size_bytes));
        }
        ledger.held_bytes = ledger.held_bytes.saturating_add(size_bytes);
        ledger.unasked_bytes = ledger.unasked_bytes.saturating_add(size_bytes);
        Ok(())
    }

    /// Follows a decoder's own allocation, which the system has thus granted.
    pub fn take_allocated(&self, size_bytes: usize) -> Step {
        let mut ledger = lock(&self.ledger);
        ledger.held_bytes = ledger.held_bytes.saturating_add(size_bytes as u64);
        ledger.unasked_bytes = ledger.unasked_bytes.saturating_add(size_bytes as u64);
        if self.limit_bytes.is_some_and(|limit| ledger.held_bytes > limit) {
            return Err(self.refuse_in(&ledger, 0));
        }
        self.proceed()
    }

    pub fn release(&self, size_bytes: usize) {
        let mut ledger = lock(&self.ledger);
        ledger.held_bytes = ledger.held_bytes.saturating_sub(size_bytes as u64);
    }

    /// Says that all but so much has been freed.
    pub fn settle(&self, held_bytes: usize) {
        lock(&self.ledger).held_bytes = held_bytes as u64;
    }

    /// Takes memory until the result is dropped.
    pub fn hold(&self, size_bytes: usize) -> Step<Held<'_>> {
        self.take(size_bytes).map(|()| Held(self, size_bytes))
    }

    /// What a failed attempt has taken is released.
    pub fn attempt<T, E>(&self, work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        let before = lock(&self.ledger).held_bytes;
        work().inspect_err(|_| lock(&self.ledger).held_bytes = before)
    }

    /// For a decoder that keeps to a limit by itself.
    pub fn room_bytes(&self) -> u64 {
        let mut ledger = lock(&self.ledger);
        if ledger.spare_bytes.is_none() {
            self.ask_system(&mut ledger);
        }
        self.room_in(&ledger)
    }

    /// For such a decoder that has run into it.
    pub fn refuse(&self) -> Error {
        let ledger = lock(&self.ledger);
        self.refuse_in(&ledger, self.room_in(&ledger).saturating_add(1))
    }

    fn ask_system(&self, ledger: &mut Ledger) {
        // A given limit overrules the machine's, but an allocation past `ulimit -v` would abort.
        let counts = self.limit_bytes.is_none() || memory::counts_addresses();
        let spare = counts.then(memory::available).flatten();
        ledger.spare_bytes =
            Some(spare.map_or(u64::MAX, |spare| spare.saturating_sub(MARGIN_BYTES)));
        ledger.unasked_bytes = 0;
    }

    fn room_in(&self, ledger: &Ledger) -> u64 {
        let left =
            |most: Option<u64>, used| most.map_or(u64::MAX, |most| most.saturating_sub(used));
        left(self.limit_bytes, ledger.held_bytes)
            .min(left(ledger.spare_bytes, ledger.unasked_bytes))
    }

    #[cold]
    fn refuse_in(&self, ledger: &Ledger, size_bytes: u64) -> Error {
        let needed = ledger.held_bytes.saturating_add(size_bytes);
        let (source, most) = match self.limit_bytes {
            Some(limit) if needed > limit => ("the limit is", limit),
            _ => {
                let room = self.room_in(ledger).min(size_bytes.saturating_sub(1));
                ("the machine can spare", ledger.held_bytes.saturating_add(room))
            }
        };
        self.refusal.get_or_init(|| {
            format!(
                "reading it needs at least {} MiB of memory, but {source} {} MiB; \
                 use more memory, or a smaller mesh",
                needed.div_ceil(1 << 20),
                most >> 20
            )
        });
        Error::cancelled()
    }

    /// Takes the memory for `more` items, unless the list has it already.
    #[inline]
    pub fn make_room<T>(&self, list: &mut Vec<T>, more: usize) -> Step {
        if list.capacity() - list.len() >= more { Ok(()) } else { self.grow(list, more) }
    }

    /// A long list grows by an eighth, since doubling would refuse much that fits.
    #[cold]
    fn grow<T>(&self, list: &mut Vec<T>, more: usize) -> Step {
        let more = more.max(list.len() / 8).max(list.len().min(1 << 12));
        let size_bytes = (more - (list.capacity() - list.len())).saturating_mul(size_of::<T>());
        self.take(size_bytes)?;
        list.try_reserve_exact(more).map_err(|_| {
            self.release(size_bytes);
            self.refuse_in(&lock(&self.ledger), size_bytes as u64)
        })
    }

    /// For a list that is in use, and gets a few items at a time.
    #[inline]
    pub fn keep_room<T>(&self, list: &mut Vec<T>) -> Step {
        if list.is_empty() { Ok(()) } else { self.make_room(list, FEW) }
    }

    #[inline]
    pub fn push<T>(&self, list: &mut Vec<T>, item: T) -> Step {
        self.proceed()?;
        self.make_room(list, 1).map(|()| list.push(item))
    }

    pub fn collect<T>(&self, items: impl ExactSizeIterator<Item = T>) -> Step<Vec<T>> {
        let mut list = Vec::new();
        self.make_room(&mut list, items.len())?;
        list.extend(items);
        Ok(list)
    }

    /// For a list whose memory has been taken.
    pub fn free<T>(&self, list: Vec<T>) {
        self.release(list.capacity() * size_of::<T>());
    }

    /// Runs a decoder that cannot be interrupted. With much to do it gets a thread, which a halt leaves to
    /// finish by itself.
    pub fn outwait<T: Send + 'static>(
        &self,
        bytes: &[u8],
        decode: impl Fn(&[u8]) -> T + Copy + Send + 'static,
    ) -> Step<T> {
        /// Less than this is decoded in a moment.
        const LEAST_BYTES: usize = 512 << 10;
        const PATIENCE: Duration = Duration::from_millis(20);
        // A thread's own heap would take addresses that were counted for the decoder.
        if bytes.len() < LEAST_BYTES || memory::counts_addresses() {
            return Ok(decode(bytes));
        }
        let _held = self.hold(bytes.len())?;
        let (copy, (sender, ended)) = (bytes.to_vec(), mpsc::channel::<()>());
        let work = move || {
            let _sender = sender;
            decode(&copy)
        };
        let Ok(worker) = thread::Builder::new().spawn(work) else { return Ok(decode(bytes)) };
        while ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
            self.proceed()?;
        }
        Ok(worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
    }

    /// A source that fails once the reading has halted.
    pub fn watch<R>(&self, source: R) -> Watched<'_, R> {
        Watched(self, source)
    }
}

pub(super) struct Held<'a>(&'a Reading, usize);

impl Drop for Held<'_> {
    fn drop(&mut self) {
        self.0.release(self.1);
    }
}

pub(super) struct Watched<'a, R>(&'a Reading, R);

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.proceed().map_err(io::Error::other)?;
        self.1.read(buffer)
    }
}

impl<R: BufRead> BufRead for Watched<'_, R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.0.proceed().map_err(io::Error::other)?;
        self.1.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.1.consume(amount);
    }
}

impl<R: Seek> Seek for Watched<'_, R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.1.seek(to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_decoder_is_waited_for_until_the_reading_is_cancelled() {
        static RELEASE: std::sync::Barrier = std::sync::Barrier::new(2);
        let (progress, bytes) = (Progress::new(), vec![0; 1 << 20]);
        let reading = Reading::new(None, progress.clone());
        assert_eq!(reading.outwait(&bytes, <[u8]>::len).unwrap(), bytes.len());
        let canceller = thread::spawn(move || {
            RELEASE.wait();
            progress.cancel();
        });
        // It starts the cancellation, and ends only after that has been noticed.
        assert!(reading.outwait(&bytes, |_| [RELEASE.wait(), RELEASE.wait()].len()).is_err());
        canceller.join().unwrap();
        RELEASE.wait();
    }
}
