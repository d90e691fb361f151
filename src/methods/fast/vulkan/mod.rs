//! The `fast` variant on Vulkan: the snapped mesh goes up once, and the octree's blocks come down.
//!
//! Triangles are cut into pieces. A solid's pieces give crossings, which are sorted into tiles and
//! swept into slabs. A surface's pieces are painted into bricks. The blocks are built from either, or
//! from both. Only the device knows how long these lists are; `plan` guesses it beforehand.

mod geometry;
mod passes;
mod plan;
mod room;
mod samples;
mod window;

use self::geometry::Geometry;
use self::passes::Passes;
use self::plan::{Plan, Planner};
use self::room::Room;
use self::window::Workspace;
use crate::base::error::Result;
use crate::exact::solid::Rule;
use crate::exact::surface::VoxelShape;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::{Tower, TowerMap, Towers};
use crate::methods::relay::{self, Attempt, Meanwhile, Method};
use crate::octree::Watch;
use crate::octree::device::WindowTree;
use crate::shaders::methods::fast::COUNTERS;
use crate::vulkan::Recorder;

/// The names under which buffers are reported are promised. These are now parts of others.
const MERGED_BUFFERS: [&str; 3] = ["tiny records", "deferred", "runs"];

/// What to voxelize: a solid, a surface, or their union. The meshes are on one grid.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub solid: Option<(&'a SnappedMesh<'a>, Rule)>,
    pub surface: Option<(&'a SnappedMesh<'a>, VoxelShape)>,
}

pub(crate) struct Done {
    pub windows: Vec<WindowTree>,
    /// Towers that the device could not take, for native code to build.
    pub left: Vec<Tower>,
}

/// The device leaves out far triangles, so the towers that `has_far` are left too.
pub(crate) fn voxelize(
    recorder: &mut Recorder,
    task: Task,
    has_far: impl Fn(Tower) -> bool,
    watch: &Watch,
    meanwhile: Meanwhile,
) -> Result<Done> {
    let (fill, paint) = (task.solid.map(|_| "fill"), task.surface.map(|_| "paint"));
    let last =
        if fill.is_some() { [fill, Some("octree"), paint] } else { [paint, Some("octree"), None] };
    for stage in
        ["upload", "rasterize", "download", "bin"].into_iter().chain(last.into_iter().flatten())
    {
        recorder.stage(stage);
    }
    MERGED_BUFFERS.iter().for_each(|name| recorder.profile.note_buffer(name, 0));
    let passes = Passes::new(task);
    recorder.prepare(&passes.shaders())?;

    recorder.stage("upload");
    let solid = task.solid.map(|(mesh, _)| Geometry::upload(recorder, mesh)).transpose()?;
    let surface = match (task.solid, task.surface) {
        (Some((closed, _)), Some((mesh, _))) if std::ptr::eq(closed, mesh) => None,
        (_, surface) => surface.map(|(mesh, _)| Geometry::upload(recorder, mesh)).transpose()?,
    };
    recorder.flush()?;

    let reach = task.reach();
    let limits = recorder.limits();
    let (planner, Plan { windows, room, .. }) =
        recorder.profile.time("bin", || Planner::new(task, &limits));
    let planned: usize = windows.iter().map(Towers::len).sum();
    watch.count_towers(TowerMap::covering(reach).len() - planned);

    let geometry = [solid.as_ref(), surface.as_ref().or(solid.as_ref())];
    let mut fast =
        Fast { passes, geometry, planner, room, reach, workspace: None, left: Vec::new() };
    let mut trees = relay::run(recorder, &mut fast, windows, watch, meanwhile)?;
    let mut left = fast.left;
    left.extend(trees.iter_mut().flat_map(|tree| tree.give_up(&has_far)));
    // Far triangles also reach towers that had no window.
    if task.meshes().any(|mesh| !mesh.far_triangles.is_empty()) {
        left.retain(|&tower| !has_far(tower));
        left.extend(TowerMap::covering(reach).towers().into_iter().filter(|&tower| has_far(tower)));
    }
    Ok(Done { windows: trees, left })
}

impl Task<'_> {
    pub fn meshes(&self) -> impl Iterator<Item = &SnappedMesh<'_>> {
        self.solid.map(|solid| solid.0).into_iter().chain(self.surface.map(|surface| surface.0))
    }

    /// No voxel at or past this is set.
    pub fn reach(&self) -> [u32; 3] {
        [0, 1, 2].map(|axis| self.meshes().map(|mesh| mesh.reach[axis]).max().unwrap_or(0))
    }
}

struct Fast<'a> {
    passes: Passes,
    /// Of the solid, and of the surface.
    geometry: [Option<&'a Geometry>; 2],
    planner: Planner<'a>,
    /// It only grows, so that what one window has taught serves the others.
    room: Room,
    reach: [u32; 3],
    workspace: Option<Workspace>,
    left: Vec<Tower>,
}

impl Method for Fast<'_> {
    type Room = Room;

    fn start(&mut self, recorder: &mut Recorder, window: &Towers) -> Result<Attempt<Room>> {
        let workspace = match self.workspace.take().filter(|workspace| workspace.room == self.room)
        {
            Some(workspace) => workspace,
            None => Workspace::new(recorder, self.room, self.reach, self.passes.kinds())?,
        };
        let workspace = self.workspace.insert(workspace);
        let output = self.passes.record(recorder, workspace, self.geometry, window)?;
        recorder.stage("download");
        let counters = recorder.start_download(&workspace.tables, 0..COUNTERS as usize)?;
        Ok(Attempt { output, counters, room: self.room })
    }

    fn again(&mut self, window: Towers, room: Room, counters: &[u32]) -> Vec<Towers> {
        let plan = self.planner.again(window.clone(), room, counters);
        self.room = self.room.max(plan.room);
        self.left.extend(plan.windows.is_empty().then(|| window.at(0)));
        plan.windows
    }

    fn account(&self, recorder: &mut Recorder, counters: &[u32]) {
        self.passes.account(recorder, counters);
    }
}
