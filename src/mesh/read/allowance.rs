//! The limit on what all the compressed pieces of one file may unpack to.

use std::cell::Cell;

use super::gzip::MAX_UNPACKED_BYTES;
use crate::base::error::{Error, Result};

#[derive(Default)]
pub(super) struct Allowance {
    spent_bytes: Cell<u64>,
}

impl Allowance {
    pub fn left_bytes(&self) -> u64 {
        MAX_UNPACKED_BYTES - self.spent_bytes.get()
    }

    /// Comes before the allocation. `place` says what is being unpacked.
    pub fn spend(&self, size_bytes: u64, place: &str) -> Result<()> {
        if size_bytes > self.left_bytes() {
            return Err(exceeded(place));
        }
        self.spent_bytes.set(self.spent_bytes.get() + size_bytes);
        Ok(())
    }
}

pub(super) fn exceeded(place: &str) -> Error {
    let limit_gib = MAX_UNPACKED_BYTES >> 30;
    Error::limit(format!("{place}: the file unpacks to more than the limit of {limit_gib} GiB"))
}
