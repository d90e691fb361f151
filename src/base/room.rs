//! A memory limit, and what has been set aside of it.

use std::sync::OnceLock;

use super::error::{Error, Result};
use super::memory;

/// The program, its stacks and its small allocations.
pub(crate) const BASE_BYTES: u64 = 12 << 20;
/// Below this, asking the system what it has would cost more than it could save.
const SMALL_BYTES: u64 = 16 << 20;
pub(crate) const ADVICE: &str = "a smaller grid, or more memory";

/// Without a limit of its own, it has what the machine can spare when that first matters.
#[derive(Clone, Debug, Default)]
pub(crate) struct Room {
    given: Option<u64>,
    found: OnceLock<u64>,
    counts_addresses: OnceLock<bool>,
    /// In use before the work starts.
    resident: u64,
    reserved: u64,
}

impl Room {
    /// For work on something that takes `held` bytes.
    pub fn new(limit: Option<u64>, held: u64) -> Self {
        let resident = BASE_BYTES + held;
        Self { given: limit, resident, reserved: resident, ..Self::default() }
    }

    pub fn limit(&self) -> u64 {
        let find = || memory::available().map_or(u64::MAX, |spare| spare + self.resident);
        self.given.unwrap_or_else(|| *self.found.get_or_init(find))
    }

    pub fn spare(&self) -> u64 {
        self.limit().saturating_sub(self.reserved)
    }

    pub fn fits(&self, bytes: u64) -> bool {
        (self.given.is_none() && bytes < SMALL_BYTES)
            || self.reserved.saturating_add(bytes) <= self.limit()
    }

    /// Whether so many bytes may be kept merely to save time: they leave two thirds for the work.
    pub fn can_keep(&self, bytes: u64) -> bool {
        self.fits(3 * bytes)
    }

    /// Whether addresses count, as under `ulimit -v`, and not only the memory behind them.
    pub fn counts_addresses(&self) -> bool {
        self.given.is_none() && *self.counts_addresses.get_or_init(memory::counts_addresses)
    }

    pub fn reserve(&mut self, bytes: u64) {
        self.reserved += bytes;
    }

    /// With so many more bytes, which have been allocated by now.
    pub fn holding(&self, bytes: u64) -> Self {
        // What the machine has to spare, if it is asked only later, is then without them.
        let resident = self.resident + if self.found.get().is_none() { bytes } else { 0 };
        Self { resident, reserved: self.reserved + bytes, ..self.clone() }
    }

    pub fn release(&mut self, bytes: u64) {
        self.reserved -= bytes;
    }

    /// Fails with a [`refusal`](Self::refusal) unless `bytes` more fit.
    pub fn check(&self, claim: &str, bytes: u64) -> Result<()> {
        if self.fits(bytes) { Ok(()) } else { Err(self.refusal(claim, bytes)) }
    }

    /// `claim` is followed by the total with `bytes` more.
    pub fn refusal(&self, claim: &str, bytes: u64) -> Error {
        self.refusal_with(claim, bytes, ADVICE)
    }

    /// `advice` completes "use …".
    pub fn refusal_with(&self, claim: &str, bytes: u64, advice: &str) -> Error {
        let source = if self.given.is_some() { "the limit is" } else { "the machine can spare" };
        Error::out_of_memory(format!(
            "{claim} {} MiB of memory, but {source} {} MiB; use {advice}",
            self.reserved.saturating_add(bytes).div_ceil(1 << 20),
            self.limit() >> 20
        ))
    }
}
