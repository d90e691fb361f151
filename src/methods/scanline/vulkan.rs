//! The scanline variants on Vulkan.
//!
//! A thread draws a small triangle whole. For a larger one that would be unbounded work, so one
//! pass lists its lines, and another draws a line per thread.

use bytemuck::{Pod, Zeroable};

use super::triangle::extents;
use super::{LineKind, most_lines};
use crate::base::error::Result;
use crate::exact::surface::Painter;
use crate::grid::boxes::VoxelBox;
use crate::grid::lattice::{SnappedMesh, VOXEL};
use crate::methods::dense::{self, LoadedChunk, Window};
use crate::octree::TowerTree;
use crate::shaders::Shader;
use crate::shaders::methods::scanline as shaders;
use crate::vulkan::{Launch, Recorder};

/// The longest list. Of real lines it takes 24 MiB.
const MAX_LINES: usize = 1 << 18;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    window: Window,
    dims: [u32; 3],
    count: u32,
}

/// A run of one triangle's lines for a thread to list. The twin of `Task` in `plan.comp`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Task {
    /// Its place in the chunk.
    triangle: u32,
    first_line: u32,
    lines: u32,
    /// The triangle's `most_lines`, which also measures the work of planning it or loaded a line.
    steps: u32,
}

struct Passes<'a> {
    mesh: &'a SnappedMesh<'a>,
    small: &'static Shader,
    plan: &'static Shader,
    draw: &'static Shader,
    line_words: usize,
    /// The most lines in one list.
    capacity: usize,
}

pub(super) fn voxelize(
    recorder: &mut Recorder,
    mesh: &SnappedMesh,
    painter: &Painter,
    kind: LineKind,
) -> Result<Vec<TowerTree>> {
    let (small, plan, draw) = match kind {
        LineKind::Slv => (&shaders::SMALL_SLV, &shaders::PLAN_SLV, &shaders::DRAW_SLV),
        LineKind::Rlv => (&shaders::SMALL_RLV, &shaders::PLAN_RLV, &shaders::DRAW_RLV),
        LineKind::Ilv => (&shaders::SMALL_ILV, &shaders::PLAN_ILV, &shaders::DRAW_ILV),
        LineKind::Bresenham => {
            (&shaders::SMALL_BRESENHAM, &shaders::PLAN_BRESENHAM, &shaders::DRAW_BRESENHAM)
        }
    };
    let line_words =
        if kind.is_integer() { shaders::INTEGER_LINE_WORDS } else { shaders::REAL_LINE_WORDS };
    let line_words = line_words as usize;
    let capacity = (recorder.limits().buffer_len::<u32>() / line_words).clamp(1, MAX_LINES);
    let passes = Passes { mesh, small, plan, draw, line_words, capacity };
    let stages = ["voxelize", "plan", "draw"];
    dense::voxelize(recorder, mesh, painter, &stages, small_steps, |recorder, loaded| {
        passes.run(recorder, loaded)
    })
}

/// The work of `small.comp` on a triangle: about two voxels for each column of its box.
fn small_steps(bounds: &VoxelBox) -> u64 {
    const SMALL_SPAN: usize = (shaders::SMALL_EXTENT / VOXEL) as usize;
    let longest = (0..3).map(|axis| bounds.along(axis).len()).max().unwrap_or(0);
    2 * (longest.min(SMALL_SPAN) as u64 + 1).pow(2)
}

impl Passes<'_> {
    fn run(&self, recorder: &mut Recorder, loaded: &LoadedChunk) -> Result<()> {
        let count = loaded.chunk.triangles.len();
        let launch = Launch::threads(count).steps(loaded.chunk.steps_per_triangle());
        recorder.dispatch(
            self.small,
            &[loaded.grid, loaded.corners],
            &self.push(loaded, count),
            launch,
        )?;

        let tasks = recorder.profile.time("plan", || self.tasks(loaded));
        let mut rest = &tasks[..];
        while !rest.is_empty() {
            let mut lines = 0;
            let fits = |task: &&Task| {
                lines += task.lines as usize;
                lines <= self.capacity
            };
            let (now, later) = rest.split_at(rest.iter().take_while(fits).count());
            self.plan_and_draw(recorder, loaded, now)?;
            rest = later;
        }
        Ok(())
    }

    /// Tasks for the chunk's larger triangles. Each fits a list by itself.
    fn tasks(&self, loaded: &LoadedChunk) -> Vec<Task> {
        let mut tasks = Vec::new();
        for (triangle, &index) in (0..).zip(&loaded.chunk.triangles) {
            let corners = self.mesh.corners_of(index);
            if extents(&corners).into_iter().any(|extent| extent > shaders::SMALL_EXTENT) {
                let steps = most_lines(&corners);
                tasks.extend((0..steps).step_by(self.capacity).map(|first_line| {
                    let lines = (steps - first_line).min(self.capacity as u32);
                    Task { triangle, first_line, lines, steps }
                }));
            }
        }
        tasks
    }

    fn plan_and_draw(
        &self,
        recorder: &mut Recorder,
        loaded: &LoadedChunk,
        tasks: &[Task],
    ) -> Result<()> {
        let slots: usize = tasks.iter().map(|task| task.lines as usize).sum();
        let steps = tasks.iter().map(|task| task.steps as usize).max().unwrap_or(0);
        recorder.stage("plan");
        let task_buffer = recorder.upload("tasks", tasks)?;
        let lines = recorder.buffer::<u32>("lines", slots * self.line_words)?;
        let mut line_count = recorder.upload("line count", &[0u32])?;
        recorder.dispatch(
            self.plan,
            &[&task_buffer, loaded.corners, &lines, &line_count],
            &self.push(loaded, tasks.len()),
            Launch::threads(tasks.len()).steps(2 * steps),
        )?;
        let count = recorder.download_one(&mut line_count, 0)? as usize;
        recorder.stage("draw");
        recorder.dispatch(
            self.draw,
            &[loaded.grid, loaded.corners, &lines],
            &self.push(loaded, count),
            Launch::threads(count).steps(steps / 2),
        )
    }

    fn push(&self, loaded: &LoadedChunk, count: usize) -> Push {
        Push { window: loaded.window, dims: self.mesh.dims, count: count as u32 }
    }
}
