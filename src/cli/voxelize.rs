//! `voxvk [OPTIONS] MESH...`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::{Map, Value, json};
use voxvk::{Mesh, Progress, Report, Voxelization, Voxelizer, Voxels};

use super::args::{Attribute, VoxelizeArgs};
use super::console::{Console, Outcome, grouped};
use super::failure::Failure;
use super::outputs;
use super::paths::{check_outputs, default_output};
use super::summary::{extend, field, repair_json, voxels_json, voxels_lines};
use super::timings::TimingsFile;

/// A finished job.
pub struct Run<'a> {
    pub input: &'a Path,
    pub outputs: &'a [PathBuf],
    pub triangles: usize,
    pub voxels: Voxels,
    pub report: Report,
    load: Duration,
    write: Duration,
    pub total: Duration,
}

pub fn run(args: &VoxelizeArgs, console: &mut Console) -> Result<(), Failure> {
    let options = args.options();
    let mut voxelizer = Voxelizer::new(args.method.device.clone())
        .progress(console.progress.clone())
        .memory_limit(args.memory_limit);
    let _ = args.view.view()?;
    voxelizer.check(&options)?;
    let outputs = plan_outputs(args)?;
    let timings = args.timings.as_deref().map(TimingsFile::check).transpose()?;

    for (input, outputs) in args.meshes.iter().zip(&outputs) {
        let run = voxelize_file(&mut voxelizer, args, input, outputs, &console.progress);
        if let (Ok(run), Some(timings)) = (&run, &timings) {
            timings.append(run).unwrap_or_else(|failure| console.fail(&failure));
        }
        let outcome = run.map(|run| Outcome { json: run.json(), lines: run.lines() });
        console.summarize(input, outcome);
    }
    Ok(())
}

/// The outputs of each mesh.
fn plan_outputs(args: &VoxelizeArgs) -> Result<Vec<Vec<PathBuf>>, Failure> {
    let outputs: Vec<_> = match (args.meshes.len(), args.outputs.is_empty()) {
        (_, true) => args.meshes.iter().map(|mesh| vec![default_output(mesh, "svo")]).collect(),
        (1, false) => vec![args.outputs.clone()],
        (count, false) => {
            return Err(Failure::usage(format!(
                "-o names the outputs of one mesh, but {count} meshes were given; \
                 leave it out to write ./<stem>.svo for each"
            )));
        }
    };
    if args.view.wants_picture() && !args.outputs.iter().any(|path| outputs::is_picture(path)) {
        return Err(Failure::no_picture());
    }
    let files: Vec<_> =
        outputs.iter().flatten().map(|path| outputs::files_of(path)).collect::<Result<_, _>>()?;
    let written = files.iter().flatten().chain(&args.timings).map(PathBuf::as_path);
    check_outputs(args.meshes.iter().map(PathBuf::as_path), written)?;
    Ok(outputs)
}

/// Reading holds the file, and the mesh twice while its parts are joined.
fn check_room_to_read(input: &Path, limit: Option<u64>) -> Result<(), Failure> {
    let needed = 3 * std::fs::metadata(input).map_or(0, |file| file.len());
    match limit.or_else(|| (needed > 64 << 20).then(voxvk::available_memory).flatten()) {
        Some(limit) if needed > limit => Err(Failure::in_file(
            input,
            format!(
                "reading it needs about {} MiB of memory, but the limit is {} MiB",
                needed.div_ceil(1 << 20),
                limit >> 20
            ),
        )),
        _ => Ok(()),
    }
}

fn voxelize_file<'a>(
    voxelizer: &mut Voxelizer,
    args: &VoxelizeArgs,
    input: &'a Path,
    outputs: &'a [PathBuf],
    progress: &Progress,
) -> Result<Run<'a>, Failure> {
    let (start, options) = (Instant::now(), &args.options());
    let about_input = |error| Failure::about(input, error);
    check_room_to_read(input, args.memory_limit)?;
    let colored = args.attributes.contains(&Attribute::Color);
    let mesh = if colored { Mesh::read_with_colors(input) } else { Mesh::read(input) }?;
    let load = start.elapsed();
    outputs::check_sizes(outputs, &mesh, options).map_err(about_input)?;
    let Voxelization { voxels, report, .. } =
        voxelizer.voxelize(&mesh, options).map_err(about_input)?;
    if let Some(repair) = report.repair() {
        log::warn!("{}: repaired the mesh: {repair}", input.display());
    }
    for warning in report.warnings() {
        log::warn!("{}: {warning}", input.display());
    }
    let writing = Instant::now();
    let look = (&args.view.view()?, args.view.up.unwrap_or(mesh.up_axis()));
    outputs::write(&voxels, outputs, look, voxelizer, progress).map_err(about_input)?;
    let (write, total) = (writing.elapsed(), start.elapsed());
    Ok(Run {
        input,
        outputs,
        triangles: mesh.triangles().len(),
        voxels,
        report,
        load,
        write,
        total,
    })
}

impl Run<'_> {
    pub fn stages(&self) -> impl Iterator<Item = (&str, Duration)> {
        [("load", self.load)].into_iter().chain(self.report.stages()).chain([("write", self.write)])
    }

    fn json(&self) -> Value {
        let report = &self.report;
        let outputs: Vec<_> = self.outputs.iter().map(|path| path.to_string_lossy()).collect();
        let stages: Map<_, _> = self
            .stages()
            .map(|(name, time)| (name.to_owned(), milliseconds(time).into()))
            .collect();
        let buffers: Map<_, _> =
            report.buffers().map(|(name, bytes)| (name.to_owned(), bytes.into())).collect();
        let mut json = json!({
            "input": self.input.to_string_lossy(),
            "outputs": outputs,
            "triangles": self.triangles,
        });
        extend(&mut json, voxels_json(&self.voxels));
        let method = json!({
            "mode": report.mode().name(),
            "fill": report.fill().name(),
            "variant": report.variant().name(),
            "device": report.device_name(),
            "repair": report.repair().map(repair_json),
            "stages": stages,
            "build_ms": milliseconds(report.build_time()),
            "total_ms": milliseconds(self.total),
            "pairs": report.pairs(),
            "buffers": buffers,
            "peak_device_bytes": report.peak_device_bytes(),
            "warnings": report.warnings().collect::<Vec<_>>(),
        });
        extend(&mut json, method);
        json
    }

    fn lines(&self) -> Vec<String> {
        let report = &self.report;
        let outputs: Vec<_> = self.outputs.iter().map(|path| path.to_string_lossy()).collect();
        let mut lines = vec![
            format!("{} → {}", self.input.display(), outputs.join(", ")),
            field("triangles", grouped(self.triangles as u64)),
        ];
        lines.extend(voxels_lines(&self.voxels));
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

/// To the microsecond.
pub fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1000.0
}
