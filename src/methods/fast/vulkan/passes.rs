//! The dispatches of one window, in their order. Each shader's head says what it does.

use super::Task;
use super::geometry::Geometry;
use super::room::List;
use super::window::{Push, SLAB_PILLARS, TOWER_TILES, Workspace};
use crate::base::error::Result;
use crate::exact::solid::Rule;
use crate::exact::surface::VoxelShape;
use crate::grid::tower::Towers;
use crate::octree::device::{Output, STEPS_PER_BLOCK_THREAD};
use crate::shaders::Shader;
use crate::shaders::methods::fast::solid::{
    BUSY_TILES, CROSSINGS_COUNT, CROSSINGS_SCATTER, RECOUNT, SWEEP,
};
use crate::shaders::methods::fast::surface::{MARK, NUMBER, PAINT_CONSERVATIVE, PAINT_THIN};
use crate::shaders::methods::fast::{
    BLOCK_COUNT, BLOCKS_FILLED, BLOCKS_SOLID, BLOCKS_SURFACE, BRICK_TABLE_WORDS, BUSY_TILE_COUNT,
    CELL_BITS, DEFERRED_COUNTS, GROUP_SIZE, PIECE_COUNT, RECOUNT_COUNT, SLAB_COUNT,
    SPLIT_AGAIN_SOLID, SPLIT_AGAIN_SURFACE, SPLIT_ENTER_SOLID, SPLIT_ENTER_SURFACE,
    SURFACE_COUNTERS, TOWERS_SOLID, TOWERS_SURFACE,
};
use crate::shaders::octree::PILLARS;
use crate::shaders::vulkan::GROUPS;
use crate::vulkan::{Bindable, Count, Groups, Launch, Recorder};

/// About how many turns of inner loops a thread takes, with its set-up.
const STEPS_TO_ENTER: usize = 24;
const STEPS_TO_SPLIT: usize = 64;
const STEPS_TO_CROSS: usize = 32;
const STEPS_TO_PAINT: usize = 64;
const STEPS_TO_SWEEP: usize = 16;

/// The shaders for a task.
pub(super) struct Passes {
    rule: Option<Rule>,
    paint: Option<&'static Shader>,
    towers: &'static Shader,
    blocks: &'static Shader,
}

/// One window, while it is being recorded.
struct Scene<'a, 'gpu> {
    recorder: &'a mut Recorder<'gpu>,
    space: &'a Workspace,
    push: Push,
}

impl Passes {
    pub fn new(task: Task) -> Self {
        let paint = task.surface.map(|(_, shape)| match shape {
            VoxelShape::Cube => &PAINT_CONSERVATIVE,
            VoxelShape::Octahedron => &PAINT_THIN,
        });
        let (towers, blocks) = match (task.solid, paint) {
            (Some(_), Some(_)) => (&TOWERS_SOLID, &BLOCKS_FILLED),
            (Some(_), None) => (&TOWERS_SOLID, &BLOCKS_SOLID),
            (None, _) => (&TOWERS_SURFACE, &BLOCKS_SURFACE),
        };
        Self { rule: task.solid.map(|solid| solid.1), paint, towers, blocks }
    }

    /// Whether there is a solid, and a surface.
    pub fn kinds(&self) -> [bool; 2] {
        [self.rule.is_some(), self.paint.is_some()]
    }

