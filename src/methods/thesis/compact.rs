//! Stream compaction on the device: a scan ranks the set marks, and each goes to its rank.

use super::scan::exclusive_scan;
use crate::error::Result;
use crate::shaders::thesis::COMPACT;
use crate::vulkan::{Buffer, Job, Launch};

/// The indices of the marks that are 1, then the number of marks, so that neighbours bound a
/// tile's pairs. `marks` has a spare last element.
pub(super) fn compact(job: &mut Job, mut marks: Buffer<u32>) -> Result<Buffer<u32>> {
    let set_marks = exclusive_scan(job, &mut marks)?;
    let starts = job.buffer("tile starts", set_marks + 1)?;
    let mark_count = marks.len() as u32 - 1;
    job.dispatch(&COMPACT, &[&marks, &starts], &mark_count, Launch::threads(marks.len()))?;
    Ok(starts)
}
