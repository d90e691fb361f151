//! Draws, direct and indirect, each in a render pass of its own.

use std::time::Instant;

use ash::vk;
use bytemuck::{Pod, Zeroable};

use super::buffer::{Bindable, Buffer};
use super::failure::misuse;
use super::graphics::{GraphicsPipeline, STAGES};
use super::physical::DeviceKind;
use super::recorder::Recorder;
use crate::base::error::Result;
use crate::base::profile::Profile;
use crate::shaders::Shader;

/// A `VkDrawIndirectCommand`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct DrawCommand {
    vertex_count: u32,
    instance_count: u32,
    first_vertex: u32,
    first_instance: u32,
}

impl DrawCommand {
    /// One instance, to which a shader can add vertices.
    pub const EMPTY: Self =
        Self { vertex_count: 0, instance_count: 1, first_vertex: 0, first_instance: 0 };
}

/// How many vertices to draw, three for each triangle.
#[derive(Clone, Copy)]
pub(crate) enum Vertices<'a> {
    Count(u32),
    /// As the buffer's first command says when the draw runs.
    Indirect(&'a Buffer<DrawCommand>),
}

#[derive(Clone, Copy)]
pub(crate) struct Draw<'a> {
    pub vertex: &'a Shader,
    pub fragment: &'a Shader,
    pub vertices: Vertices<'a>,
    /// The viewport's size, up to [`Limits::framebuffer_side`](super::Limits::framebuffer_side).
    pub pixels: [u32; 2],
    /// The work in all. A draw is never cut, so the caller keeps it within that of a submission.
    pub steps: u64,
}

impl Recorder<'_> {
    /// Draws triangles with `buffers` at bindings 0, 1, … of both shaders, which share `push`.
    pub fn draw<P: Pod>(
        &mut self,
        draw: Draw<'_>,
        buffers: &[&dyn Bindable],
        push: &P,
    ) -> Result<()> {
        let push = bytemuck::bytes_of(push);
        self.gpu.check_draws()?;
        draw.check(buffers.len(), push.len(), self.limits().framebuffer_side)?;
        if !self.gpu.graphics_pipelines.contains_key(&draw.shader_names()) {
            self.create_graphics_pipeline(draw, buffers, push)?;
        }
        self.record_draw(draw, buffers, push, draw.pixels)
    }

    fn create_graphics_pipeline(
        &mut self,
        draw: Draw<'_>,
        buffers: &[&dyn Bindable],
        push: &[u8],
    ) -> Result<()> {
        // Earlier commands must not run on the clock of the set-up stage.
        self.submit()?;
        let start = Instant::now();
        let pipeline = GraphicsPipeline::new(&self.gpu.device, draw.vertex, draw.fragment)?;
        self.gpu.graphics_pipelines.insert(draw.shader_names(), pipeline);
        // lavapipe compiles at the first draw that has vertices. An empty scissor makes it harmless.
        if self.gpu.info().kind() == DeviceKind::Software {
            let vertices = match draw.vertices {
                Vertices::Count(count) => Vertices::Count(count.min(3)),
                indirect => indirect,
            };
            let mut untimed = Profile::default();
            let mut warm_up = Recorder::new(self.gpu, &mut untimed);
            warm_up.record_draw(Draw { vertices, ..draw }, buffers, push, [0, 0])?;
            warm_up.submit()?;
        }
        self.profile.add(Profile::SETUP, start.elapsed());
        Ok(())
    }

    fn record_draw(
        &mut self,
        draw: Draw<'_>,
        buffers: &[&dyn Bindable],
        push: &[u8],
        scissor: [u32; 2],
    ) -> Result<()> {
        let mut held = buffers.to_vec();
        if let Vertices::Indirect(command) = draw.vertices {
            held.push(command);
        }
        let commands = self.next_command(&held, draw.steps)?;
        let (raw, pipeline) =
            (&self.gpu.device.raw, &self.gpu.graphics_pipelines[&draw.shader_names()]);
        let (point, layout) = (vk::PipelineBindPoint::GRAPHICS, &pipeline.layout);
        let area = |[width, height]: [u32; 2]| vk::Rect2D::from(vk::Extent2D { width, height });
        let [width, height] = draw.pixels.map(|side| side as f32);
        let viewport = vk::Viewport::default().width(width).height(height).max_depth(1.0);
        let pass = vk::RenderPassBeginInfo::default()
            .render_pass(*pipeline.framebuffer.render_pass)
            .framebuffer(*pipeline.framebuffer.handle)
            .render_area(area(draw.pixels));
        // SAFETY: the command buffer is recording outside a render pass, on a queue that draws, and
        // holds the buffers; they, the push constants and the viewport were checked.
        unsafe {
            let set = self.gpu.commands.current.descriptors.bind(*layout.set, buffers)?;
            raw.cmd_begin_render_pass(commands, &pass, vk::SubpassContents::INLINE);
            raw.cmd_bind_pipeline(commands, point, *pipeline.handle);
            raw.cmd_bind_descriptor_sets(commands, point, *layout.handle, 0, &[set], &[]);
            raw.cmd_push_constants(commands, *layout.handle, STAGES, 0, push);
            raw.cmd_set_viewport(commands, 0, &[viewport]);
            raw.cmd_set_scissor(commands, 0, &[area(scissor)]);
            match draw.vertices {
                Vertices::Count(count) => raw.cmd_draw(commands, count, 1, 0, 0),
                Vertices::Indirect(command) => {
                    let stride = size_of::<DrawCommand>() as u32;
                    raw.cmd_draw_indirect(commands, *command.raw.handle, 0, 1, stride);
                }
            }
            raw.cmd_end_render_pass(commands);
        }
        Ok(())
    }
}

impl Draw<'_> {
    fn shader_names(&self) -> [&'static str; 2] {
        [self.vertex.name, self.fragment.name]
    }

    fn check(&self, buffers: usize, push_bytes: usize, most_pixels: u32) -> Result<()> {
        let (shaders, names) = ([self.vertex, self.fragment], self.shader_names());
        let bindings = self.vertex.buffers.max(self.fragment.buffers);
        let pushed = shaders.map(|shader| shader.push_bytes as usize);
        if shaders.iter().any(|shader| shader.group_threads() != 0) {
            Err(misuse(format!("one of {names:?} is a compute shader")))
        } else if (buffers, [push_bytes; 2]) != (bindings, pushed) {
            Err(misuse(format!(
                "{names:?} take {bindings} buffers and {pushed:?} bytes of push constants, \
                 but were given {buffers} and {push_bytes}"
            )))
        } else if self.pixels.iter().any(|side| !(1..=most_pixels).contains(side)) {
            Err(misuse(format!("a viewport is {:?} pixels, not 1 to {most_pixels}", self.pixels)))
        } else if matches!(self.vertices, Vertices::Indirect(commands) if commands.len() == 0) {
            Err(misuse("an indirect draw has no command"))
        } else {
            Ok(())
        }
    }
}
