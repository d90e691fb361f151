//! A job of several meshes: each is voxelized by itself, and their octrees become the labels of one.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::memory::Budget;
use super::options::{Mode, Options};
use super::{Finished, Job, Outcome, Request, warnings};
use crate::base::error::Result;
use crate::base::parallel::share_portions;
use crate::base::profile::Profile;
use crate::fields::label;
use crate::fields::values::{Field, Values};
use crate::inside::Repair;
use crate::mesh::Mesh;
use crate::mesh::bounds::Bounds;
use crate::octree::Octree;
use crate::voxels::Voxels;
use crate::vulkan::Gpu;

/// Among more parts than this, a clean one is not searched for sheets and walls that its solid lacks. That
/// would take longer than voxelizing a small one.
const MOST_REVIEWED: usize = 64;
/// The warnings of further parts are only counted.
const MOST_WARNED: usize = 12;

type Part = (Octree, Finished);

/// The request's own mesh plays no part.
pub(crate) fn run(
    mut gpu: Option<&mut Gpu>,
    meshes: &[&Mesh],
    request: Request,
    opening: Duration,
) -> Result<(Voxels, Finished)> {
    let (start, Request { grid, options, progress, .. }) = (Instant::now(), request);
    let mut budget = Budget::new(request.memory_limit, meshes);
    let mut own_options = Options { field: None, ..options.clone() };
    if meshes.len() > 1 && options.placement.follows_mesh() {
        // The grid is not fitted to any one part.
        let Bounds { low, high } = grid.bounds();
        own_options.placement.bounds = Some([low.into(), high.into()]);
    }
    // The parts' own steps would make a bar jump about.
    let own_progress = if meshes.len() > 1 { progress.muted() } else { progress.clone() };
    progress.begin("voxelizing", meshes.iter().map(|mesh| mesh.triangles().len() as u64).sum());
    let held = AtomicU64::new(0);
    let voxelize = |gpu: Option<&mut Gpu>, mesh: &Mesh, sharers: usize| {
        let memory_limit = Some(budget.share_for(mesh, held.load(Relaxed), sharers));
        let request =
            Request { mesh, grid, options: &own_options, progress: &own_progress, memory_limit };
        let part = voxelize_part(gpu, request, meshes.len() <= MOST_REVIEWED)?;
        held.fetch_add(8 * part.0.words().len() as u64, Relaxed);
        progress.advance(mesh.triangles().len() as u64);
        Ok(part)
    };

    let threads = if gpu.is_some() { 1 } else { rayon::current_num_threads().min(meshes.len()) };
    let mut parts: Vec<Option<Part>> = meshes.iter().map(|_| None).collect();
    if threads > 1 {
        let run = |done: &mut Vec<(usize, Result<Part>)>, index: usize| {
            if done.last().is_none_or(|last| last.1.is_ok()) {
                done.push((index, voxelize(None, meshes[index], threads)));
            }
        };
        for (index, part) in
            share_portions(meshes.len(), threads, Vec::new, run).into_iter().flatten()
        {
            parts[index] = part.ok();
        }
    }
    // What has failed is tried again with all the memory.
    let finish = |(part, mesh): (Option<Part>, &&Mesh)| {
        part.map_or_else(|| voxelize(gpu.as_deref_mut(), mesh, 1), Ok)
    };
    let (octrees, accounts): (Vec<_>, Vec<_>) =
        parts.into_iter().zip(meshes).map(finish).collect::<Result<_>>()?;

    let names = names_of(meshes);
    let mut done = add_up(accounts, &names, start.elapsed());
    done.profile.add(Profile::SETUP, opening);
    done.warnings.splice(..0, warnings::placement::of_bounds(meshes, &options.placement, &grid));
    budget.reserve(held.load(Relaxed));
    let progress = &progress.within(budget.clone());
    let (octree, runs) = done.profile.time("merge", || {
        let merged = label::merge(&octrees, grid.dims(), progress)?;
        match options.mode {
            Mode::Solid if !options.measures() => {
                let progress = &progress.beside(merged.0.held_bytes() + merged.1.bytes());
                label::close_seams(merged, meshes, &grid, progress)
            }
            _ => Ok(merged),
        }
    })?;

    let mut is_shown = vec![false; names.len()];
    runs.values().iter().for_each(|&label| is_shown[label as usize - 1] = true);
    let hidden = (0..names.len()).filter(|&part| !is_shown[part] && octrees[part].voxels() > 0);
    let why = "later parts cover all of it; name the outer parts first";
    done.warnings.extend(first_few(hidden.map(|part| (part, vec![why.to_owned()])), &names));
    done.build_time =
        (opening + start.elapsed()).saturating_sub(done.profile.stage(Profile::SETUP));
    let values = Some(Values::new(Field::Label, names, runs));
    Ok((Voxels { values, ..Voxels::new(grid, octree) }, done))
}

fn voxelize_part(gpu: Option<&mut Gpu>, request: Request, is_reviewed: bool) -> Result<Part> {
    request.progress.check()?;
    let mut job = Job::start(gpu, request, Duration::ZERO, None)?;
    let octree = job.voxels(request.mesh)?.octree;
    let mut done = job.finish();
    if is_reviewed || done.repair.is_some() || octree.voxels() == 0 {
        let result =
            Outcome { grid: request.grid, count: octree.voxels(), get: &|index| octree.get(index) };
        done.warnings = warnings::warnings(request.mesh, request.options, &result, &done.notes);
    }
    Ok((octree, done))
}

fn names_of(meshes: &[&Mesh]) -> Vec<String> {
    let name = |(label, mesh): (usize, &&Mesh)| match mesh.name() {
        "" => format!("label {label}"),
        name => name.to_owned(),
    };
    (1..).zip(meshes).map(name).collect()
}

/// Parts that ran side by side have taken more time than has `passed`, so their stages are scaled to that.
fn add_up(parts: Vec<Finished>, names: &[String], passed: Duration) -> Finished {
    let (mut all, mut warnings, mut spent) = (Finished::default(), Vec::new(), Duration::ZERO);
    for (index, part) in parts.into_iter().enumerate() {
        all.profile.absorb(&part.profile);
        spent += part.build_time + part.profile.stage(Profile::SETUP);
        all.repair = all.repair.into_iter().chain(part.repair).reduce(Repair::plus);
        all.device = part.device;
        warnings.push((index, part.warnings));
    }
    let scale = passed.div_duration_f64(spent).min(1.0);
    all.profile.stages.iter_mut().for_each(|stage| stage.1 = stage.1.mul_f64(scale));
    all.warnings = first_few(warnings.into_iter().filter(|part| !part.1.is_empty()), names);
    all
}

/// Parts' warnings, each headed by its label.
fn first_few(
    mut parts: impl Iterator<Item = (usize, Vec<String>)>,
    names: &[String],
) -> Vec<String> {
    let headed = |(part, texts): (usize, Vec<String>)| {
        texts.into_iter().map(move |text| format!("label {} ({}): {text}", part + 1, names[part]))
    };
    let mut warnings: Vec<_> = parts.by_ref().take(MOST_WARNED).flat_map(headed).collect();
    if let more @ 1.. = parts.count() {
        warnings.push(format!("{more} further labels have warnings too"));
    }
    warnings
}
