//! One job on a chosen device: repair, snap, run the variant, assemble the octree.

mod device;
pub(crate) mod estimate;
mod fields;
pub(crate) mod labels;
pub(crate) mod memory;
pub(crate) mod options;
mod trial;
mod warnings;

use std::sync::Arc;
use std::time::{Duration, Instant};

use self::memory::Budget;
use self::options::{Fill, Mode, Options, Variant};
use self::warnings::Notes;
pub(crate) use self::warnings::Outcome;
use crate::base::error::Result;
use crate::base::profile::Profile;
use crate::base::progress::Progress;
use crate::exact::solid::{Filler, Rule};
use crate::exact::surface::{Painter, VoxelShape};
use crate::grid::Grid;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::TowerMap;
use crate::inside::{self, Allowance, Answer, Closing, Question, Repair};
use crate::mesh::Mesh;
use crate::methods::fast;
use crate::methods::pipelines::{self, Parallelism};
use crate::methods::scanline;
use crate::octree::{Layout, Parts, Spill, TowerTree, Watch};
use crate::voxels::Voxels;
use crate::vulkan::{DeviceInfo, Gpu};

/// What is asked for. The options must have been checked.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub mesh: &'a Mesh,
    pub grid: Grid,
    pub options: &'a Options,
    pub progress: &'a Progress,
    pub memory_limit: Option<u64>,
}

/// How a job went.
#[derive(Default)]
pub(crate) struct Finished {
    /// `None` for native code.
    pub device: Option<DeviceInfo>,
    pub profile: Profile,
    pub build_time: Duration,
    pub repair: Option<Repair>,
    pub warnings: Vec<String>,
    notes: Notes,
}

impl Finished {
    /// Adds the warnings that a look at the result gives.
    pub fn review(&mut self, Request { mesh, options, .. }: Request, result: &Outcome) {
        self.warnings.extend(warnings::placement::of_bounds(
            &[mesh],
            &options.placement,
            &result.grid,
        ));
        self.warnings.extend(warnings::warnings(mesh, options, result, &self.notes));
    }
}

/// `opening` is how long it took to open the device.
pub(crate) fn run(
    gpu: Option<&mut Gpu>,
    request: Request,
    opening: Duration,
) -> Result<(Voxels, Finished)> {
    let (Request { mesh, grid, .. }, mut job) = (request, Job::start(gpu, request, opening, None)?);
    let voxels = job.voxels(mesh)?;
    let mut done = job.finish();
    done.review(request, &Outcome { grid, count: voxels.count(), get: &|index| voxels.get(index) });
    Ok((voxels, done))
}

/// The same without attributes, for a tree whose blocks may go to `spill`. The caller reviews the result.
pub(crate) fn run_through_disk(
    gpu: Option<&mut Gpu>,
    request: Request,
    opening: Duration,
    spill: Arc<Spill>,
) -> Result<(Layout, Finished)> {
    let mut job = Job::start(gpu, request, opening, Some(spill))?;
    let parts = job.parts(request.mesh)?;
    let layout = job.profile.time("octree", || parts.lay_out(request.grid.dims()));
    Ok((layout, job.finish()))
}

struct Job<'a> {
    gpu: Option<&'a mut Gpu>,
    grid: Grid,
    options: Options,
    profile: Profile,
    budget: Budget,
    repair: Option<Repair>,
    /// What was filled in place of the mesh, if a field needs it.
    repaired: Option<Mesh>,
    notes: Notes,
    spill: Option<Arc<Spill>>,
    start: Instant,
}

impl<'a> Job<'a> {
    fn start(
        mut gpu: Option<&'a mut Gpu>,
        Request { mesh, grid, options, progress, memory_limit }: Request<'a>,
        opening: Duration,
        spill: Option<Arc<Spill>>,
    ) -> Result<Self> {
        let now = Instant::now();
        let mut budget = Budget::new(memory_limit, &[mesh]);
        let tree_bytes = budget.plan(mesh, &grid, options, gpu.is_some(), spill.is_some())?;
        // A device's buffers, or their staging copies, take host memory too.
        if let Some(gpu) = &mut gpu {
            gpu.buffer_cap = budget.reserve_buffers(tree_bytes);
        }
        let mut profile =
            Profile { progress: progress.within(budget.clone()), ..Profile::default() };
        profile.add(Profile::SETUP, opening);
        let start = now.checked_sub(opening).unwrap_or(now);
        Ok(Self {
            gpu,
            grid,
            options: options.clone(),
            profile,
            budget,
            repair: None,
            repaired: None,
            notes: Notes::default(),
            spill,
            start,
        })
    }

    fn finish(self) -> Finished {
        Finished {
            device: self.gpu.map(|gpu| gpu.info().clone()),
            build_time: self.start.elapsed().saturating_sub(self.profile.stage(Profile::SETUP)),
            profile: self.profile,
            repair: self.repair,
            warnings: Vec::new(),
            notes: self.notes,
        }
    }

    fn parts(&mut self, mesh: &Mesh) -> Result<Parts> {
        let Options { mode, variant, .. } = self.options;
        if let Some(gpu) = self.gpu.take_if(|_| variant == Variant::Fast || variant.is_thesis()) {
            let parts = self.on_device(gpu, mesh);
            self.gpu = Some(gpu);
            return parts;
        }
        let watch = self.watch();
        let mut towers = if mode.has_inside() { self.solid(mesh, &watch)? } else { Vec::new() };
        self.check_watch(&watch)?;
        if let Some(shape) = shape_of(mode) {
            // The order of the stages is promised, and has this one right after the solid's.
            if mode.has_inside() {
                self.profile.add("octree", Duration::ZERO);
            }
            towers = self.surface(mesh, shape, towers, &watch)?;
            self.check_watch(&watch)?;
        }
        Ok(towers.into())
    }

