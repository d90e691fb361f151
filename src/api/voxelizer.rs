//! The reusable voxelizer, which chooses and keeps a device.

use std::time::{Duration, Instant};

use super::device::Device;
use super::report::Report;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::named::list;
use crate::base::progress::Progress;
use crate::grid::Grid;
use crate::job::options::{Options, Variant};
use crate::job::{self, Finished, Request};
use crate::mesh::Mesh;
use crate::render::{self, Picture, Subject, View};
use crate::voxels::Voxels;
use crate::voxels::compare::check_same_place;
use crate::vulkan::{Gpu, VulkanSettings, vulkan_devices};

/// The outcome of a job.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Voxelization {
    /// The result, which is the same for every exact variant on every device.
    pub voxels: Voxels,
    /// How it was made.
    pub report: Report,
}

/// Voxelizes meshes. It opens its device and creates each pipeline on first need, and keeps them,
/// so use one for many jobs.
///
/// Work on the host runs on the current [rayon](https://docs.rs/rayon) thread pool.
#[derive(Default)]
pub struct Voxelizer {
    device: Device,
    settings: VulkanSettings,
    progress: Progress,
    memory_limit: Option<u64>,
    gpu: Option<Gpu>,
    /// Set once `Device::Auto` has found that no hardware GPU works.
    lacks_hardware: bool,
}

impl std::fmt::Debug for Voxelizer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Voxelizer").field("device", &self.device).finish_non_exhaustive()
    }
}

impl Voxelizer {
    /// A voxelizer for a device. Nothing is opened yet.
    pub fn new(device: Device) -> Self {
        Self { device, ..Self::default() }
    }

    /// Sets how a Vulkan device is opened and driven.
    #[must_use]
    pub fn vulkan_settings(self, settings: VulkanSettings) -> Self {
        Self { settings, gpu: None, ..self }
    }

    /// Sets the handle by which to watch or cancel the jobs that follow.
    #[must_use]
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// Sets the most memory, in bytes, that a job may take with its mesh. With `None`, the default,
    /// that is what [`available_memory`](crate::available_memory) gives when the job starts.
    #[must_use]
    pub fn memory_limit(self, bytes: Option<u64>) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// Checks options, and that their variant exists for this device, before any mesh is read.
    ///
    /// # Errors
    /// [`Usage`](ErrorKind::Usage), with a message that lists what would work.
    pub fn check(&self, options: &Options) -> Result<()> {
        options.check()?;
        if self.device == Device::Cpu && !options.variant.runs_on_cpu() {
            let native = Variant::ALL.iter().filter(|variant| variant.runs_on_cpu());
            return Err(Error::usage(format!(
                "variant {} exists only as Vulkan shaders; use device auto or vulkan, \
                 or on the CPU variant {}",
                options.variant,
                list(native)
            )));
        }
        Ok(())
    }

    /// Voxelizes a mesh.
    ///
    /// # Errors
    /// If [`check`](Self::check) or [`Options::place`] fails, the job does not fit in memory, or
    /// the device is missing or fails.
    pub fn voxelize(&mut self, mesh: &Mesh, options: &Options) -> Result<Voxelization> {
        self.check(options)?;
        let grid = options.place(mesh)?;
        let progress = &self.progress.clone();
        let request = Request { mesh, grid, options, progress, memory_limit: self.memory_limit };
        let optional_gpu = self.device == Device::Auto && options.variant.runs_on_cpu();
        if self.device == Device::Cpu || (optional_gpu && !repays_gpu(mesh, &grid)) {
            return run(None, request, Duration::ZERO);
        }
        let start = Instant::now();
        let on_gpu = self.open_gpu(optional_gpu).and_then(|gpu| {
            let setup = start.elapsed();
            run(gpu, request, setup)
        });
        match on_gpu {
            Err(error) if error.kind() == ErrorKind::Device => {
                // It may be lost; the next job opens it afresh.
                self.gpu = None;
                if !optional_gpu {
                    return Err(error);
                }
                self.lacks_hardware = true;
                let mut done = run(None, request, start.elapsed())?;
                done.report.warnings.push(format!("the CPU took over from the GPU: {error}"));
                Ok(done)
            }
            other => other,
        }
    }

    /// Draws voxels, with their colours if they have any. [`Device::Auto`] takes any Vulkan device
    /// that can hold the octree, and otherwise the CPU.
    ///
    /// # Errors
    /// If [`View::check`] fails, or a device that was named is missing or fails.
    pub fn render(&mut self, voxels: &Voxels, view: &View) -> Result<Picture> {
        self.draw(Subject::Voxels(voxels), view)
    }

    /// Draws the voxels that A and B have in common in grey, those only in A in orange, and those
    /// only in B in blue.
    ///
    /// # Errors
    /// As for [`render`](Self::render) and [`Voxels::compare`].
    pub fn render_difference(&mut self, a: &Voxels, b: &Voxels, view: &View) -> Result<Picture> {
        check_same_place(&a.grid, &b.grid)?;
        let union = a.octree.union(&b.octree, a.grid.dims(), &self.progress)?;
        self.draw(Subject::Difference([&a.octree, &b.octree, &union]), view)
    }

    fn draw(&mut self, subject: Subject, view: &View) -> Result<Picture> {
        view.check()?;
        let progress = &self.progress.clone();
        if self.device != Device::Cpu {
            match self.open_gpu(false).and_then(|gpu| render::render(gpu, subject, view, progress))
            {
                Err(error)
                    if self.device == Device::Auto && error.kind() != ErrorKind::Cancelled =>
                {
                    log::debug!("rendering on the CPU: {error}");
                    self.gpu = None;
                }
                outcome => return outcome,
            }
        }
        render::render(None, subject, view, progress)
    }

    /// With `only_hardware`, gives `None` where there is no working hardware GPU.
    fn open_gpu(&mut self, only_hardware: bool) -> Result<Option<&mut Gpu>> {
        if self.gpu.is_none() && !(only_hardware && self.lacks_hardware) {
            let devices = vulkan_devices();
            let mut found = devices.iter().flatten();
            self.lacks_hardware = !found.any(|gpu| gpu.is_usable() && gpu.kind().is_hardware());
            if !(only_hardware && self.lacks_hardware) {
                self.gpu = Some(Gpu::open(self.device.pick(&devices?)?.index(), &self.settings)?);
            }
        }
        Ok(self.gpu.as_mut().filter(|_| !(only_hardware && self.lacks_hardware)))
    }
}

fn run(gpu: Option<&mut Gpu>, request: Request, opening: Duration) -> Result<Voxelization> {
    let Finished { voxels, device, profile, build_time, repair, warnings } =
        job::run(gpu, request, opening)?;
    let Options { mode, fill, variant, .. } = *request.options;
    let report = Report { mode, fill, variant, device, profile, build_time, repair, warnings };
    Ok(Voxelization { voxels, report })
}

/// Whether native code would take longer than a GPU needs to start, taken as half a second.
fn repays_gpu(mesh: &Mesh, grid: &Grid) -> bool {
    const NANOSECONDS_PER_TRIANGLE: f64 = 20.0;
    const NANOSECONDS_PER_COLUMN: f64 = 15.0;
    let [min, max] = mesh.bounds();
    let span =
        |axis: usize| ((max[axis] - min[axis]) / grid.voxel_size()).min(grid.dims()[axis].into());
    let work = mesh.triangles().len() as f64 * NANOSECONDS_PER_TRIANGLE
        + span(0) * span(1) * NANOSECONDS_PER_COLUMN;
    work / rayon::current_num_threads() as f64 > 0.5e9
}
