//! One job on a chosen device: repair, snap, run the variant, assemble the octree.

pub(crate) mod estimate;
pub(crate) mod memory;
pub(crate) mod options;
mod warnings;

use std::time::{Duration, Instant};

use self::memory::Budget;
use self::options::{Fill, Mode, Options, Variant};
use self::warnings::Notes;
use crate::base::error::Result;
use crate::base::profile::Profile;
use crate::base::progress::Progress;
use crate::exact::solid::{Filler, Rule};
use crate::exact::surface::{Painter, VoxelShape};
use crate::fields::{self, Attributes, Coverage};
use crate::grid::Grid;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::TowerMap;
use crate::inside::{self, Allowance, Answer, Closing, Question, Repair};
use crate::mesh::Mesh;
use crate::methods::fast;
use crate::methods::fast::solid::vulkan::SolidPasses;
use crate::methods::fast::surface::vulkan::SurfacePasses;
use crate::methods::pipelines::{self, Parallelism};
use crate::methods::scanline;
use crate::methods::thesis::{self, Flavour};
use crate::octree::{Octree, TowerTree, Watch};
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

/// What came of a job.
pub(crate) struct Finished {
    pub voxels: Voxels,
    /// `None` for native code.
    pub device: Option<DeviceInfo>,
    pub profile: Profile,
    pub build_time: Duration,
    pub repair: Option<Repair>,
    pub warnings: Vec<String>,
}

/// `opening` is how long it took to open the device.
pub(crate) fn run(gpu: Option<&mut Gpu>, request: Request, opening: Duration) -> Result<Finished> {
    let Request { mesh, grid, options, progress, memory_limit } = request;
    let start = Instant::now();
    let profile = Profile { progress: progress.clone(), ..Profile::default() };
    let mut job = Job {
        gpu,
        grid,
        options,
        profile,
        budget: Budget::new(memory_limit, mesh),
        repair: None,
        notes: Notes::default(),
    };
    job.profile.add(Profile::SETUP, opening);
    job.plan_memory(mesh)?;
    let octree = job.octree(mesh)?;
    let voxels = Voxels { grid, attributes: job.attributes(mesh, &octree)?, octree };
    Ok(Finished {
        device: job.gpu.map(|gpu| gpu.info().clone()),
        build_time: (opening + start.elapsed()).saturating_sub(job.profile.stage(Profile::SETUP)),
        profile: job.profile,
        repair: job.repair,
        warnings: warnings::warnings(mesh, options, &voxels, &job.notes),
        voxels,
    })
}

struct Job<'a> {
    gpu: Option<&'a mut Gpu>,
    grid: Grid,
    options: &'a Options,
    profile: Profile,
    budget: Budget,
    repair: Option<Repair>,
    notes: Notes,
}

