//! Timestamp queries, which divide a submission's time among its stages.

use std::sync::Arc;
use std::time::Duration;

use ash::vk;

use super::device::LogicalDevice;
use super::failure::OrFail;
use super::owned::Owned;
use crate::base::error::Result;
use crate::base::profile::Profile;

/// More than a submission has stages; a full pool only brings the submission forward.
const CAPACITY: u32 = 64;

pub(super) struct Timer {
    pool: Owned<vk::QueryPool>,
    /// Stage `i` runs from timestamp `i` to timestamp `i + 1`.
    stages: Vec<&'static str>,
    device: Arc<LogicalDevice>,
}

impl Timer {
    /// `None` if the queue has no timestamps.
    pub fn new(device: &Arc<LogicalDevice>) -> Result<Option<Self>> {
        if device.queue_family.timestamp_bits == 0 {
            return Ok(None);
        }
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::TIMESTAMP)
            .query_count(CAPACITY);
        // SAFETY: the info is complete, and submissions end before the pool can be dropped.
        let pool = unsafe { Owned::new(device, device.raw.create_query_pool(&info, None)) }?;
        Ok(Some(Self { pool, stages: Vec::new(), device: Arc::clone(device) }))
    }

    /// Whether another stage can be started and ended.
    pub fn has_room(&self) -> bool {
        self.stages.len() + 2 <= CAPACITY as usize
    }

    /// # Safety
    /// `commands` is recording, and there is room.
    pub unsafe fn start_stage(&mut self, commands: vk::CommandBuffer, stage: &'static str) {
        // SAFETY: promised by the caller; the first stage resets the queries for the rest.
        unsafe {
            if self.stages.is_empty() {
                self.device.raw.cmd_reset_query_pool(commands, *self.pool, 0, CAPACITY);
            }
            self.stamp(commands);
        }
        self.stages.push(stage);
    }

    /// Records the time at which all earlier commands are done.
    ///
    /// # Safety
    /// `commands` is recording, and this is called once after the last `start_stage`.
    pub unsafe fn stamp(&self, commands: vk::CommandBuffer) {
        let (after, query) = (vk::PipelineStageFlags::BOTTOM_OF_PIPE, self.stages.len() as u32);
        // SAFETY: the query was reset in this command buffer and not yet written.
        unsafe { self.device.raw.cmd_write_timestamp(commands, after, *self.pool, query) };
    }

    /// # Safety
    /// The commands with the timestamps have run.
    pub unsafe fn book(&self, profile: &mut Profile) -> Result<()> {
        let mut ticks = vec![0_u64; self.stages.len() + 1];
        let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
        // SAFETY: all these queries were written, so the wait ends.
        unsafe { self.device.raw.get_query_pool_results(*self.pool, 0, &mut ticks, flags) }
            .or_fail("read the timestamps")?;
        let bits = self.device.queue_family.timestamp_bits;
        let tick_ns = self.device.physical.limits.timestamp_period;
        for (stage, ends) in self.stages.iter().zip(ticks.windows(2)) {
            profile.add(stage, elapsed(ends[0], ends[1], bits, tick_ns));
        }
        Ok(())
    }

    pub fn clear(&mut self) {
        self.stages.clear();
    }
}

/// The counter wraps at `valid_bits`.
pub(super) fn elapsed(start: u64, end: u64, valid_bits: u32, tick_ns: f32) -> Duration {
    let ticks = end.wrapping_sub(start) & (u64::MAX >> (64 - valid_bits));
    Duration::from_nanos((ticks as f64 * f64::from(tick_ns)) as u64)
}
