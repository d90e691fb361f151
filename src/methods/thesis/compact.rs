//! Stream compaction on the device: a scan ranks the set marks, and each goes to its rank.

use super::buffers::Buffers;
use super::scan::scan_marks;
use crate::base::error::Result;
use crate::shaders::methods::thesis::COMPACT;
use crate::vulkan::{Groups, Recorder};

/// Lists the indices of the marks that are 1, then the number of marks, so that neighbours bound a
/// tile's pairs. `threads` has one for each pair.
pub(super) fn compact(
    recorder: &mut Recorder,
    buffers: &Buffers,
    most_pairs: usize,
    threads: &Groups,
) -> Result<()> {
    scan_marks(recorder, buffers, most_pairs)?;
    recorder.fill(&buffers.starts, 0)?;
    recorder.dispatch_indirect(
        &COMPACT,
        &[&buffers.marks, &buffers.starts, &buffers.counters],
        &(),
        threads,
    )
}
