//! The command buffer and its queue.
//!
//! A barrier precedes every command, and every submission is waited for. So commands take effect
//! in order, and whenever other code runs the device is idle.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use ash::prelude::VkResult;
use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stages};

use super::buffer::{Bindable, RawBuffer};
use super::descriptors::Descriptors;
use super::device::LogicalDevice;
use super::failure::OrFail;
use super::owned::Owned;
use super::timer::Timer;
use crate::base::error::Result;
use crate::base::profile::Profile;

const DEVICE_WRITES: Access =
    Access::from_raw(Access::SHADER_WRITE.as_raw() | Access::TRANSFER_WRITE.as_raw());

pub(super) struct Commands {
    pub descriptors: Descriptors,
    pool: Owned<vk::CommandPool>,
    buffer: vk::CommandBuffer,
    queue: vk::Queue,
    fence: Owned<vk::Fence>,
    timer: Option<Timer>,
    /// The stage of the last command; `None` while nothing is being recorded.
    stage: Option<&'static str>,
    steps: u64,
    in_use: Vec<Arc<RawBuffer>>,
    device: Arc<LogicalDevice>,
    #[cfg(test)]
    pub omit_barriers: bool,
    #[cfg(test)]
    pub submissions: usize,
}

impl Commands {
    pub fn new(device: &Arc<LogicalDevice>, timestamps: bool) -> Result<Self> {
        let (raw, family) = (&device.raw, device.queue_family.index);
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(family);
        // SAFETY: the device has one queue of this family, and `submit` leaves nothing pending.
        let (pool, fence, queue) = unsafe {
            (
                Owned::new(device, raw.create_command_pool(&info, None))?,
                Owned::new(device, raw.create_fence(&Default::default(), None))?,
                raw.get_device_queue(family, 0),
            )
        };
        let info =
            vk::CommandBufferAllocateInfo::default().command_pool(*pool).command_buffer_count(1);
        // SAFETY: the pool is new, and frees the buffer when it is destroyed.
        let buffer =
            unsafe { raw.allocate_command_buffers(&info) }.or_fail("allocate a command buffer")?[0];
        Ok(Self {
            descriptors: Descriptors::new(device)?,
            pool,
            buffer,
            queue,
            fence,
            timer: if timestamps { Timer::new(device)? } else { None },
            stage: None,
            steps: 0,
            in_use: Vec::new(),
            device: Arc::clone(device),
            #[cfg(test)]
            omit_barriers: false,
            #[cfg(test)]
            submissions: 0,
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
        let can_time =
            self.stage == Some(stage) || self.timer.as_ref().is_some_and(Timer::has_room);
        if !can_time
            || !self.descriptors.has_room(buffers.len())
            || self.steps + steps > self.device.limits.submission_steps
        {
            self.submit(profile)?;
        }
        if self.stage.is_none() {
            self.check_not_lost()?;
            let info = vk::CommandBufferBeginInfo::default()
                .flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
            // SAFETY: the buffer is new, or was reset by `discard`.
            unsafe { self.device.raw.begin_command_buffer(self.buffer, &info) }
                .or_fail("start recording commands")?;
        }
        if self.stage.replace(stage) != Some(stage)
            && let Some(timer) = &mut self.timer
        {
            // SAFETY: the buffer is recording, and a full timer was emptied above.
            unsafe { timer.start_stage(self.buffer, stage) };
        }
        let reads = Access::SHADER_READ | Access::TRANSFER_READ | Access::INDIRECT_COMMAND_READ;
        self.barrier(self.device_stages(), DEVICE_WRITES | reads);
        self.steps += steps;
        self.in_use.extend(buffers.iter().map(|buffer| Arc::clone(buffer.raw())));
        Ok(self.buffer)
    }

    /// Runs what has been recorded, waits for it, and books its time.
    pub fn submit(&mut self, profile: &mut Profile) -> Result<()> {
        let Some(stage) = self.stage else { return Ok(()) };
        let result = self.execute(stage, profile);
        result.and(self.discard())
    }

    /// Forgets what has been recorded.
    pub fn discard(&mut self) -> Result<()> {
        (self.stage, self.steps) = (None, 0);
        self.timer.iter_mut().for_each(Timer::clear);
        // SAFETY: nothing is pending outside `execute`, and the sets die with the commands.
        let result = unsafe {
            let reset = self.device.raw.reset_command_pool(*self.pool, Default::default());
            reset.or_fail("reset the command buffer").and(self.descriptors.reset())
        };
        self.in_use.clear();
        result
    }

    fn execute(&mut self, stage: &'static str, profile: &mut Profile) -> Result<()> {
        // A fence alone does not make the device's writes visible to the host.
        self.barrier(Stages::HOST, Access::HOST_READ | Access::HOST_WRITE);
        // SAFETY: the buffer is recording, and has at least one stage.
        unsafe {
            self.timer.iter().for_each(|timer| timer.stamp(self.buffer));
            self.device.raw.end_command_buffer(self.buffer).or_fail("record commands")?;
        }
        // Commands that the layer objects to might crash the driver.
        self.device.instance.messages.check()?;

        let start = Instant::now();
        self.run_and_wait().or_fail("run commands").inspect_err(|_| {
            self.device.instance.device_lost.store(true, Ordering::Relaxed);
            // SAFETY: the one queue is borrowed exclusively. If this fails too the device is lost,
            // and then nothing counts as pending.
            let _ = unsafe { self.device.raw.device_wait_idle() };
        })?;
        #[cfg(test)]
        (self.submissions += 1);
        match &self.timer {
            // SAFETY: the commands have run.
            Some(timer) => unsafe { timer.book(profile) }?,
            None => profile.add(stage, start.elapsed()),
        }
        self.device.instance.messages.check()
    }

    fn run_and_wait(&self) -> VkResult<()> {
        let raw = &self.device.raw;
        let info = vk::SubmitInfo::default().command_buffers(std::slice::from_ref(&self.buffer));
        // SAFETY: the buffer is executable, all it uses is held, and the fence is unsignalled.
        unsafe {
            raw.queue_submit(self.queue, &[info], *self.fence)?;
            raw.wait_for_fences(&[*self.fence], true, u64::MAX)?;
            raw.reset_fences(&[*self.fence])
        }
    }

    fn check_not_lost(&self) -> Result<()> {
        match self.device.instance.device_lost.load(Ordering::Relaxed) {
            true => Err(vk::Result::ERROR_DEVICE_LOST).or_fail("run commands"),
            false => Ok(()),
        }
    }

    /// The stages that touch buffers. A barrier may name only those that its queue has.
    fn device_stages(&self) -> Stages {
        let always = Stages::COMPUTE_SHADER | Stages::TRANSFER | Stages::DRAW_INDIRECT;
        match self.device.queue_family.draws {
            true => always | Stages::VERTEX_SHADER | Stages::FRAGMENT_SHADER,
            false => always,
        }
    }

    /// Orders all earlier commands, those of earlier submissions too, before the given accesses.
    fn barrier(&self, stages: Stages, access: Access) {
        #[cfg(test)]
        if self.omit_barriers {
            return;
        }
        let barrier =
            vk::MemoryBarrier::default().src_access_mask(DEVICE_WRITES).dst_access_mask(access);
        let (raw, flags) = (&self.device.raw, vk::DependencyFlags::empty());
        // SAFETY: both callers have the buffer recording, and the stages support the accesses.
        unsafe {
            raw.cmd_pipeline_barrier(
                self.buffer,
                self.device_stages(),
                stages,
                flags,
                &[barrier],
                &[],
                &[],
            );
        }
    }
}
