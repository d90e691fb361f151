//! Stream compaction on the device: a scan ranks the set marks, and each goes to its rank.

use super::scan::exclusive_scan;
use crate::base::error::Result;
use crate::shaders::methods::thesis::COMPACT;
use crate::vulkan::{Buffer, Launch, Recorder};

/// The indices of the marks that are 1, then the number of marks, so that neighbours bound a
/// tile's pairs. `marks` has a spare last element.
pub(super) fn compact(recorder: &mut Recorder, mut marks: Buffer<u32>) -> Result<Buffer<u32>> {
    let set_marks = exclusive_scan(recorder, &mut marks)?;
    let starts = recorder.buffer("tile starts", set_marks + 1)?;
    let mark_count = marks.len() as u32 - 1;
    recorder.dispatch(&COMPACT, &[&marks, &starts], &mark_count, Launch::threads(marks.len()))?;
    Ok(starts)
}
