//! Counting finished towers, and calling a halt when the job is cancelled or its tree too large.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::TowerTree;
use crate::base::progress::Progress;

/// Once it calls a halt, towers are skipped, and whoever made it must discard the result.
#[derive(Clone, Debug)]
pub(crate) struct Watch {
    progress: Progress,
    bytes: Arc<AtomicU64>,
    most_bytes: u64,
}

impl Default for Watch {
    fn default() -> Self {
        Self::new(Progress::new(), u64::MAX)
    }
}

impl Watch {
    pub fn new(progress: Progress, most_bytes: u64) -> Self {
        Self { progress, bytes: Arc::default(), most_bytes }
    }

    pub(super) fn count(&self, tree: Option<&TowerTree>) {
        self.count_towers(1, tree.map_or(0, |tree| tree.masks.len() + tree.leaves.len()));
    }

    pub fn count_towers(&self, towers: usize, words: usize) {
        self.progress.advance(towers as u64);
        self.bytes.fetch_add(8 * words as u64, Relaxed);
    }

    /// The size that the tree has reached, if that is too much.
    pub fn excess(&self) -> Option<u64> {
        Some(self.bytes.load(Relaxed)).filter(|&bytes| bytes > self.most_bytes)
    }

    pub fn halted(&self) -> bool {
        self.progress.is_cancelled() || self.excess().is_some()
    }
}
