//! An exclusive prefix sum of any length: reduce, scan the sums in the same way, then spread.

use bytemuck::{Pod, Zeroable};

use crate::error::Result;
use crate::shaders::thesis::{SCAN_REDUCE, SCAN_RUN, SCAN_SPREAD, SCAN_TOP};
use crate::vulkan::{Buffer, Job, Launch};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    count: u32,
    run_count: u32,
}

/// Replaces each element by the sum of those before it. The last element, which must exist, is
/// thus never read and gets the total, which is also returned.
pub(super) fn exclusive_scan(job: &mut Job, values: &mut Buffer<u32>) -> Result<usize> {
    scan_level(job, values)?;
    Ok(job.download_one(values, values.len() - 1)? as usize)
}

fn scan_level(job: &mut Job, values: &Buffer<u32>) -> Result<()> {
    let count = values.len() as u32 - 1;
    let push = Push { count, run_count: count.div_ceil(SCAN_RUN).max(1) };
    let launch = Launch::threads(push.run_count as usize).steps(SCAN_RUN as usize);
    if push.run_count == 1 {
        return job.dispatch(&SCAN_TOP, &[values], &push, launch);
    }
    let sums = job.buffer("scan sums", push.run_count as usize + 1)?;
    job.dispatch(&SCAN_REDUCE, &[values, &sums], &push, launch)?;
    scan_level(job, &sums)?;
    job.dispatch(&SCAN_SPREAD, &[values, &sums], &push, launch)
}
