//! One job on a chosen device: repair, snap, run the variant, assemble the octree.

use std::time::{Duration, Instant};

use crate::advice;
use crate::error::Result;
use crate::fast;
use crate::grid::Grid;
use crate::grid::lattice::SnappedMesh;
use crate::mesh::{Mesh, Repair};
use crate::octree::{Octree, TileTree};
use crate::options::{Fill, Mode, Options, Variant};
use crate::profile::Profile;
use crate::report::Report;
use crate::solid::vulkan::Solid;
use crate::solid::{self, Filler, Rule};
use crate::surface::pipelines::{self, Pipeline};
use crate::surface::vulkan::Surface;
use crate::surface::{self, Painter, Shape, scanline};
use crate::thesis::{self, Flavour};
use crate::voxelizer::Voxelization;
use crate::voxels::Voxels;
use crate::vulkan::Gpu;

/// The options must have been checked. `opening` is how long it took to open the device.
pub(crate) fn build(
    gpu: Option<&mut Gpu>,
    mesh: &Mesh,
    grid: Grid,
    options: &Options,
    opening: Duration,
) -> Result<Voxelization> {
    let mut job = Job { gpu, grid, options, profile: Profile::default(), repair: None };
    job.profile.add(Profile::SETUP, opening);
    let start = Instant::now();
    let voxels = Voxels { grid, octree: job.run(mesh)? };
    let report = Report {
        mode: options.mode,
        fill: options.fill,
        variant: options.variant,
        device: job.gpu.map(|gpu| gpu.info().clone()),
        build_time: (opening + start.elapsed()).saturating_sub(job.profile.stage(Profile::SETUP)),
        profile: job.profile,
        repair: job.repair,
        warnings: advice::warning(mesh, options, &voxels).into_iter().collect(),
    };
    Ok(Voxelization { voxels, report })
}

struct Job<'a> {
    gpu: Option<&'a mut Gpu>,
    grid: Grid,
    options: &'a Options,
    profile: Profile,
    repair: Option<Repair>,
}

impl Job<'_> {
    fn run(&mut self, mesh: &Mesh) -> Result<Octree> {
        match self.options.mode {
            Mode::Solid => self.solid(mesh),
            Mode::Conservative => self.surface(mesh, Shape::Conservative, None),
            Mode::Thin => self.surface(mesh, Shape::Thin, None),
            Mode::Filled => {
                let solid = self.solid(mesh)?;
                self.surface(mesh, Shape::Conservative, Some(&solid))
            }
        }
    }

    fn solid(&mut self, mesh: &Mesh) -> Result<Octree> {
        let repair = || self.profile.time("repair", || mesh.repaired());
        let repaired = (self.options.fill == Fill::Auto).then(repair).flatten();
        self.repair = repaired.as_ref().map(|(_, repair)| *repair);
        self.build(repaired.as_ref().map_or(mesh, |(mesh, _)| mesh), Self::solid_tiles)
    }

    /// The surface, on top of `solid` if that is given.
    fn surface(&mut self, mesh: &Mesh, shape: Shape, solid: Option<&Octree>) -> Result<Octree> {
        self.build(mesh, |job, mesh| job.surface_tiles(mesh, shape, solid))
    }

    fn build(
        &mut self,
        mesh: &Mesh,
        voxelize: impl FnOnce(&mut Self, &SnappedMesh) -> Result<Vec<TileTree>>,
    ) -> Result<Octree> {
        let snapped = self.profile.time("snap", || SnappedMesh::new(mesh, &self.grid))?;
        let (dims, tiles) = (snapped.dims, voxelize(self, &snapped)?);
        drop(snapped);
        Ok(self.profile.time("octree", move || Octree::from_tiles(dims, &tiles)))
    }

    fn solid_tiles(&mut self, mesh: &SnappedMesh) -> Result<Vec<TileTree>> {
        let (variant, profile) = (self.options.variant, &mut self.profile);
        let rule = if self.options.fill == Fill::Parity { Rule::Parity } else { Rule::Nonzero };
        match self.gpu.as_deref_mut() {
            Some(gpu) if variant.is_thesis() => {
                let branchless = matches!(variant, Variant::Branchless | Variant::Combined);
                let indexed = matches!(variant, Variant::Indexed | Variant::Combined);
                thesis::voxelize(gpu, mesh, Flavour { branchless, indexed }, profile)
            }
            gpu => {
                let filler = &profile.time("snap", || Filler::new(mesh, rule));
                match gpu {
                    Some(gpu) => fast::on_vulkan(gpu, &Solid { mesh, filler }, profile),
                    None => Ok(solid::cpu::voxelize(mesh, filler, profile)),
                }
            }
        }
    }

    fn surface_tiles(
        &mut self,
        mesh: &SnappedMesh,
        shape: Shape,
        solid: Option<&Octree>,
    ) -> Result<Vec<TileTree>> {
        let profile = &mut self.profile;
        if let Some(method) = scanline::Method::of(self.options.variant) {
            return scanline::voxelize(self.gpu.as_deref_mut(), mesh, method, profile);
        }
        let painter = &profile.time("snap", || Painter::new(mesh, shape, solid));
        match self.gpu.as_deref_mut() {
            Some(gpu) => match pipeline_of(self.options) {
                Some(pipeline) => pipelines::voxelize(gpu, mesh, painter, pipeline, profile),
                None => fast::on_vulkan(gpu, &Surface { mesh, painter }, profile),
            },
            None => Ok(surface::cpu::voxelize(mesh, painter, profile)),
        }
    }
}

fn pipeline_of(options: &Options) -> Option<Pipeline> {
    let cutoff = options.cutoff.unwrap_or(Options::DEFAULT_CUTOFF);
    match options.variant {
        Variant::Triangle => Some(Pipeline::Triangle),
        Variant::Fragment => Some(Pipeline::Fragment),
        Variant::Hybrid => Some(Pipeline::Hybrid { cutoff }),
        _ => None,
    }
}
