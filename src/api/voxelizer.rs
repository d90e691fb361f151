//! The reusable voxelizer, which chooses and keeps a device.

use std::time::{Duration, Instant};

use super::device::Device;
use super::forecast::Forecast;
use super::report::Report;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::named::list;
use crate::base::progress::Progress;

use crate::job::options::{Options, Variant};
use crate::job::{self, Finished, Request};
use crate::mesh::Mesh;
use crate::render::{self, Picture, Subject, View};
use crate::voxels::Voxels;
use crate::voxels::compare::check_same_place;
use crate::vulkan::{DeviceKind, Gpu, VulkanSettings, vulkan_devices};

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
    /// Once `Device::Auto` has looked: that of the best Vulkan device, if any works.
    best_kind: Option<Option<DeviceKind>>,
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
        let pays = |this: &mut Self| {
            Forecast::of(mesh, &grid, options).is_some_and(|job| this.gpu_pays(&job))
        };
        if self.device == Device::Cpu || (optional_gpu && !pays(self)) {
            return run(None, request, Duration::ZERO);
        }
        let start = Instant::now();
        let on_gpu = self.open_gpu().and_then(|gpu| {
            let setup = start.elapsed();
            run(Some(gpu), request, setup)
        });
        match on_gpu {
            Err(error) if error.kind() == ErrorKind::Device => {
                // It may be lost; the next job opens it afresh.
                self.gpu = None;
                if !optional_gpu {
                    return Err(error);
                }
                self.best_kind = Some(None);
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
            match self.open_gpu().and_then(|gpu| render::render(Some(gpu), subject, view, progress))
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

    fn open_gpu(&mut self) -> Result<&mut Gpu> {
        let gpu = match self.gpu.take() {
            Some(gpu) => gpu,
            None => Gpu::open(self.device.pick(&vulkan_devices()?)?.index(), &self.settings)?,
        };
        Ok(self.gpu.insert(gpu))
    }

    /// Vulkan is not even asked for its devices unless the best kind would pay.
    fn gpu_pays(&mut self, forecast: &Forecast) -> bool {
        let is_open = self.gpu.is_some();
        let best_kind = || {
            let devices = vulkan_devices().ok()?;
            Some(self.device.pick(&devices).ok().filter(|best| best.is_usable())?.kind())
        };
        forecast.favours(DeviceKind::Discrete, is_open)
            && self
                .best_kind
                .get_or_insert_with(best_kind)
                .is_some_and(|kind| forecast.favours(kind, is_open))
    }
}

fn run(gpu: Option<&mut Gpu>, request: Request, opening: Duration) -> Result<Voxelization> {
    let Finished { voxels, device, profile, build_time, repair, warnings } =
        job::run(gpu, request, opening)?;
    let Options { mode, fill, variant, .. } = *request.options;
    let report = Report { mode, fill, variant, device, profile, build_time, repair, warnings };
    Ok(Voxelization { voxels, report })
}
