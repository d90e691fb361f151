//! `voxvk [OPTIONS] MESH...`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::{Map, Value, json};
use voxvk::{Format, Mesh, Options, Report, Voxelization, Voxelizer, Voxels};

use super::args::VoxelizeArgs;
use super::console::{Console, Outcome, grouped};
use super::failure::Failure;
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
    let mut voxelizer = Voxelizer::new(args.method.device.clone());
    voxelizer.check(&options)?;
    let outputs = plan_outputs(args)?;
    let timings = args.timings.as_deref().map(TimingsFile::check).transpose()?;

    for (input, outputs) in args.meshes.iter().zip(&outputs) {
        let run = voxelize_file(&mut voxelizer, &options, input, outputs);
        if let (Ok(run), Some(timings)) = (&run, &timings) {
            timings.append(run).unwrap_or_else(|failure| console.fail(&failure));
        }
        let outcome = run.map(|run| Outcome { json: run.json(), lines: run.lines() });
        console.summarize(input, outcome.map_err(|error| Failure::about(input, error)));
    }
    Ok(())
}

/// The outputs of each mesh.
fn plan_outputs(args: &VoxelizeArgs) -> Result<Vec<Vec<PathBuf>>, Failure> {
    let outputs: Vec<_> = match (args.meshes.len(), args.outputs.is_empty()) {
        (_, true) => args.meshes.iter().map(|mesh| vec![default_output(mesh)]).collect(),
        (1, false) => vec![args.outputs.clone()],
        (count, false) => {
            return Err(Failure::usage(format!(
                "-o names the outputs of one mesh, but {count} meshes were given; \
                 leave it out to write ./<stem>.svo for each"
            )));
        }
    };
    for output in &args.outputs {
        Format::from_path(output)?;
    }
    let written = outputs.iter().flatten().chain(&args.timings).map(PathBuf::as_path);
    check_outputs(args.meshes.iter().map(PathBuf::as_path), written)?;
    Ok(outputs)
}

fn voxelize_file<'a>(
    voxelizer: &mut Voxelizer,
    options: &Options,
    input: &'a Path,
    outputs: &'a [PathBuf],
) -> voxvk::Result<Run<'a>> {
    let start = Instant::now();
    let mesh = Mesh::read(input)?;
    let load = start.elapsed();
    let grid = options.place(&mesh)?;
    for output in outputs {
        Format::from_path(output)?.check(&grid)?;
    }
    let Voxelization { voxels, report, .. } = voxelizer.voxelize(&mesh, options)?;
    if let Some(repair) = report.repair() {
        log::warn!("{}: repaired the mesh: {repair}", input.display());
    }
    for warning in report.warnings() {
        log::warn!("{}: {warning}", input.display());
    }
    let writing = Instant::now();
    voxels.save_all(outputs)?;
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
