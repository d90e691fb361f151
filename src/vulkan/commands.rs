//! The queue, and the submissions that are being recorded or run.
//!
//! A barrier precedes every command, so commands take effect in order. The host goes on while the
//! device works, and waits only for a result, or when it is too far ahead.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use ash::prelude::VkResult;
use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stages};

use super::buffer::Bindable;
use super::device::LogicalDevice;
use super::failure::OrFail;
use super::submission::{DEVICE_WRITES, Submission};
use crate::base::error::Result;
use crate::base::profile::Profile;

/// A point in the stream of commands: the number of submissions up to there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ticket(u64);

pub(super) struct Commands {
    pub current: Submission,
    /// Oldest first.
    pending: VecDeque<Submission>,
    spare: Vec<Submission>,
    /// How many may be pending while the host goes on. They hold their buffers.
    pub most_pending: usize,
    submitted: u64,
    queue: vk::Queue,
    device: Arc<LogicalDevice>,
    #[cfg(test)]
    pub omit_barriers: bool,
}

impl Commands {
    pub fn new(device: &Arc<LogicalDevice>, timestamps: bool) -> Result<Self> {
        Ok(Self {
            current: Submission::new(device, timestamps)?,
            pending: VecDeque::new(),
            spare: Vec::new(),
            most_pending: 1,
            submitted: 0,
            // SAFETY: the device has one queue of this family.
            queue: unsafe { device.raw.get_device_queue(device.queue_family.index, 0) },
            device: Arc::clone(device),
            #[cfg(test)]
            omit_barriers: false,
        })
    }

    /// Prepares for one command that uses `buffers` and costs `steps`, and returns the command
    /// buffer to record it in. What came before is submitted first if the command would not fit.
    pub fn next(
        &mut self,
        stage: &'static str,
        buffers: &[&dyn Bindable],
        steps: u64,
        profile: &mut Profile,
    ) -> Result<vk::CommandBuffer> {
        if !self.current.has_room(stage, buffers.len(), steps) {
            self.flush(profile)?;
        }
        if self.device.instance.device_lost.load(Ordering::Relaxed) {
            return Err(vk::Result::ERROR_DEVICE_LOST).or_fail("run commands");
        }
        self.current.enter(stage)?;
        let reads = Access::SHADER_READ | Access::TRANSFER_READ | Access::INDIRECT_COMMAND_READ;
        self.barrier(self.current.device_stages(), DEVICE_WRITES | reads);
        self.current.steps += steps;
        self.current.in_use.extend(buffers.iter().map(|buffer| Arc::clone(buffer.raw())));
        Ok(self.current.buffer)
    }

    /// The point after all that has been recorded.
    pub fn ticket(&self) -> Ticket {
        Ticket(self.submitted + u64::from(self.current.stage.is_some()))
    }

    /// Hands the device what has been recorded.
    pub fn flush(&mut self, profile: &mut Profile) -> Result<()> {
        let Some(stage) = self.current.stage else { return Ok(()) };
        // A fence alone does not make the device's writes visible to the host.
        self.barrier(Stages::HOST, Access::HOST_READ | Access::HOST_WRITE);
        // SAFETY: it has a stage, so it is recording.
        unsafe { self.current.end() }?;
        // Commands that the layer objects to might crash the driver.
        self.device.instance.messages.check()?;

        let has_timer = self.current.timer.is_some();
        let next = self.spare.pop().map_or_else(|| Submission::new(&self.device, has_timer), Ok)?;
        let (start, Submission { buffer, fence, .. }) = (Instant::now(), &self.current);
        let info = vk::SubmitInfo::default().command_buffers(std::slice::from_ref(buffer));
        // SAFETY: the buffer is executable, all it uses is held, and the fence is unsignalled.
        self.or_lose(unsafe { self.device.raw.queue_submit(self.queue, &[info], **fence) })?;
        self.pending.push_back(std::mem::replace(&mut self.current, next));
        self.submitted += 1;
        profile.traffic.submissions += 1;
        if !has_timer {
            self.retire(self.pending.len(), profile)?;
            profile.add(stage, start.elapsed());
        } else if self.pending.len() > self.most_pending {
            // Waiting for half of them keeps the device busy, and the waits few.
            self.retire(self.pending.len() / 2, profile)?;
        }
        Ok(())
    }

    /// Waits until the commands up to a point have run.
    pub fn wait_for(&mut self, Ticket(point): Ticket, profile: &mut Profile) -> Result<()> {
        if point > self.submitted {
            self.flush(profile)?;
        }
        self.retire(self.pending.len().saturating_sub((self.submitted - point) as usize), profile)
    }

    /// Forgets what has been recorded, and lets what has been submitted run out.
    pub fn discard(&mut self, profile: &mut Profile) -> Result<()> {
        let drained = self.retire(self.pending.len(), profile);
        self.most_pending = 1;
        // SAFETY: the current one is never pending.
        drained.and(unsafe { self.current.reset() })
    }

    /// Waits for the oldest submissions, books their time, and lets go of their buffers.
    fn retire(&mut self, count: usize, profile: &mut Profile) -> Result<()> {
        if count == 0 {
            return Ok(());
        }
        let fences: Vec<_> = self.pending.iter().take(count).map(|older| *older.fence).collect();
        let start = Instant::now();
        // SAFETY: the fences are alive, and have been submitted.
        let mut result =
            self.or_lose(unsafe { self.device.raw.wait_for_fences(&fences, true, u64::MAX) });
        // This is part of the wait, since lavapipe finishes all its work before it tells a timestamp.
        let mut timers = self.pending.iter().take(count).flat_map(|done| &done.timer);
        // SAFETY: their commands have run.
        result = result.and_then(|()| timers.try_for_each(|timer| unsafe { timer.book(profile) }));
        profile.traffic.waits += 1;
        profile.traffic.waited += start.elapsed();
        for mut done in self.pending.drain(..count) {
            // SAFETY: it has run, or else the device is lost and nothing counts as pending.
            result = result.and(unsafe { done.reset() });
            self.spare.push(done);
        }
        result.and(self.device.instance.messages.check())
    }

    fn or_lose(&self, result: VkResult<()>) -> Result<()> {
        result.or_fail("run commands").inspect_err(|_| {
            self.device.instance.device_lost.store(true, Ordering::Relaxed);
            // SAFETY: no other thread has the one queue. If this fails too the device is lost, and
            // then nothing counts as pending.
            let _ = unsafe { self.device.raw.device_wait_idle() };
        })
    }

    fn barrier(&self, stages: Stages, access: Access) {
        #[cfg(test)]
        if self.omit_barriers {
            return;
        }
        // SAFETY: both callers have it recording, and the stages support the accesses.
        unsafe { self.current.barrier(stages, access) };
    }
}

impl Drop for Commands {
    fn drop(&mut self) {
        // Only a panic leaves work pending, and there is then no one to tell of a failure.
        let _ = self.retire(self.pending.len(), &mut Profile::default());
    }
}
