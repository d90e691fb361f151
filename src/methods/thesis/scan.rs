//! An exclusive prefix sum: each workgroup's values are summed, those sums scanned, and spread again.
//!
//! It replaces each element by the sum of those before it, and appends the total.

use super::buffers::{Buffers, SCAN_GROUP};
use crate::base::error::Result;
use crate::shaders::methods::thesis::{
    PAIR_COUNT, SCAN_REDUCE, SCAN_RUN, SCAN_SPREAD, SCAN_TOP, TILE_COUNT,
};
use crate::vulkan::{Bindable, Launch, Recorder};

/// Turns the triangles' counts into offsets. Their total is the number of pairs.
pub(super) fn scan_counts(recorder: &mut Recorder, buffers: &Buffers, count: usize) -> Result<()> {
    let bound: [&dyn Bindable; 3] = [&buffers.counts, &buffers.sums, &buffers.counters];
    let push = [0, count as u32, PAIR_COUNT];
    let launch = Launch::threads(count.div_ceil(SCAN_RUN as usize)).steps(SCAN_RUN as usize);
    recorder.dispatch(&SCAN_REDUCE, &bound, &push, launch)?;
    recorder.dispatch(&SCAN_TOP, &bound, &push, Launch::threads(1))?;
    recorder.dispatch(&SCAN_SPREAD, &bound, &push, launch)
}

/// Turns the pairs' marks into ranks.
pub(super) fn scan_marks(
    recorder: &mut Recorder,
    buffers: &Buffers,
    most_pairs: usize,
) -> Result<()> {
    let bound: [&dyn Bindable; 3] = [&buffers.marks, &buffers.sums, &buffers.counters];
    let push = [PAIR_COUNT, 0, TILE_COUNT];
    let groups = buffers.groups_for_pairs(recorder, most_pairs, SCAN_GROUP)?;
    recorder.dispatch_indirect(&SCAN_REDUCE, &bound, &push, &groups)?;
    recorder.dispatch(&SCAN_TOP, &bound, &push, Launch::threads(1))?;
    recorder.dispatch_indirect(&SCAN_SPREAD, &bound, &push, &groups)
}
