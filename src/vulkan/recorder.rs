//! One job's access to the device. `transfer`, `dispatch` and `draw` add its commands.

use std::time::Duration;

use ash::vk;
use bytemuck::Pod;

use super::buffer::{Bindable, Buffer};
use super::gpu::Gpu;
use super::limits::Limits;
use super::memory::Purpose;
use crate::base::error::Result;
use crate::base::profile::Profile;

/// What fresh memory holds under validation. Software drivers hand out zeros, and GPUs need not.
pub(super) const GARBAGE: u32 = 0xa5c3_96e1;
/// Submissions that are queued cannot be cancelled. So many take well under a second on a GPU, and in
/// software.
const MOST_PENDING: [usize; 2] = [24, 4];

/// Commands take effect in the order they are recorded. They are submitted when enough work has
/// gathered, when the host needs a result, and at the end of the job.
pub(crate) struct Recorder<'a> {
    pub profile: &'a mut Profile,
    pub(super) gpu: &'a mut Gpu,
    pub(super) stage: &'static str,
}

impl Gpu {
    /// Runs a job to its end. After a failure other than a lost device, the next job starts clean.
    pub fn run<T>(
        &mut self,
        profile: &mut Profile,
        work: impl FnOnce(&mut Recorder<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut recorder = Recorder::new(self, profile);
        let result = work(&mut recorder).and_then(|value| recorder.submit().map(|()| value));
        let discarded = self.commands.discard(profile);
        let validated = self.device.instance.messages.check();
        result.and_then(|value| discarded.and(validated).map(|()| value))
    }
}

impl<'a> Recorder<'a> {
    pub(super) fn new(gpu: &'a mut Gpu, profile: &'a mut Profile) -> Self {
        Self { profile, gpu, stage: "device" }
    }

    pub fn limits(&self) -> Limits {
        let limits = self.gpu.device.limits;
        Limits { buffer_bytes: limits.buffer_bytes.min(self.gpu.buffer_cap), ..limits }
    }

    /// Names the stage that the time of the following commands is booked under.
    pub fn stage(&mut self, stage: &'static str) {
        self.stage = stage;
        // Times arrive only after a submission, but stages are listed in the order they start.
        self.profile.add(stage, Duration::ZERO);
    }

    /// A device-local buffer with undefined contents.
    pub fn buffer<T: Pod>(&mut self, name: &'static str, len: usize) -> Result<Buffer<T>> {
        let buffer = self.allocate(name, len, Purpose::Storage)?;
        if self.gpu.settings.validation {
            self.fill(&buffer, GARBAGE)?;
        }
        Ok(buffer)
    }

    /// Lets the host record far ahead of the device. For a job that reuses its buffers, since each
    /// submission holds those that it names.
    pub fn run_ahead(&mut self) {
        self.gpu.commands.most_pending = MOST_PENDING[usize::from(!self.gpu.runs_beside_host())];
    }

    /// Starts all that has been recorded.
    pub fn flush(&mut self) -> Result<()> {
        self.gpu.commands.flush(self.profile)
    }

    /// Tells the profile of a dispatch whose size the host has learnt since.
    pub fn note_groups(&mut self, stage: &'static str, items: u32, items_per_group: u32) {
        self.profile.note_groups(stage, items.div_ceil(items_per_group).into());
    }

    /// Runs all that has been recorded and waits for it.
    pub fn submit(&mut self) -> Result<()> {
        self.gpu.commands.wait_for(self.gpu.commands.ticket(), self.profile)
    }

    pub(super) fn allocate<T: Pod>(
        &mut self,
        name: &'static str,
        len: usize,
        purpose: Purpose,
    ) -> Result<Buffer<T>> {
        let buffer = Buffer::new(&self.gpu.memory, name, len, purpose)?;
        self.profile.note_buffer(name, buffer.bytes());
        let peak = &mut self.profile.peak_device_bytes;
        *peak = self.gpu.memory.used_bytes().max(*peak);
        Ok(buffer)
    }

    /// The command buffer, ready for one command that uses `buffers` and costs `steps`.
    pub(super) fn next_command(
        &mut self,
        buffers: &[&dyn Bindable],
        steps: u64,
    ) -> Result<vk::CommandBuffer> {
        self.profile.progress.check()?;
        self.gpu.commands.next(self.stage, buffers, steps, self.profile)
    }
}
