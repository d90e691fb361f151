//! Dispatches: checked against their shader, and cut to the device's limits.

use std::time::Instant;

use ash::vk;
use bytemuck::Pod;

use super::buffer::{Bindable, Buffer};
use super::failure::misuse;
use super::physical::DeviceKind;
use super::pipeline::Pipeline;
use super::recorder::Recorder;
use crate::base::error::Result;
use crate::base::profile::Profile;
use crate::shaders::Shader;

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

/// A shader with its arguments.
pub(super) struct Call<'a> {
    shader: &'a Shader,
    buffers: &'a [&'a dyn Bindable],
    push: &'a [u8],
}

#[derive(Clone, Copy)]
pub(super) enum Size<'a> {
    Groups(u32),
    /// As one of a buffer's commands says when the dispatch runs.
    Indirect(&'a Buffer<[u32; 3]>, u32),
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
        let call = Call::checked(shader, buffers, bytemuck::bytes_of(push))?;
        let group_threads = shader.group_threads();
        let groups = u32::try_from(launch.threads)
            .map_err(|_| misuse(format!("{} has more threads than it can count", shader.name)))?
            .div_ceil(group_threads);
        if groups > 0 {
            self.prepare(&[shader])?;
        }
        self.profile.note_groups(self.stage, groups.into());
        let group_steps = launch.steps_per_thread * u64::from(group_threads);
        let most = self.most_groups(group_steps);
        for first in (0..groups).step_by(most as usize) {
            let count = (groups - first).min(most);
            self.record(&call, first, Size::Groups(count), u64::from(count) * group_steps)?;
        }
        Ok(())
    }

    /// Creates the pipelines that are still missing. That first waits for the device, so that nothing
    /// else runs on the clock of the set-up stage. A job saves those waits by doing it at its start.
    pub fn prepare(&mut self, shaders: &[&Shader]) -> Result<()> {
        for shader in shaders {
            if !self.gpu.pipelines.contains_key(shader.name) {
                self.submit()?;
                let start = Instant::now();
                self.gpu.pipelines.insert(shader.name, Pipeline::new(&self.gpu.device, shader)?);
                if self.gpu.info().kind() == DeviceKind::Software {
                    Recorder::new(self.gpu, &mut Profile::default()).warm_up(shader)?;
                }
                self.profile.add(Profile::SETUP, start.elapsed());
            }
        }
        Ok(())
    }

    /// lavapipe compiles at a pipeline's first dispatch, even an empty one.
    fn warm_up(&mut self, shader: &Shader) -> Result<()> {
        let blank = self.buffer::<u32>("blank", 4)?;
        let buffers = vec![&blank as &dyn Bindable; shader.buffers];
        let push = vec![0; shader.push_bytes as usize - size_of::<u32>()];
        self.record(&Call { shader, buffers: &buffers, push: &push }, 0, Size::Groups(0), 0)?;
        self.submit()
    }

    /// In one dispatch, if each costs so many steps.
    pub(super) fn most_groups(&self, group_steps: u64) -> u32 {
        let limits = self.limits();
        (limits.submission_steps / group_steps).clamp(1, limits.workgroups.into()) as u32
    }

    pub(super) fn record(
        &mut self,
        call: &Call,
        first_group: u32,
        size: Size,
        steps: u64,
    ) -> Result<()> {
        let mut held = call.buffers.to_vec();
        if let Size::Indirect(commands, _) = size {
            held.push(commands);
        }
        let commands = self.next_command(&held, steps)?;
        let (raw, pipeline) = (&self.gpu.device.raw, &self.gpu.pipelines[call.shader.name]);
        let (point, layout) = (vk::PipelineBindPoint::COMPUTE, *pipeline.layout.handle);
        let push = [call.push, &first_group.to_ne_bytes()].concat();
        // SAFETY: the command buffer is recording and holds the buffers; they and the push
        // constants were checked against the shader; the group count is within the limit.
        unsafe {
            let descriptors = &mut self.gpu.commands.current.descriptors;
            let set = descriptors.bind(*pipeline.layout.set, call.buffers)?;
            raw.cmd_bind_pipeline(commands, point, *pipeline.handle);
            raw.cmd_bind_descriptor_sets(commands, point, layout, 0, &[set], &[]);
            raw.cmd_push_constants(commands, layout, vk::ShaderStageFlags::COMPUTE, 0, &push);
            match size {
                Size::Groups(groups) => raw.cmd_dispatch(commands, groups, 1, 1),
                Size::Indirect(list, index) => {
                    let offset = u64::from(index) * size_of::<vk::DispatchIndirectCommand>() as u64;
                    raw.cmd_dispatch_indirect(commands, *list.raw.handle, offset);
                }
            }
        }
        Ok(())
    }
}

impl<'a> Call<'a> {
    pub(super) fn checked(
        shader: &'a Shader,
        buffers: &'a [&'a dyn Bindable],
        push: &'a [u8],
    ) -> Result<Self> {
        let Shader { name, push_bytes, .. } = *shader;
        let bindings = shader.buffers;
        let given = (buffers.len(), push.len() + size_of::<u32>());
        if shader.group_threads() == 0 {
            Err(misuse(format!("{name} is not a compute shader")))
        } else if given != (bindings, push_bytes as usize) {
            Err(misuse(format!(
                "{name} takes {bindings} buffers and {push_bytes} bytes of push constants, \
                 but was given {} and {} (with first_group)",
                given.0, given.1
            )))
        } else {
            Ok(Self { shader, buffers, push })
        }
    }
}
