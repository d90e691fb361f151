//! One task from its files to its outputs, and the account of that.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::{Duration, Instant};

use serde_json::{Map, Value, json};
use voxvk::{
    Device, Format, Mesh, Options, Progress, Report, Saved, UpAxis, View, Voxelization, Voxelizer,
    Voxels,
};

use super::args::{Attribute, VoxelizeArgs};
use super::console::grouped;
use super::failure::Failure;
use super::inputs;
use super::logging::listening;
use super::outputs::{self, Output};
use super::plan::Task;
use super::summary::{Facts, counts_json, extend, field, milliseconds, repair_json, traffic_json};

pub struct Runner<'a> {
    pub args: &'a VoxelizeArgs,
    pub options: Options,
    pub view: View,
    /// Whether any `--out-dir` takes files.
    pub out_dir: Result<(), Failure>,
    /// Of reading the options, which hold for every task.
    pub warnings: Vec<String>,
    /// For all work on a Vulkan device, which is thus opened once.
    pub voxelizer: Mutex<Voxelizer>,
    pub progress: Progress,
}

/// A finished job.
pub struct Run<'a> {
    pub task: &'a Task,
    pub triangles: usize,
    pub voxels: Facts,
    pub report: Report,
    /// In the order in which they came: of reading, of the job, and of writing.
    warnings: Vec<String>,
    load: Duration,
    write: Duration,
    pub total: Duration,
}

impl Runner<'_> {
    pub fn run<'a>(
        &self,
        task: &'a Task,
        memory_limit: Option<u64>,
        is_alone: bool,
    ) -> Result<Run<'a>, Failure> {
        let (start, Task { input, outputs, .. }) = (Instant::now(), task);
        let about_input = |error| Failure::about(input, error);
        self.check(outputs)?;
        let meshes = inputs::meshes(task, self.args, memory_limit, &self.progress)?;
        let load = start.elapsed();

        let triangles = meshes.iter().map(|mesh| mesh.triangles().len()).sum();
        let up = self.args.view.up.unwrap_or(meshes[0].up_axis());
        let mut warnings = self.warnings.clone();
        // Each part has those of its whole file.
        let files = meshes.chunk_by(|a, b| a.warnings().eq(b.warnings()));
        warnings.extend(files.flat_map(|parts| parts[0].warnings()).map(str::to_owned));
        let hint = self.color_hint(&meshes, outputs);
        let (written, of_writing) =
            match (self.voxelize(&meshes, outputs, memory_limit, is_alone), &outputs[..]) {
                (Err(error), [Output { path, .. }])
                    if error.is_out_of_memory() && is_alone && self.options.may_use_disk(path) =>
                {
                    self.make_folders(outputs)?;
                    let (saved, heard) = listening(|| {
                        self.shared().voxelize_to_svo(&meshes[0], &self.options, path)
                    });
                    let Saved { grid, count, report, write_time, .. } =
                        saved.map_err(about_input)?;
                    warn_of(task, &report);
                    ((Facts::plain(grid, count), report, write_time), heard)
                }
                (done, _) => {
                    let Voxelization { voxels, report, .. } = done.map_err(about_input)?;
                    drop(meshes);
                    warn_of(task, &report);
                    let writing = Instant::now();
                    self.make_folders(outputs)?;
                    let (facts, heard) = listening(|| {
                        hint.inspect(|hint| log::warn!("{}: {hint}", input.display()));
                        self.write(voxels, task, up, memory_limit)
                    });
                    ((facts?, report, writing.elapsed()), heard)
                }
            };
        let (voxels, report, write) = written;
        warnings.extend(report.warnings().map(str::to_owned).chain(of_writing));
        Ok(Run { task, triangles, voxels, report, warnings, load, write, total: start.elapsed() })
    }

    /// `--out-dir` has been tried, so there only an older file can be in the way.
    fn check(&self, outputs: &[Output]) -> Result<(), Failure> {
        self.out_dir.clone()?;
        let is_in_doubt = |output: &&Output| {
            self.args.out_dir.is_none() || output.path.symlink_metadata().is_ok()
        };
        outputs.iter().filter(is_in_doubt).try_for_each(Output::check)
    }

    fn color_hint(&self, meshes: &[Mesh], outputs: &[Output]) -> Option<&'static str> {
        let shows_color = |output: &Output| match output.format {
            None | Some(Format::Vox) => true,
            Some(format) => format.is_mesh() && format != Format::Stl && !self.args.file.smooth,
        };
        let could_have =
            self.args.field().is_none() && !self.args.attributes.contains(&Attribute::Color);
        (could_have
            && outputs.iter().any(shows_color)
            && meshes.iter().any(Mesh::has_unread_colors))
        .then_some("the mesh has colours; add --attributes color to keep them")
    }

    fn write(
        &self,
        voxels: Voxels,
        Task { input, outputs, .. }: &Task,
        up: UpAxis,
        memory_limit: Option<u64>,
    ) -> Result<Facts, Failure> {
        let options = self.args.file.options(Some(up), &self.progress, memory_limit);
        let write = |voxels: &Voxels, outputs: &[Output]| {
            outputs::write(voxels, outputs, &options, || {
                let picture =
                    self.shared_within(memory_limit).render(voxels, &self.view.clone().up(up));
                picture.map_err(|error| Failure::about(input, error))
            })
        };
        if !self.args.implies_distances() {
            return write(&voxels, outputs).map(|()| Facts::of(&voxels));
        }
        let (meshes, others): (Vec<_>, Vec<_>) = outputs.iter().cloned().partition(Output::is_mesh);
        write(&voxels, &meshes)?;
        let plain = voxels.without_field();
        drop(voxels);
        write(&plain, &others).map(|()| Facts::of(&plain))
    }

    fn make_folders(&self, outputs: &[Output]) -> Result<(), Failure> {
        let folders = outputs.iter().filter_map(|output| output.path.parent());
        folders.filter(|_| self.args.out_dir.is_some()).try_for_each(|folder| {
            std::fs::create_dir_all(folder).map_err(|cause| {
                Failure::in_file(folder, format!("cannot create the folder: {cause}"))
            })
        })
    }

    fn voxelize(
        &self,
        meshes: &[Mesh],
        outputs: &[Output],
        memory_limit: Option<u64>,
        is_alone: bool,
    ) -> voxvk::Result<Voxelization> {
        let (options, method) = (&self.options, &self.args.method);
        let is_listed = |output: &&Output| !(self.args.file.smooth && output.is_mesh());
        outputs::check_sizes(outputs.iter().filter(is_listed), meshes, options)?;
        let run = |voxelizer: &mut Voxelizer| match meshes {
            [mesh] => voxelizer.voxelize(mesh, options),
            _ => voxelizer.labels(meshes, options),
        };
        // Side by side, files keep all cores busy, and would only queue for a GPU.
        let may_be_native =
            matches!(method.device, Device::Cpu | Device::Auto) && method.variant.runs_on_cpu();
        if may_be_native && !is_alone {
            let native = Voxelizer::new(Device::Cpu).progress(self.progress.clone());
            return run(&mut native.memory_limit(memory_limit));
        }
        run(&mut self.shared_within(memory_limit))
    }

    fn shared_within(&self, memory_limit: Option<u64>) -> MutexGuard<'_, Voxelizer> {
        let mut shared = self.shared();
        *shared = std::mem::take(&mut *shared).memory_limit(memory_limit);
        shared
    }

    /// While it waits, the thread helps the one that has the device with its work on the host.
    fn shared(&self) -> MutexGuard<'_, Voxelizer> {
        loop {
            match self.voxelizer.try_lock() {
                Ok(voxelizer) => return voxelizer,
                Err(TryLockError::Poisoned(poisoned)) => return poisoned.into_inner(),
                Err(TryLockError::WouldBlock)
                    if rayon::yield_now() == Some(rayon::Yield::Executed) => {}
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_micros(200)),
            }
        }
    }
}

