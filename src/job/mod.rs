//! One job on a chosen device: repair, snap, run the variant, assemble the octree.

mod device;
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

use crate::methods::pipelines::{self, Parallelism};
use crate::methods::scanline;
use crate::octree::device::WindowTree;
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
        let Options { mode, variant, .. } = *self.options;
        if let Some(gpu) = self.gpu.take_if(|_| variant == Variant::Fast || variant.is_thesis()) {
            let octree = self.on_device(gpu, mesh);
            self.gpu = Some(gpu);
            return octree;
        }
        let Some(shape) = shape_of(mode) else { return self.solid(mesh) };
        let solid = mode.has_inside().then(|| self.solid(mesh)).transpose()?;
        self.build(mesh, |job, mesh, watch| job.surface_towers(mesh, shape, solid.as_ref(), watch))
    }

    fn attributes(&mut self, mesh: &Mesh, octree: &Octree) -> Result<Option<Attributes>> {
        let Options { colors, normals, mode, .. } = *self.options;
        if !(colors || normals) {
            return Ok(None);
        }
        let (start, budget) = (Instant::now(), &self.budget);
        let coverage = if mode.has_inside() { Coverage::Exposed } else { Coverage::All };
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

    /// By native code.
    fn solid(&mut self, mesh: &Mesh) -> Result<Octree> {
        let is_clean = self.options.fill == Fill::Auto
            && self.profile.time("repair", || inside::check(mesh).is_some());
        let repaired = if is_clean { None } else { self.enclose(mesh)? };
        let rule = self.rule();
        self.build(repaired.as_ref().unwrap_or(mesh), |job, mesh, watch| {
            let filler = job.profile.time("snap", || Filler::new(mesh, rule).watched(watch));
            let towers = TowerMap::covering(mesh.reach).towers();
            Ok(fast::solid::cpu::voxelize(mesh, &filler, &towers, &mut job.profile))
        })
    }

    fn rule(&self) -> Rule {
        let by_parity = self.options.fill == Fill::Parity || self.options.variant.is_thesis();
        if by_parity { Rule::Parity } else { Rule::Nonzero }
    }

    /// The closed mesh around what the fill takes for inside, unless that is the mesh itself.
    fn enclose(&mut self, mesh: &Mesh) -> Result<Option<Mesh>> {
        let Options { fill, up, placement, variant, .. } = *self.options;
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

    fn build(
        &mut self,
        mesh: &Mesh,
        voxelize: impl FnOnce(&mut Self, &SnappedMesh, Watch) -> Result<Vec<TowerTree>>,
    ) -> Result<Octree> {
        let snapped = self.snap(mesh)?;
        let watch = self.watch(snapped.reach);
        let towers = voxelize(self, &snapped, watch.clone())?;
        self.check_watch(&watch)?;
        drop(snapped);
        Ok(self.assemble(towers, Vec::new()))
    }

    fn snap<'mesh>(&mut self, mesh: &'mesh Mesh) -> Result<SnappedMesh<'mesh>> {
        self.profile.time("snap", || SnappedMesh::new(mesh, &self.grid))
    }

    fn watch(&self, reach: [u32; 3]) -> Watch {
        self.profile.progress.begin("voxelizing", TowerMap::covering(reach).len() as u64);
        Watch::new(self.profile.progress.clone(), self.budget.tree_bytes(&self.grid))
    }

    /// Fails if it has called a halt.
    fn check_watch(&self, watch: &Watch) -> Result<()> {
        self.profile.progress.check()?;
        watch
            .excess()
            .map_or(Ok(()), |bytes| Err(self.budget.refusal("the job needs more than", 2 * bytes)))
    }

    fn assemble(&mut self, towers: Vec<TowerTree>, windows: Vec<WindowTree>) -> Octree {
        let dims = self.grid.dims();
        let octree =
            self.profile.time("octree", move || Octree::from_parts(dims, &towers, &windows));
        self.budget.reserve(size_of_val(octree.words()) as u64);
        octree
    }

    /// The surface, on top of `solid` if that is given.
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
        match self.gpu.as_deref_mut().zip(parallelism_of(self.options)) {
            Some((gpu, parallelism)) => {
                pipelines::voxelize(gpu, mesh, painter, parallelism, profile)
            }
            None => {
                let towers = TowerMap::covering(mesh.reach).towers();
                Ok(fast::surface::cpu::voxelize(mesh, painter, &towers, profile))
            }
        }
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
