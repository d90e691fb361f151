//! The buffers that all chunks of all windows share.

use super::chunk::{Pair, TriangleSetup};
use crate::base::error::Result;
use crate::shaders::methods::thesis::{COUNTERS, GROUP_SIZE, PAIR_COUNT, SCAN_RUN, STARTS_HEAD};
use crate::vulkan::{Buffer, Count, Groups, Recorder};

/// The values that one workgroup of the scan takes.
pub(super) const SCAN_GROUP: u32 = SCAN_RUN * GROUP_SIZE;

pub(super) struct Buffers {
    pub triangles: Buffer<TriangleSetup>,
    /// These two have a spare last element for the scan's total.
    pub counts: Buffer<u32>,
    pub pairs: Buffer<Pair>,
    pub marks: Buffer<u32>,
    pub sums: Buffer<u32>,
    pub starts: Buffer<u32>,
    pub counters: Buffer<u32>,
}

impl Buffers {
    /// For at most so many of each.
    pub fn new(
        recorder: &mut Recorder,
        triangles: usize,
        pairs: usize,
        tiles: usize,
    ) -> Result<Self> {
        Ok(Self {
            triangles: recorder.buffer("triangles", triangles)?,
            counts: recorder.buffer("counts", triangles + 1)?,
            pairs: recorder.buffer("pairs", pairs)?,
            marks: recorder.buffer("marks", pairs + 1)?,
            sums: recorder
                .buffer("scan sums", triangles.max(pairs).div_ceil(SCAN_GROUP as usize))?,
            starts: recorder.buffer("tile starts", STARTS_HEAD as usize + tiles.min(pairs) + 1)?,
            counters: recorder.buffer("counters", COUNTERS as usize)?,
        })
    }

    /// The workgroups for the pairs that the scan has counted.
    pub fn groups_for_pairs(
        &self,
        recorder: &mut Recorder,
        most_items: usize,
        items_per_group: u32,
    ) -> Result<Groups> {
        let counters = &self.counters;
        recorder.groups_for(Count {
            counters,
            index: PAIR_COUNT,
            most_items,
            items_per_group,
            steps_per_item: 1,
        })
    }
}