fn warn_of(task: &Task, report: &Report) {
    // Among several meshes, a warning names its label.
    let (about, what) = match task.others.is_empty() {
        true => (format!("{}: ", task.input.display()), "mesh"),
        false => (String::new(), "meshes"),
    };
    if let Some(repair) = report.repair() {
        log::warn!("{about}repaired the {what}: {repair}");
    }
    for warning in report.warnings() {
        log::warn!("{about}{warning}");
    }
}

impl Run<'_> {
    /// The summary in a batch.
    pub fn line(&self) -> String {
        let (count, time) = (grouped(self.voxels.count), milliseconds(self.total));
        format!("{}: {count} voxels in {time:.1} ms", self.heading())
    }

    fn heading(&self) -> String {
        let outputs: Vec<_> = self.task.output_names().collect();
        let others = match self.task.others.len() {
            0 => String::new(),
            count => format!(" and {} more", grouped(count as u64)),
        };
        format!("{}{others} → {}", self.task.input.display(), outputs.join(", "))
    }

    pub fn stages(&self) -> impl Iterator<Item = (&str, Duration)> {
        [("load", self.load)].into_iter().chain(self.report.stages()).chain([("write", self.write)])
    }

    pub fn json(&self) -> Value {
        let report = &self.report;
        let outputs: Vec<_> = self.task.output_names().collect();
        let stages: Map<_, _> = self
            .stages()
            .map(|(name, time)| (name.to_owned(), milliseconds(time).into()))
            .collect();
        let mut json = json!({
            "input": self.task.input.to_string_lossy(),
            "outputs": outputs,
            "triangles": self.triangles,
        });
        if !self.voxels.labels.is_empty() {
            json["inputs"] = self.task.inputs().map(Path::to_string_lossy).collect();
        }
        extend(&mut json, self.voxels.json());
        let method = json!({
            "mode": report.mode().name(),
            "fill": report.fill().name(),
            "variant": report.variant().name(),
            "device": report.device_name(),
            "repair": report.repair().map(repair_json),
            "stages": stages,
            "build_ms": milliseconds(report.build_time()),
            "host_ms": milliseconds(report.host_time()),
            "total_ms": milliseconds(self.total),
            "pairs": report.pairs(),
            "buffers": counts_json(report.buffers()),
            "peak_device_bytes": report.peak_device_bytes(),
            "warnings": self.warnings,
        });
        extend(&mut json, method);
        extend(&mut json, traffic_json(report));
        json
    }

    pub fn lines(&self) -> Vec<String> {
        let report = &self.report;
        let mut lines = vec![self.heading(), field("triangles", grouped(self.triangles as u64))];
        lines.extend(self.voxels.lines());
        let method =
            format!("{}, {}, on {}", report.mode(), report.variant(), report.device_name());
        lines.extend([
            field("method", method),
            String::new(),
            field("stage", format!("{:>10}", "ms")),
        ]);
        let totals = [("build (mesh to tree)", report.build_time()), ("total", self.total)];
        let row = |(name, time)| field(name, format!("{:>10.2}", milliseconds(time)));
        lines.extend(self.stages().chain(totals).map(row));
        lines
    }
}