impl Job<'_> {
    fn plan_memory(&mut self, mesh: &Mesh) -> Result<()> {
        let tree_bytes = self.budget.plan(mesh, &self.grid, self.options, self.gpu.is_some())?;
        // A device's buffers, or their staging copies, take host memory too.
        if let Some(gpu) = &mut self.gpu {
            gpu.buffer_cap = self.budget.reserve_buffers(tree_bytes);
        }
        Ok(())
    }

    fn octree(&mut self, mesh: &Mesh) -> Result<Octree> {
        match self.options.mode {
            Mode::Solid => self.solid(mesh),
            Mode::Conservative => self.surface(mesh, VoxelShape::Cube, None),
            Mode::Thin => self.surface(mesh, VoxelShape::Octahedron, None),
            Mode::Filled => {
                let solid = self.solid(mesh)?;
                self.surface(mesh, VoxelShape::Cube, Some(&solid))
            }
        }
    }

    fn attributes(&mut self, mesh: &Mesh, octree: &Octree) -> Result<Option<Attributes>> {
        let Options { colors, normals, mode, .. } = *self.options;
        if !(colors || normals) {
            return Ok(None);
        }
        let (start, budget) = (Instant::now(), &self.budget);
        let is_solid = matches!(mode, Mode::Solid | Mode::Filled);
        let coverage = if is_solid { Coverage::Exposed } else { Coverage::All };
        let search_bytes = fields::BYTES_PER_TRIANGLE * mesh.triangles().len() as u64;
        let most = budget.spare().saturating_sub(search_bytes) / fields::BYTES_PER_VOXEL;
        let refusal = || {
            budget.refusal("finding attributes needs more than", budget.spare().max(search_bytes))
        };
        let mut attributes =
            Attributes::blank(octree, coverage, most as usize).ok_or_else(refusal)?;
        fields::sample(
            &mut attributes,
            mesh,
            &self.grid,
            [colors, normals],
            &self.profile.progress,
        )?;
        self.profile.add("attributes", start.elapsed());
        Ok(Some(attributes))
    }

    fn solid(&mut self, mesh: &Mesh) -> Result<Octree> {
        let repaired = self.repair(mesh)?;
        let closed = repaired.as_ref().unwrap_or(mesh);
        if self.options.variant.is_thesis() && self.options.fill != Fill::Parity {
            self.notes.lost_to_parity =
                self.profile.time("repair", || inside::share_lost_to_parity(closed));
        }
        self.build(closed, Self::solid_towers)
    }

    /// The closed mesh around what the fill takes for inside, unless that is the mesh itself.
    fn repair(&mut self, mesh: &Mesh) -> Result<Option<Mesh>> {
        let Options { fill, up, placement, variant, .. } = *self.options;
        let up = up.unwrap_or(mesh.up_axis());
        let closing = match fill {
            Fill::Nonzero | Fill::Parity => return Ok(None),
            Fill::Auto if self.profile.time("repair", || inside::looks_clean(mesh)) => {
                return Ok(None);
            }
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

    /// The surface, on top of `solid` if that is given.
    fn surface(
        &mut self,
        mesh: &Mesh,
        shape: VoxelShape,
        solid: Option<&Octree>,
    ) -> Result<Octree> {
        self.build(mesh, |job, mesh, watch| job.surface_towers(mesh, shape, solid, watch))
    }

    fn build(
        &mut self,
        mesh: &Mesh,
        voxelize: impl FnOnce(&mut Self, &SnappedMesh, Watch) -> Result<Vec<TowerTree>>,
    ) -> Result<Octree> {
        let snapped = self.profile.time("snap", || SnappedMesh::new(mesh, &self.grid))?;
        let progress = self.profile.progress.clone();
        progress.begin("voxelizing", TowerMap::covering(snapped.reach).len() as u64);
        let watch = Watch::new(progress.clone(), self.budget.tree_bytes(&self.grid));
        let (dims, towers) = (snapped.dims, voxelize(self, &snapped, watch.clone())?);
        progress.check()?;
        if let Some(bytes) = watch.excess() {
            return Err(self.budget.refusal("the job needs more than", 2 * bytes));
        }
        drop(snapped);
        let octree = self.profile.time("octree", move || Octree::from_towers(dims, &towers));
        self.budget.reserve(size_of_val(octree.words()) as u64);
        Ok(octree)
    }

    fn solid_towers(&mut self, mesh: &SnappedMesh, watch: Watch) -> Result<Vec<TowerTree>> {
        let (variant, profile) = (self.options.variant, &mut self.profile);
        let by_parity = self.options.fill == Fill::Parity || variant.is_thesis();
        let rule = if by_parity { Rule::Parity } else { Rule::Nonzero };
        let filler = &profile.time("snap", || Filler::new(mesh, rule).watched(watch));
        match self.gpu.as_deref_mut() {
            Some(gpu) if variant.is_thesis() => {
                let branchless = matches!(variant, Variant::Branchless | Variant::Combined);
                let indexed = matches!(variant, Variant::Indexed | Variant::Combined);
                thesis::voxelize(gpu, mesh, Flavour { branchless, indexed }, filler, profile)
            }
            Some(gpu) => fast::on_vulkan(gpu, &SolidPasses { mesh, filler }, profile),
            None => Ok(fast::solid::cpu::voxelize(mesh, filler, profile)),
        }
    }

    fn surface_towers(
        &mut self,
        mesh: &SnappedMesh,
        shape: VoxelShape,
        solid: Option<&Octree>,
        watch: Watch,
    ) -> Result<Vec<TowerTree>> {
        let profile = &mut self.profile;
        if let Some(kind) = self.options.variant.line_kind() {
            return scanline::voxelize(self.gpu.as_deref_mut(), mesh, kind, watch, profile);
        }
        let painter = &profile.time("snap", || Painter::new(mesh, shape, solid).watched(watch));
        match self.gpu.as_deref_mut() {
            Some(gpu) => match parallelism_of(self.options) {
                Some(parallelism) => pipelines::voxelize(gpu, mesh, painter, parallelism, profile),
                None => fast::on_vulkan(gpu, &SurfacePasses { mesh, painter }, profile),
            },
            None => Ok(fast::surface::cpu::voxelize(mesh, painter, profile)),
        }
    }
}

fn parallelism_of(options: &Options) -> Option<Parallelism> {
    let cutoff = options.cutoff.unwrap_or(Options::DEFAULT_CUTOFF);
    match options.variant {
        Variant::Triangle => Some(Parallelism::Triangle),
        Variant::Fragment => Some(Parallelism::Fragment),
        Variant::Hybrid => Some(Parallelism::Hybrid { cutoff }),
        _ => None,
    }
}
