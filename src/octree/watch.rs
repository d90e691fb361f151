//! Counting finished towers, and calling a halt when the job is cancelled or its tree too large.

use std::borrow::Cow;
use std::io;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use super::TowerTree;
use super::spill::{Blocks, Spill};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;

/// Once it calls a halt, towers are skipped, and whoever made it must discard the result.
#[derive(Clone, Debug)]
pub(crate) struct Watch {
    progress: Progress,
    /// Of the blocks in memory.
    bytes: Arc<AtomicU64>,
    most_bytes: u64,
    /// As many as have room for their own memory.
    pub most_threads: usize,
    /// With one, no tree is too large: further blocks go there.
    spill: Option<Arc<Spill>>,
    failure: Arc<OnceLock<io::Error>>,
}

impl Default for Watch {
    fn default() -> Self {
        Self::new(Progress::new(), u64::MAX, None)
    }
}

impl Watch {
    pub fn new(progress: Progress, most_bytes: u64, spill: Option<Arc<Spill>>) -> Self {
        Self {
            progress,
            bytes: Arc::default(),
            most_bytes,
            most_threads: usize::MAX,
            spill,
            failure: Arc::default(),
        }
    }

    pub fn count_towers(&self, towers: usize) {
        self.progress.advance(towers as u64);
    }

    pub(super) fn keep(&self, blocks: &mut Blocks) {
        let bytes = 8 * blocks.len() as u64;
        let held = self.bytes.fetch_add(bytes, Relaxed) + bytes;
        if let Some(spill) = self.spill.as_ref().filter(|_| held > self.most_bytes) {
            self.bytes.fetch_sub(bytes, Relaxed);
            self.or_halt(blocks.move_to(spill));
        }
    }

    /// Takes the words out of a tree that it has kept, and that becomes part of another.
    pub(super) fn take_back(&self, tree: &mut TowerTree) -> Option<Vec<u64>> {
        if !matches!(tree.blocks, Blocks::Spilled { .. }) {
            self.bytes.fetch_sub(8 * tree.blocks.len() as u64, Relaxed);
        }
        match &mut tree.blocks {
            Blocks::Held(words) => Some(std::mem::take(words)),
            other => self.or_halt(other.read()).map(Cow::into_owned),
        }
    }

    fn or_halt<T>(&self, result: io::Result<T>) -> Option<T> {
        result.map_err(|cause| self.failure.set(cause)).ok()
    }

    /// The size that the tree has reached, if that is too much.
    pub fn excess(&self) -> Option<u64> {
        Some(self.bytes.load(Relaxed))
            .filter(|&bytes| bytes > self.most_bytes && self.spill.is_none())
    }

    /// Fails if it was cancelled, or the disk has.
    pub fn check(&self) -> Result<()> {
        self.progress.check()?;
        self.failure
            .get()
            .map_or(Ok(()), |cause| Err(Error::io("keep the octree on the disk", cause)))
    }

    pub fn halted(&self) -> bool {
        self.progress.is_cancelled() || self.excess().is_some() || self.failure.get().is_some()
    }
}
