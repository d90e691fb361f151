//! What stops a repair: being cancelled, or running out of memory.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::base::error::Result;
use crate::base::progress::Progress;

pub(crate) struct Allowance<'a> {
    pub(super) progress: &'a Progress,
    fits: &'a (dyn Fn(u64) -> Result<()> + Sync),
    /// What all threads hold now.
    taken: AtomicU64,
}

impl<'a> Allowance<'a> {
    /// `fits` fails if so many more bytes would not fit.
    pub fn new(progress: &'a Progress, fits: &'a (dyn Fn(u64) -> Result<()> + Sync)) -> Self {
        Self { progress, fits, taken: AtomicU64::new(0) }
    }

    /// Fails if the work is cancelled, or so many more bytes would not fit.
    pub(super) fn check(&self, bytes: u64) -> Result<()> {
        self.progress.check()?;
        (self.fits)(self.taken.load(Relaxed) + bytes)
    }

    pub(super) fn loan(&self) -> Loan<'_> {
        Loan { allowance: self, taken: AtomicU64::new(0) }
    }
}

/// The memory of one piece of work, which is given back when that ends.
pub(super) struct Loan<'a> {
    allowance: &'a Allowance<'a>,
    taken: AtomicU64,
}

impl Loan<'_> {
    pub fn take(&self, bytes: u64) -> Result<()> {
        self.taken.fetch_add(bytes, Relaxed);
        self.allowance.taken.fetch_add(bytes, Relaxed);
        self.allowance.check(0)
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.allowance.taken.fetch_sub(*self.taken.get_mut(), Relaxed);
    }
}
