//! A result that goes straight to an .svo file.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::report::Report;
use crate::base::disk;
use crate::base::error::{Error, Result};
use crate::formats::{Format, InPlace, NewFile};
use crate::grid::Grid;
use crate::job::estimate::Estimate;
use crate::job::options::Options;
use crate::job::{Finished, Outcome, Request};
use crate::octree::Layout;

/// What [`Voxelizer::voxelize_to_svo`](crate::Voxelizer::voxelize_to_svo) has written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Saved {
    /// Where the voxels lie.
    pub grid: Grid,
    /// How many voxels are set.
    pub count: u64,
    /// How they were made.
    pub report: Report,
    /// How long the file then took, which the report leaves out.
    pub write_time: Duration,
}

impl Options {
    /// Whether [`Voxelizer::voxelize_to_svo`](crate::Voxelizer::voxelize_to_svo) takes these options and
    /// this path, and so may help where a job [is out of memory](Error::is_out_of_memory).
    pub fn may_use_disk(&self, path: impl AsRef<Path>) -> bool {
        obstacle(self, path.as_ref()).is_none()
    }
}

fn obstacle(options: &Options, path: &Path) -> Option<&'static str> {
    if options.colors || options.normals || options.field.is_some() || options.measures() {
        return Some(
            "attributes, fields and offsets need the octree in memory; voxelize, and then save",
        );
    }
    (Format::from_path(path).ok() != Some(Format::Svo))
        .then_some("only an .svo goes through the disk; name one, and convert it afterwards")
}

/// Refuses a job that is sure to fail, and returns the folder for its spill.
pub(super) fn prepare(
    Request { mesh, grid, options, .. }: Request,
    path: &Path,
) -> Result<PathBuf> {
    if let Some(obstacle) = obstacle(options, path) {
        return Err(Error::usage(obstacle));
    }
    NewFile::check(path)?;
    let (folder, bytes) = (NewFile::folder_for(path), 8 * Estimate::of(mesh, &grid, options).words);
    // The job needs room for up to twice the result. It is refused only if even that would not fit once.
    let is_short =
        |&free: &u64| bytes > free && 8 * Estimate::least(mesh, &grid, options).words > free;
    match disk::free_bytes(&folder).filter(is_short) {
        None => Ok(folder),
        Some(free) => Err(Error::limit(format!(
            "the result would be about {} MiB and needs room for twice that, but the disk has {} MiB free; \
             use a smaller grid, or another disk",
            bytes >> 20,
            free >> 20
        ))),
    }
}

pub(super) fn write(
    layout: Layout,
    mut done: Finished,
    request: Request,
    path: &Path,
) -> Result<Saved> {
    let (start, grid, count) = (Instant::now(), request.grid, layout.voxels());
    let file = InPlace::write(path, grid, layout, request.progress)?;
    done.review(request, &Outcome { grid, count, get: &|index| file.get(index) });
    request.progress.check()?;
    file.publish(request.options.up.unwrap_or(request.mesh.up_axis()))?;
    Ok(Saved {
        grid,
        count,
        report: Report::new(done, request.options),
        write_time: start.elapsed(),
    })
}