    /// By native code.
    fn solid(&mut self, mesh: &Mesh, watch: &Watch) -> Result<Vec<TowerTree>> {
        let is_clean = self.options.fill == Fill::Auto
            && self.profile.time("repair", || inside::check(mesh).is_some());
        let repaired = if is_clean { None } else { self.enclose(mesh)? };
        let (mesh, rule) = (self.snap(repaired.as_ref().unwrap_or(mesh))?, self.rule());
        let towers = mesh.towers();
        self.profile.progress.begin("voxelizing", towers.len() as u64);
        let filler = self.profile.time("snap", || Filler::new(&mesh, rule).watched(watch.clone()));
        let trees = fast::solid::cpu::voxelize(&mesh, &filler, &towers, &mut self.profile);
        self.keep_for_field(repaired);
        Ok(trees)
    }

    fn rule(&self) -> Rule {
        let by_parity = self.options.fill == Fill::Parity || self.options.variant.is_thesis();
        if by_parity { Rule::Parity } else { Rule::Nonzero }
    }

    /// The closed mesh around what the fill takes for inside, unless that is the mesh itself.
    fn enclose(&mut self, mesh: &Mesh) -> Result<Option<Mesh>> {
        let Options { fill, up, placement, variant, .. } = self.options;
        let up = up.unwrap_or(mesh.up_axis());
        let closing = match fill {
            Fill::Nonzero | Fill::Parity => return Ok(None),
            Fill::Auto | Fill::Enclosed => Closing::Holes { fill_voids: fill == Fill::Enclosed },
            Fill::Below => {
                Closing::Below { floor: placement.bounds.unwrap_or(mesh.bounds())[0][up.index()] }
            }
            Fill::Box => Closing::Box,
        };
        let progress = &self.profile.progress.clone();
        progress.begin("repairing", 0);
        let fits = |bytes| self.budget.check_repair(bytes);
        let allowance = &Allowance::new(progress, &fits);
        let question = Question { closing, up, may_overlap: !variant.is_thesis(), allowance };
        let Answer { repaired, doubts } =
            self.profile.time("repair", || inside::enclose(mesh, question))?;
        self.notes.doubts = doubts;
        let (mesh, repair) = repaired.unzip();
        self.repair = repair;
        Ok(mesh)
    }

    fn snap<'mesh>(&mut self, mesh: &'mesh Mesh) -> Result<SnappedMesh<'mesh>> {
        self.profile.time("snap", || SnappedMesh::new(mesh, &self.grid))
    }

    fn watch(&self) -> Watch {
        let most_bytes = self.budget.tree_bytes(&self.grid);
        // The rest is for the lists of a tree that may be many times as large.
        let most_bytes = if self.spill.is_some() { most_bytes / 2 } else { most_bytes };
        let mut watch = Watch::new(self.profile.progress.clone(), most_bytes, self.spill.clone());
        watch.most_threads = self.budget.threads;
        watch
    }

    fn begin(&self, reach: [u32; 3]) {
        self.profile.progress.begin("voxelizing", TowerMap::covering(reach).len() as u64);
    }

    /// Fails if it has called a halt.
    fn check_watch(&self, watch: &Watch) -> Result<()> {
        watch.check()?;
        watch.excess().map_or(Ok(()), |bytes| Err(self.budget.tree_refusal(bytes)))
    }

    /// On top of the solid's towers.
    fn surface(
        &mut self,
        mesh: &Mesh,
        shape: VoxelShape,
        solid: Vec<TowerTree>,
        watch: &Watch,
    ) -> Result<Vec<TowerTree>> {
        let mesh = &self.snap(mesh)?;
        self.begin(mesh.reach);
        let (profile, watch) = (&mut self.profile, watch.clone());
        if let Some(kind) = self.options.variant.line_kind() {
            return scanline::voxelize(self.gpu.as_deref_mut(), mesh, kind, watch, profile);
        }
        let painter = profile.time("snap", || Painter::new(mesh, shape).over(solid).watched(watch));
        let mut trees = match self.gpu.as_deref_mut().zip(parallelism_of(&self.options)) {
            Some((gpu, parallelism)) => {
                pipelines::voxelize(gpu, mesh, &painter, parallelism, profile)?
            }
            None => {
                let towers = mesh.towers();
                profile.progress.begin("voxelizing", towers.len() as u64);
                fast::surface::cpu::voxelize(mesh, &painter, &towers, profile)
            }
        };
        trees.extend(painter.into_rest());
        Ok(trees)
    }
}

/// For a mode that has a surface.
fn shape_of(mode: Mode) -> Option<VoxelShape> {
    match mode {
        Mode::Solid => None,
        Mode::Conservative | Mode::Filled => Some(VoxelShape::Cube),
        Mode::Thin => Some(VoxelShape::Octahedron),
    }
}

fn parallelism_of(options: &Options) -> Option<Parallelism> {
    match options.variant {
        Variant::Triangle => Some(Parallelism::Triangle),
        Variant::Fragment => Some(Parallelism::Fragment),
        Variant::Hybrid => Some(Parallelism::Hybrid { cutoff: options.cutoff }),
        _ => None,
    }
}
