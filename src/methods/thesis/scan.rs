//! An exclusive prefix sum of any length: reduce, scan the sums in the same way, then spread.

use bytemuck::{Pod, Zeroable};

use crate::base::error::Result;
use crate::shaders::methods::thesis::{SCAN_REDUCE, SCAN_RUN, SCAN_SPREAD, SCAN_TOP};
use crate::vulkan::{Buffer, Launch, Recorder};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    count: u32,
    run_count: u32,
}

/// Replaces each element by the sum of those before it. The last element, which must exist, is
/// thus never read and gets the total, which is also returned.
pub(super) fn exclusive_scan(recorder: &mut Recorder, values: &mut Buffer<u32>) -> Result<usize> {
    scan_level(recorder, values)?;
    Ok(recorder.download_one(values, values.len() - 1)? as usize)
}

fn scan_level(recorder: &mut Recorder, values: &Buffer<u32>) -> Result<()> {
    let count = values.len() as u32 - 1;
    let push = Push { count, run_count: count.div_ceil(SCAN_RUN).max(1) };
    let launch = Launch::threads(push.run_count as usize).steps(SCAN_RUN as usize);
    if push.run_count == 1 {
        return recorder.dispatch(&SCAN_TOP, &[values], &push, launch);
    }
    let sums = recorder.buffer("scan sums", push.run_count as usize + 1)?;
    recorder.dispatch(&SCAN_REDUCE, &[values, &sums], &push, launch)?;
    scan_level(recorder, &sums)?;
    recorder.dispatch(&SCAN_SPREAD, &[values, &sums], &push, launch)
}
