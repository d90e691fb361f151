//! One job on a chosen device: snap, run the variant, assemble the octree.

use std::time::{Duration, Instant};

use crate::error::Result;
use crate::fast;
use crate::grid::Grid;
use crate::grid::lattice::SnappedMesh;
use crate::mesh::Mesh;
use crate::octree::{Octree, TileTree};
use crate::options::{Fill, Mode, Options, Variant};
use crate::profile::Profile;
use crate::report::Report;
use crate::solid::vulkan::Solid;
use crate::solid::{self, Filler, Rule};
use crate::surface::pipelines::{self, Pipeline};
use crate::surface::vulkan::Surface;
use crate::surface::{self, Painter, Shape};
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
    let mut job = Job { gpu, grid, options, profile: Profile::default() };
    job.profile.add(Profile::SETUP, opening);
    let start = Instant::now();
    let octree = job.run(mesh)?;
    let report = Report {
        mode: options.mode,
        fill: options.fill,
        variant: options.variant,
        device: job.gpu.map(|gpu| gpu.info().clone()),
        build_time: (opening + start.elapsed()).saturating_sub(job.profile.stage(Profile::SETUP)),
        profile: job.profile,
        warnings: (octree.voxels() == 0)
            .then(|| why_empty(mesh, &grid, options.mode))
            .into_iter()
            .collect(),
    };
    Ok(Voxelization { voxels: Voxels { grid, octree }, report })
}

struct Job<'a> {
    gpu: Option<&'a mut Gpu>,
    grid: Grid,
    options: &'a Options,
    profile: Profile,
}

impl Job<'_> {
    fn run(&mut self, mesh: &Mesh) -> Result<Octree> {
        let snapped = self.profile.time("snap", || SnappedMesh::new(mesh, &self.grid))?;
        let tiles = match self.options.mode {
            Mode::Solid => self.solid(&snapped)?,
            Mode::Conservative => self.surface(&snapped, Shape::Conservative, None)?,
            Mode::Thin => self.surface(&snapped, Shape::Thin, None)?,
            Mode::Filled => {
                let tiles = self.solid(&snapped)?;
                let solid = self.assemble(tiles);
                self.surface(&snapped, Shape::Conservative, Some(&solid))?
            }
        };
        drop(snapped);
        Ok(self.assemble(tiles))
    }

    fn assemble(&mut self, tiles: Vec<TileTree>) -> Octree {
        let dims = self.grid.dims();
        self.profile.time("octree", move || Octree::from_tiles(dims, &tiles))
    }

    fn solid(&mut self, mesh: &SnappedMesh) -> Result<Vec<TileTree>> {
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

    /// The surface, on top of `solid` if that is given.
    fn surface(
        &mut self,
        mesh: &SnappedMesh,
        shape: Shape,
        solid: Option<&Octree>,
    ) -> Result<Vec<TileTree>> {
        let profile = &mut self.profile;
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

fn why_empty(mesh: &Mesh, grid: &Grid, mode: Mode) -> String {
    let [min, max] = mesh.bounds();
    let (origin, size) = (grid.origin(), grid.voxel_size());
    let apart = |axis: usize| {
        max[axis] < origin[axis] || min[axis] > origin[axis] + f64::from(grid.dims()[axis]) * size
    };
    let cause = match mode {
        _ if (0..3).any(apart) => {
            &format!("the mesh, from {min:?} to {max:?}, lies outside the bounds")
        }
        Mode::Solid => {
            "no voxel centre is inside the mesh, which may be open, flat or thinner than a voxel; \
             try --mode filled, or a finer grid"
        }
        Mode::Thin => {
            "no triangle is within the bounds, or all are too small to reach the middle of \
             a voxel; try --mode conservative"
        }
        Mode::Conservative | Mode::Filled => "no triangle is within the bounds",
    };
    format!("the result is empty: {cause}")
}
