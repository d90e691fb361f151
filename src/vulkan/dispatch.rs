//! Dispatches: checked against their shader, and cut to the device's limits.

use std::ops::Range;
use std::time::Instant;

use ash::vk;
use bytemuck::Pod;

use super::buffer::Bindable;
use super::failure::misuse;
use super::physical::DeviceKind;
use super::pipeline::Pipeline;
use super::recorder::Recorder;
use super::shader::Shader;
use crate::base::error::Result;
use crate::base::profile::Profile;

/// How many threads a dispatch has, and about how much each one does.
#[derive(Clone, Copy)]
pub(crate) struct Launch {
    threads: usize,
    steps_per_thread: u64,
}

impl Launch {
    /// At least this many threads: whole workgroups run, so the shader must check its index.
    pub fn threads(threads: usize) -> Self {
        Self { threads, steps_per_thread: 1 }
    }

    /// Exactly this many workgroups of `shader`.
    pub fn groups(shader: &Shader, groups: usize) -> Self {
        Self::threads(groups * shader.group_threads() as usize)
    }

    /// The mean work of a thread, where a step is about one turn of an inner loop. It decides
    /// where submissions are cut.
    pub fn steps(self, steps_per_thread: usize) -> Self {
        Self { steps_per_thread: steps_per_thread.max(1) as u64, ..self }
    }
}

struct Call<'a> {
    shader: &'a Shader,
    buffers: &'a [&'a dyn Bindable],
    push: &'a [u8],
}

impl Recorder<'_> {
    /// Runs a compute shader with `buffers` at bindings 0, 1, ….
    ///
    /// `push` is the shader's push-constant block without its last member, `uint first_group`
    /// (see `shaders/vulkan/dispatch.glsl`).
    pub fn dispatch<P: Pod>(
        &mut self,
        shader: &Shader,
        buffers: &[&dyn Bindable],
        push: &P,
        launch: Launch,
    ) -> Result<()> {
        let call = Call { shader, buffers, push: bytemuck::bytes_of(push) };
        call.check()?;
        let group_threads = shader.group_threads();
        let groups = u32::try_from(launch.threads)
            .map_err(|_| misuse(format!("{} has more threads than it can count", shader.name)))?
            .div_ceil(group_threads);
        if groups > 0 && !self.gpu.pipelines.contains_key(shader.name) {
            self.create_pipeline(&call)?;
        }

        let limits = self.limits();
        let group_steps = launch.steps_per_thread * u64::from(group_threads);
        let most = (limits.submission_steps / group_steps).clamp(1, limits.workgroups.into());
        for first in (0..groups).step_by(most as usize) {
            let count = (groups - first).min(most as u32);
            self.record(&call, first..first + count, u64::from(count) * group_steps)?;
        }
        Ok(())
    }

    fn create_pipeline(&mut self, call: &Call<'_>) -> Result<()> {
        // Earlier commands must not run on the clock of the set-up stage.
        self.submit()?;
        let start = Instant::now();
        let pipeline = Pipeline::new(&self.gpu.device, call.shader)?;
        self.gpu.pipelines.insert(call.shader.name, pipeline);
        // lavapipe compiles at a pipeline's first dispatch, even an empty one.
        if self.gpu.info().kind() == DeviceKind::Software {
            let mut untimed = Profile::default();
            let mut warm_up = Recorder::new(self.gpu, &mut untimed);
            warm_up.record(call, 0..0, 0)?;
            warm_up.submit()?;
        }
        self.profile.add(Profile::SETUP, start.elapsed());
        Ok(())
    }

    fn record(&mut self, call: &Call<'_>, groups: Range<u32>, steps: u64) -> Result<()> {
        let commands = self.next_command(call.buffers, steps)?;
        let (raw, pipeline) = (&self.gpu.device.raw, &self.gpu.pipelines[call.shader.name]);
        let (point, layout) = (vk::PipelineBindPoint::COMPUTE, *pipeline.layout.handle);
        let push = [call.push, &groups.start.to_ne_bytes()].concat();
        // SAFETY: the command buffer is recording and holds the buffers; they and the push
        // constants were checked against the shader; the group count is within the limit.
        unsafe {
            let descriptors = &mut self.gpu.commands.descriptors;
            let set = descriptors.bind(*pipeline.layout.set, call.shader.bindings, call.buffers)?;
            raw.cmd_bind_pipeline(commands, point, *pipeline.handle);
            raw.cmd_bind_descriptor_sets(commands, point, layout, 0, &[set], &[]);
            raw.cmd_push_constants(commands, layout, vk::ShaderStageFlags::COMPUTE, 0, &push);
            raw.cmd_dispatch(commands, groups.end - groups.start, 1, 1);
        }
        Ok(())
    }
}

impl Call<'_> {
    fn check(&self) -> Result<()> {
        let Shader { name, push_bytes, .. } = *self.shader;
        let bindings = self.shader.bindings.len();
        let given = (self.buffers.len(), self.push.len() + size_of::<u32>());
        if self.shader.group_threads() == 0 {
            Err(misuse(format!("{name} is not a compute shader")))
        } else if given != (bindings, push_bytes as usize) {
            Err(misuse(format!(
                "{name} takes {bindings} buffers and {push_bytes} bytes of push constants, \
                 but was given {} and {} (with first_group)",
                given.0, given.1
            )))
        } else {
            Ok(())
        }
    }
}
