//! Marks the first of each tile's sorted pairs.

use super::buffers::Buffers;
use crate::base::error::Result;
use crate::shaders::methods::thesis::MARK;
use crate::vulkan::{Groups, Recorder};

/// `threads` has one for each pair.
pub(super) fn mark_unique_tiles(
    recorder: &mut Recorder,
    buffers: &Buffers,
    threads: &Groups,
) -> Result<()> {
    recorder.dispatch_indirect(
        &MARK,
        &[&buffers.pairs, &buffers.marks, &buffers.counters],
        &(),
        threads,
    )
}
