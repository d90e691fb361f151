//! One command buffer, with all that must last until it has run.

use std::sync::Arc;

use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stages};

use super::buffer::RawBuffer;
use super::descriptors::Descriptors;
use super::device::LogicalDevice;
use super::failure::OrFail;
use super::owned::Owned;
use super::timer::Timer;
use crate::base::error::Result;

pub(super) const DEVICE_WRITES: Access =
    Access::from_raw(Access::SHADER_WRITE.as_raw() | Access::TRANSFER_WRITE.as_raw());

/// It must not be dropped while it is pending.
pub(super) struct Submission {
    pub descriptors: Descriptors,
    pool: Owned<vk::CommandPool>,
    pub buffer: vk::CommandBuffer,
    pub fence: Owned<vk::Fence>,
    pub timer: Option<Timer>,
    /// The stage of the last command; `None` while nothing is being recorded.
    pub stage: Option<&'static str>,
    pub steps: u64,
    pub in_use: Vec<Arc<RawBuffer>>,
    device: Arc<LogicalDevice>,
}

impl Submission {
    pub fn new(device: &Arc<LogicalDevice>, timestamps: bool) -> Result<Self> {
        let raw = &device.raw;
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(device.queue_family.index);
        // SAFETY: the device has a queue of this family, and `Commands` drops nothing that is pending.
        let (pool, fence) = unsafe {
            (
                Owned::new(device, raw.create_command_pool(&info, None))?,
                Owned::new(device, raw.create_fence(&Default::default(), None))?,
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
            fence,
            timer: if timestamps { Timer::new(device)? } else { None },
            stage: None,
            steps: 0,
            in_use: Vec::new(),
            device: Arc::clone(device),
        })
    }

    /// Whether a command of this stage and cost, with so many buffers, still fits.
    pub fn has_room(&self, stage: &'static str, buffers: usize, steps: u64) -> bool {
        (self.stage == Some(stage) || self.timer.as_ref().is_some_and(Timer::has_room))
            && self.descriptors.has_room(buffers)
            && self.steps + steps <= self.device.limits.submission_steps
    }

    /// Makes sure that it is recording, and in this stage. It must be empty, or have room.
    pub fn enter(&mut self, stage: &'static str) -> Result<()> {
        if self.stage.is_none() {
            let info = vk::CommandBufferBeginInfo::default()
                .flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
            // SAFETY: the buffer is new, or was reset.
            unsafe { self.device.raw.begin_command_buffer(self.buffer, &info) }
                .or_fail("start recording commands")?;
        }
        if self.stage.replace(stage) != Some(stage)
            && let Some(timer) = &mut self.timer
        {
            // SAFETY: the buffer is recording, and the timer has room.
            unsafe { timer.start_stage(self.buffer, stage) };
        }
        Ok(())
    }

    /// # Safety
    /// It is recording.
    pub unsafe fn end(&self) -> Result<()> {
        // SAFETY: promised by the caller; recording began with a stage.
        unsafe {
            self.timer.iter().for_each(|timer| timer.stamp(self.buffer));
            self.device.raw.end_command_buffer(self.buffer).or_fail("record commands")
        }
    }

    /// Forgets its commands.
    ///
    /// # Safety
    /// It is not pending.
    pub unsafe fn reset(&mut self) -> Result<()> {
        (self.stage, self.steps) = (None, 0);
        self.timer.iter_mut().for_each(Timer::clear);
        let raw = &self.device.raw;
        // SAFETY: promised by the caller, and the sets die with the commands.
        let result = unsafe {
            let reset = raw.reset_command_pool(*self.pool, Default::default());
            let reset = reset.and(raw.reset_fences(&[*self.fence]));
            reset.or_fail("reset the command buffer").and(self.descriptors.reset())
        };
        self.in_use.clear();
        result
    }

    /// The stages that touch buffers. A barrier may name only those that its queue has.
    pub fn device_stages(&self) -> Stages {
        let always = Stages::COMPUTE_SHADER | Stages::TRANSFER | Stages::DRAW_INDIRECT;
        match self.device.queue_family.draws {
            true => always | Stages::VERTEX_SHADER | Stages::FRAGMENT_SHADER,
            false => always,
        }
    }

    /// Orders all earlier commands, those of earlier submissions too, before the given accesses.
    ///
    /// # Safety
    /// It is recording, and the stages support the accesses.
    pub unsafe fn barrier(&self, stages: Stages, access: Access) {
        let barrier =
            vk::MemoryBarrier::default().src_access_mask(DEVICE_WRITES).dst_access_mask(access);
        let (raw, flags) = (&self.device.raw, vk::DependencyFlags::empty());
        // SAFETY: promised by the caller.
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
