//! `voxvk bench MESH...`: the experiment of chapter 5 of the thesis, for any mode and device.

mod account;
mod order;
mod plots;
mod table;

use std::path::{Path, PathBuf};

use voxvk::{Device, Fill, Mesh, Mode, Options, Report, Variant, Voxelizer};

use super::args::BenchArgs;
use super::console::Console;
use super::failure::Failure;
use super::files::write_whole;
use super::paths::check_outputs;
use super::summary::milliseconds;

/// The timed runs of one job.
pub struct Series {
    /// The mesh's place among the arguments, and its file's name.
    model: (usize, String),
    triangles: usize,
    mode: Mode,
    grid: u32,
    /// The variant, marked if it is the native reference.
    label: String,
    voxels: u64,
    /// Whether every run gave the reference's voxels; `None` for an approximate variant.
    agrees: Option<bool>,
    runs: Vec<Report>,
}

impl Series {
    fn median(&self, measure: impl Fn(&Report) -> f64) -> f64 {
        let mut values: Vec<_> = self.runs.iter().map(measure).collect();
        values.sort_by(f64::total_cmp);
        values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
    }

    fn build_ms(&self) -> f64 {
        self.median(|run| milliseconds(run.build_time()))
    }
}

fn stage_ms(run: &Report, stage: &str) -> Option<f64> {
    run.stages().find(|(name, _)| *name == stage).map(|(_, time)| milliseconds(time))
}

pub fn run(args: &BenchArgs, console: &mut Console) -> Result<(), Failure> {
    let device = if args.device == Device::Auto { Device::Vulkan } else { args.device.clone() };
    let [native, chosen] = [Device::Cpu, device]
        .map(|device| console.voxelizer(device).vulkan_settings(args.vulkan.settings()));
    let rounds = &rounds(args);
    let mut bench = Bench { args, rounds, native, chosen };
    bench.check()?;
    let files: Vec<_> =
        ["runs.csv"].into_iter().chain(plots::FILES).map(|name| args.out_dir.join(name)).collect();
    std::fs::create_dir_all(&args.out_dir).map_err(|cause| {
        Failure::in_file(&args.out_dir, format!("cannot create the folder: {cause}"))
    })?;
    check_outputs(args.meshes.iter().map(PathBuf::as_path), files.iter().map(PathBuf::as_path))?;
    files.iter().try_for_each(voxvk::NewFile::check)?;

    let mut all = Vec::new();
    for (place, path) in args.meshes.iter().enumerate() {
        if let Err(failure) = bench.measure_model(place, path, &mut all, console) {
            console.answer_for(path, Err(failure));
        }
    }
    if !all.is_empty() {
        let contents = [table::csv(&all)].into_iter().chain(plots::draw(&all));
        for (path, content) in files.iter().zip(contents) {
            write_whole(path, content)?;
        }
        console.note(&format!(
            "wrote runs.csv and {} plots in {}",
            plots::FILES.len(),
            args.out_dir.display()
        ));
    }
    Ok(())
}

fn rounds(args: &BenchArgs) -> Vec<Round> {
    let has = |variant: Variant, mode: Mode| variant.modes().contains(&mode);
    let mut modes = table::distinct(args.modes.iter().copied());
    if modes.is_empty() {
        let has_solid = args.variants.iter().all(|&variant| has(variant, Mode::Solid));
        modes.push(if has_solid { Mode::Solid } else { Mode::Conservative });
    }
    let is_native = args.device == Device::Cpu;
    let rounds_of = |&mode: &Mode| {
        let mut variants = args.variants.clone();
        // One that has none of the modes stays, for the check to refuse it.
        variants
            .retain(|&variant| has(variant, mode) || !modes.iter().any(|&mode| has(variant, mode)));
        if args.variants.is_empty() {
            let exists =
                |&variant: &Variant| has(variant, mode) && (!is_native || variant.runs_on_cpu());
            variants.extend(Variant::ALL.iter().copied().filter(exists));
        }
        variants.retain(|&variant| !(is_native && variant == Variant::Fast));
        args.grids.iter().map(move |&grid| Round { mode, grid, variants: variants.clone() })
    };
    modes.iter().flat_map(rounds_of).collect()
}

/// A mode and a grid, and the variants that take turns on them.
struct Round {
    mode: Mode,
    grid: u32,
    variants: Vec<Variant>,
}

impl Round {
    fn options(&self) -> Options {
        Options::new().mode(self.mode).fill(Fill::Parity).grid(self.grid)
    }
}

struct Bench<'a> {
    args: &'a BenchArgs,
    rounds: &'a [Round],
    native: Voxelizer,
    chosen: Voxelizer,
}

impl Bench<'_> {
    fn check(&self) -> voxvk::Result<()> {
        self.rounds.iter().try_for_each(|round| {
            let options = round.options();
            options.check()?;
            round
                .variants
                .iter()
                .try_for_each(|&variant| self.chosen.check(&options.clone().variant(variant)))
        })
    }

    fn measure_model(
        &mut self,
        place: usize,
        path: &Path,
        all: &mut Vec<Series>,
        console: &mut Console,
    ) -> Result<(), Failure> {
        let mesh = Mesh::read_with(path, &super::inputs::mesh_options(console))?;
        let is_unique =
            self.args.meshes.iter().filter(|other| other.file_name() == path.file_name()).count()
                == 1;
        let name = path.file_name().filter(|_| is_unique).unwrap_or(path.as_os_str());
        let model = (place, name.to_string_lossy().into_owned());
        for round in self.rounds {
            for series in
                self.measure(&mesh, &model, round).map_err(|error| Failure::about(path, error))?
            {
                if all.is_empty() {
                    account::heading(&series).iter().for_each(|line| console.note(line));
                }
                console.summarize(path, Ok(account::describe(path, &series)));
                if series.agrees == Some(false) {
                    let cause = format!(
                        "{} differs from the reference in mode {} at grid {}; please report this",
                        series.label, round.mode, round.grid
                    );
                    console.fail(&Failure::in_file(path, cause));
                }
                all.push(series);
            }
        }
        Ok(())
    }

    /// The variants take turns within each run, so that a slow spell of the machine hits all alike.
    fn measure(
        &mut self,
        mesh: &Mesh,
        model: &(usize, String),
        round: &Round,
    ) -> voxvk::Result<Vec<Series>> {
        let options = round.options();
        let reference = self.native.voxelize(mesh, &options)?.voxels;
        let jobs: Vec<_> = round.variants.iter().copied().map(Some).chain([None]).collect();
        let start = |job: &Option<Variant>| Series {
            model: model.clone(),
            triangles: mesh.triangles().len(),
            mode: round.mode,
            grid: round.grid,
            label: job.map_or("fast (native)".to_owned(), |variant| variant.to_string()),
            voxels: 0,
            agrees: job.is_none_or(Variant::is_exact).then_some(true),
            runs: Vec::new(),
        };
        let mut all: Vec<_> = jobs.iter().map(start).collect();
        for run in 0..=self.args.runs {
            for (job, series) in jobs.iter().zip(&mut all) {
                let done = match *job {
                    Some(variant) => {
                        self.chosen.voxelize(mesh, &options.clone().variant(variant))?
                    }
                    None => self.native.voxelize(mesh, &options)?,
                };
                series.voxels = done.voxels.count();
                series.agrees = series.agrees.map(|so_far| so_far && done.voxels == reference);
                series.runs.extend((run > 0).then_some(done.report));
            }
        }
        Ok(all)
    }
}