    pub fn shaders(&self) -> Vec<&'static Shader> {
        let solid = self.rule.map(|_| {
            [
                &SPLIT_ENTER_SOLID,
                &SPLIT_AGAIN_SOLID,
                &CROSSINGS_COUNT,
                &BUSY_TILES,
                &CROSSINGS_SCATTER,
                &SWEEP,
                &RECOUNT,
                &PILLARS,
            ]
        });
        let surface = self
            .paint
            .map(|paint| [&SPLIT_ENTER_SURFACE, &SPLIT_AGAIN_SURFACE, &MARK, &NUMBER, paint]);
        let own = solid.into_iter().flatten().chain(surface.into_iter().flatten());
        own.chain([&GROUPS, self.towers, self.blocks]).collect()
    }

    pub fn record(
        &self,
        recorder: &mut Recorder,
        space: &Workspace,
        [of_solid, of_surface]: [Option<&Geometry>; 2],
        window: &Towers,
    ) -> Result<Output> {
        recorder.stage("rasterize");
        let (push, output) = space.open(recorder, window)?;
        recorder.fill(&space.tables, 0)?;
        let mut scene = Scene { recorder, space, push };
        if let Some((rule, geometry)) = self.rule.zip(of_solid) {
            scene.split(geometry, [&SPLIT_ENTER_SOLID, &SPLIT_AGAIN_SOLID], 0)?;
            scene.bin_crossings()?;
            scene.sweep(rule)?;
        }
        if let Some((_, geometry)) = self.paint.zip(of_surface) {
            scene.split(
                geometry,
                [&SPLIT_ENTER_SURFACE, &SPLIT_AGAIN_SURFACE],
                SURFACE_COUNTERS,
            )?;
        }
        scene.recorder.stage("bin");
        let launch = Launch::groups(self.towers, window.len()).steps(STEPS_TO_SPLIT);
        // Without a solid no block is full, and nothing is written to the result.
        let buffers: [&dyn Bindable; 2] = [&space.tables, &output.buffer];
        scene.recorder.dispatch(
            self.towers,
            &buffers[..1 + usize::from(self.rule.is_some())],
            &push,
            launch,
        )?;
        if let Some(paint) = self.paint {
            scene.paint(paint)?;
        }

        scene.recorder.stage("octree");
        let mut buffers: Vec<&dyn Bindable> = vec![&space.tables, &output.buffer];
        buffers.extend(self.rule.map(|_| &space.slabs as &dyn Bindable));
        buffers.extend(self.paint.map(|_| &space.bricks as &dyn Bindable));
        let blocks = scene.groups(
            BLOCK_COUNT,
            List::Blocks,
            1,
            STEPS_PER_BLOCK_THREAD * GROUP_SIZE as usize,
        )?;
        scene.recorder.dispatch_indirect(self.blocks, &buffers, &push, &blocks)?;
        Ok(output)
    }

    /// Notes the sizes of the indirect dispatches.
    pub fn account(&self, recorder: &mut Recorder, counters: &[u32]) {
        let mut note = |stage, index: u32, per_group| {
            recorder.note_groups(stage, counters[index as usize], per_group)
        };
        if self.rule.is_some() {
            note("bin", PIECE_COUNT, GROUP_SIZE);
            note("fill", BUSY_TILE_COUNT, 1);
        }
        if self.paint.is_some() {
            note("bin", SURFACE_COUNTERS + PIECE_COUNT, GROUP_SIZE);
            note("paint", SURFACE_COUNTERS + PIECE_COUNT, GROUP_SIZE);
        }
        note("octree", BLOCK_COUNT, 1);
    }
}

impl Scene<'_, '_> {
    fn groups(
        &mut self,
        index: u32,
        list: List,
        items_per_group: u32,
        steps_per_item: usize,
    ) -> Result<Groups> {
        let (counters, most_items) = (&self.space.tables, self.space.room.of(list) as usize);
        self.recorder.groups_for(Count {
            counters,
            index,
            most_items,
            items_per_group,
            steps_per_item,
        })
    }

    /// `own` is where its counters start.
    fn split(&mut self, geometry: &Geometry, [enter, again]: [&Shader; 2], own: u32) -> Result<()> {
        let Workspace { tables, lists, .. } = self.space;
        self.recorder.stage("rasterize");
        for run in geometry.runs() {
            let push = self.push.with([run.triangles as u32, run.indices.is_some().into()]);
            let buffers: [&dyn Bindable; 4] =
                [tables, lists, run.vertices, run.indices.unwrap_or(run.vertices)];
            self.recorder.dispatch(
                enter,
                &buffers,
                &push,
                Launch::threads(run.triangles).steps(STEPS_TO_ENTER),
            )?;
        }
        // A round for each level on which the window is more than four cells across.
        let last_cell = (self.push.size.into_iter().max().unwrap_or(1) - 1) >> CELL_BITS;
        for round in (0..).take_while(|round| last_cell >> (2 * round) > 3) {
            let cells = self.groups(
                own + DEFERRED_COUNTS + round,
                List::Deferred,
                GROUP_SIZE,
                STEPS_TO_SPLIT,
            )?;
            self.recorder.dispatch_indirect(
                again,
                &[tables, lists],
                &self.push.with([round, 0]),
                &cells,
            )?;
        }
        Ok(())
    }

