//! The reusable voxelizer, which chooses and keeps a device.

use std::path::Path;
use std::time::{Duration, Instant};

use super::device::Device;
use super::forecast::Forecast;
use super::report::Report;
use super::saved::{self, Saved};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::named::list;
use crate::base::progress::Progress;
use crate::fields::values::Field;
use crate::job::options::{Options, Variant};
use crate::job::{self, Finished, Request};
use crate::mesh::Mesh;
use crate::octree::Spill;
use crate::voxels::Voxels;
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
    pub(super) device: Device,
    settings: VulkanSettings,
    pub(super) progress: Progress,
    pub(super) memory_limit: Option<u64>,
    pub(super) gpu: Option<Gpu>,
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

    /// Sets the most memory, in bytes, that a job may take with its mesh or its voxels. With `None`, the default,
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
        if options.field == Some(Field::Label) {
            return self.labels([mesh], options);
        }
        self.check(options)?;
        let (grid, progress) = (options.place(mesh)?, &self.progress.clone());
        let request = Request { mesh, grid, options, progress, memory_limit: self.memory_limit };
        let (voxels, done) =
            self.on_best_device(request, |gpu, opening| job::run(gpu, request, opening))?;
        Ok(Voxelization { voxels, report: Report::new(done, options) })
    }

    /// Puts meshes on one grid as labels 1, 2, 3…, which have the meshes' [names](Mesh::name). Each is
    /// filled by itself, a later one wins an overlap, and parts that touch leave no gap.
    ///
    /// ```
    /// use voxvk::{Device, Mesh, Options, Voxelizer};
    ///
    /// let tetrahedron = |name, size| {
    ///     let corners = vec![[0.0; 3], [size, 0.0, 0.0], [0.0, size, 0.0], [0.0, 0.0, size]];
    ///     Mesh::new(corners, vec![[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]).map(|it| it.with_name(name))
    /// };
    /// let parts = [tetrahedron("whole", 1.0)?, tetrahedron("corner", 0.5)?];
    /// let voxels = Voxelizer::new(Device::Cpu).labels(&parts, &Options::new().grid(64))?.voxels;
    ///
    /// assert_eq!([[0, 0, 0], [40, 0, 0], [63; 3]].map(|index| voxels.value(index)), [2.0, 1.0, 0.0]);
    /// assert_eq!(voxels.labels()[1].name, "corner");
    /// # Ok::<(), voxvk::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`voxelize`](Self::voxelize) and [`Options::place_all`], if the options name another
    /// field, or there are more than [`Field::MAX_LABELS`] meshes.
    pub fn labels<'a>(
        &mut self,
        meshes: impl IntoIterator<Item = &'a Mesh>,
        options: &Options,
    ) -> Result<Voxelization> {
        if let Some(field) = options.field.filter(|&field| field != Field::Label) {
            return Err(Error::usage(format!("several meshes make labels, and no field {field}")));
        }
        let (meshes, options) = (Vec::from_iter(meshes), &options.clone().field(Field::Label));
        self.check(options)?;
        if meshes.len() > Field::MAX_LABELS {
            return Err(Error::limit(format!(
                "there are {} parts, but the limit is {} labels; join some of them",
                meshes.len(),
                Field::MAX_LABELS
            )));
        }
        let (grid, progress) = (options.place_all(meshes.iter().copied())?, &self.progress.clone());
        // Whether a GPU pays is judged by the smallest, since each part costs it a round trip.
        let mesh = meshes.iter().min_by_key(|mesh| mesh.triangles().len()).unwrap_or(&meshes[0]);
        let request = Request { mesh, grid, options, progress, memory_limit: self.memory_limit };
        let (voxels, done) = self.on_best_device(request, |gpu, opening| {
            job::labels::run(gpu, &meshes, request, opening)
        })?;
        Ok(Voxelization { voxels, report: Report::new(done, options) })
    }

    /// Voxelizes a mesh into an .svo file that may be far larger than memory, with the bytes that
    /// [`Voxels::save`] would write. [`Voxels::open`] opens it.
    ///
    /// What does not fit the memory limit waits in a nameless file beside `path`, so that disk needs room
    /// for the result twice. The file appears whole or not at all.
    ///
    /// # Errors
    /// As for [`voxelize`](Self::voxelize), if the path does not end in .svo, the options ask for
    /// attributes or a field, or writing fails.
    pub fn voxelize_to_svo(
        &mut self,
        mesh: &Mesh,
        options: &Options,
        path: impl AsRef<Path>,
    ) -> Result<Saved> {
        self.check(options)?;
        let (path, grid, progress) = (path.as_ref(), options.place(mesh)?, &self.progress.clone());
        let request = Request { mesh, grid, options, progress, memory_limit: self.memory_limit };
        let folder = saved::prepare(request, path).map_err(|error| error.in_file(path))?;
        let done = self.on_best_device(request, |gpu, opening| {
            let spill = Spill::new(&folder)
                .map_err(|cause| Error::io("create a file beside it", &cause))?;
            job::run_through_disk(gpu, request, opening, spill)
        });
        let about_file =
            |error: Error| if error.kind() == ErrorKind::Io { error.in_file(path) } else { error };
        done.and_then(|(layout, done)| saved::write(layout, done, request, path))
            .map_err(about_file)
    }

    /// `run` gets the device, and how long it took to open.
    fn on_best_device<T>(
        &mut self,
        Request { mesh, grid, options, .. }: Request,
        run: impl Fn(Option<&mut Gpu>, Duration) -> Result<(T, Finished)>,
    ) -> Result<(T, Finished)> {
        let optional_gpu = self.device == Device::Auto && options.variant.runs_on_cpu();
        let pays = |this: &mut Self| {
            Forecast::of(mesh, &grid, options).is_some_and(|job| this.gpu_pays(&job))
        };
        if self.device == Device::Cpu || (optional_gpu && !pays(self)) {
            return run(None, Duration::ZERO);
        }
        let start = Instant::now();
        let on_gpu = self.open_gpu().and_then(|gpu| {
            let setup = start.elapsed();
            run(Some(gpu), setup)
        });
        match on_gpu {
            Err(error) if error.kind() == ErrorKind::Device => {
                // It may be lost; the next job opens it afresh.
                self.gpu = None;
                if !optional_gpu {
                    return Err(error);
                }
                self.best_kind = Some(None);
                let (product, mut done) = run(None, start.elapsed())?;
                done.warnings.push(format!("the CPU took over from the GPU: {error}"));
                Ok((product, done))
            }
            other => other,
        }
    }

    pub(super) fn open_gpu(&mut self) -> Result<&mut Gpu> {
        let gpu = match self.gpu.take() {
            Some(gpu) => gpu,
            None => Gpu::open(self.device.pick(&vulkan_devices()?)?.index(), &self.settings)?,
        };
        Ok(self.gpu.insert(gpu))
    }

    /// Vulkan is not even asked for its devices unless the best kind would pay, since that loads their
    /// drivers into memory.
    fn gpu_pays(&mut self, forecast: &Forecast) -> bool {
        let is_open = self.gpu.is_some();
        let best_kind = || {
            let devices = vulkan_devices().ok()?;
            Some(self.device.pick(&devices).ok().filter(|best| best.is_usable())?.kind())
        };
        forecast.favours(DeviceKind::Discrete, is_open)
            && self.memory_limit.is_none_or(|limit| forecast.fits(limit))
            && self
                .best_kind
                .get_or_insert_with(best_kind)
                .is_some_and(|kind| forecast.favours(kind, is_open))
    }
}