    /// Count, scan and scatter.
    fn bin_crossings(&mut self) -> Result<()> {
        let (Workspace { tables, lists, records, .. }, push) = (self.space, self.push);
        self.recorder.stage("bin");
        let pieces = self.groups(PIECE_COUNT, List::Pieces, GROUP_SIZE, STEPS_TO_CROSS / 2)?;
        self.recorder.dispatch_indirect(&CROSSINGS_COUNT, &[tables, lists], &push, &pieces)?;
        self.recorder.dispatch(
            &BUSY_TILES,
            &[tables],
            &push,
            Launch::threads((TOWER_TILES * push.towers) as usize),
        )?;
        // Counted anew, since the records may have overflowed.
        let pieces = self.groups(PIECE_COUNT, List::Pieces, GROUP_SIZE, STEPS_TO_CROSS)?;
        self.recorder.dispatch_indirect(
            &CROSSINGS_SCATTER,
            &[tables, lists, records],
            &push,
            &pieces,
        )
    }

    fn sweep(&mut self, rule: Rule) -> Result<()> {
        let (Workspace { tables, records, slabs, room, .. }, push) = (self.space, self.push);
        self.recorder.stage("fill");
        let most_items = (TOWER_TILES * push.towers).min(room.of(List::Pieces)).max(1) as usize;
        let [tile_records, tile_slabs] =
            [List::Records, List::Slabs].map(|list| (room.of(list) as usize).div_ceil(most_items));
        let push = push.with([if rule == Rule::Parity { 1 } else { u32::MAX }, 0]);
        // A recount goes through all the records of its tile for each slab.
        let passes = [
            (&SWEEP, BUSY_TILE_COUNT, 2),
            (&RECOUNT, RECOUNT_COUNT, tile_slabs.min(push.size[2].div_ceil(32) as usize)),
        ];
        for (shader, index, rounds) in passes {
            let steps_per_item =
                STEPS_TO_SWEEP * shader.group_threads() as usize + tile_records * rounds;
            let tiles =
                Count { counters: tables, index, most_items, items_per_group: 1, steps_per_item };
            let tiles = self.recorder.groups_for(tiles)?;
            self.recorder.dispatch_indirect(shader, &[tables, records, slabs], &push, &tiles)?;
        }

        let groups =
            self.groups(SLAB_COUNT, List::Slabs, PILLARS.group_threads() / SLAB_PILLARS, 64)?;
        let push = [SLAB_PILLARS * room.of(List::Slabs), push.summaries_at];
        self.recorder.dispatch_indirect(&PILLARS, &[slabs, tables], &push, &groups)
    }

    fn paint(&mut self, paint: &Shader) -> Result<()> {
        let (Workspace { tables, lists, bricks, .. }, push) = (self.space, self.push);
        let pieces = self.groups(SURFACE_COUNTERS + PIECE_COUNT, List::Pieces, GROUP_SIZE, 4)?;
        self.recorder.dispatch_indirect(&MARK, &[tables, lists], &push, &pieces)?;
        let blocks =
            self.groups(BLOCK_COUNT, List::Blocks, GROUP_SIZE / (BRICK_TABLE_WORDS / 2), 64)?;
        self.recorder.dispatch_indirect(&NUMBER, &[tables], &push, &blocks)?;

        self.recorder.stage("paint");
        self.recorder.fill(bricks, 0)?;
        let pieces =
            self.groups(SURFACE_COUNTERS + PIECE_COUNT, List::Pieces, GROUP_SIZE, STEPS_TO_PAINT)?;
        self.recorder.dispatch_indirect(paint, &[tables, lists, bricks], &push, &pieces)
    }
}
