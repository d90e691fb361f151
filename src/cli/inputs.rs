//! Reading the meshes of one task.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use voxvk::{Field, Mesh};

use super::args::{Attribute, VoxelizeArgs};
use super::failure::Failure;
use super::paths::{check_outputs, without_gz};
use super::plan::Task;

/// There is at least one, and for labels one for each.
pub fn read(
    task: &Task,
    args: &VoxelizeArgs,
    memory_limit: Option<u64>,
) -> Result<Vec<Mesh>, Failure> {
    let paths: Vec<_> = task.inputs().collect();
    if paths.len() > Field::MAX_LABELS {
        return Err(Failure::usage(format!(
            "{} meshes were given, but the limit is {} labels",
            paths.len(),
            Field::MAX_LABELS
        )));
    }
    check_room(&paths, memory_limit)?;
    let read = |path: &&Path| match args.parts {
        true => Mesh::read_parts(path),
        false => {
            let is_colored = args.attributes.contains(&Attribute::Color);
            let mesh = if is_colored { Mesh::read_with_colors(path) } else { Mesh::read(path) }?;
            Ok(vec![mesh.named(without_gz(path).file_stem().unwrap_or_default().to_string_lossy())])
        }
    };
    let files: Vec<_> = match &paths[..] {
        [path] => vec![read(path)],
        _ => paths.par_iter().map(read).collect(),
    };
    let files = files.into_iter().collect::<voxvk::Result<Vec<_>>>()?;
    let side_files = files.iter().filter_map(|parts| parts.first()).flat_map(Mesh::side_files);
    if side_files.clone().next().is_some() {
        check_outputs(side_files.map(PathBuf::as_path), task.outputs.iter().map(PathBuf::as_path))?;
    }
    Ok(files.into_iter().flatten().collect())
}

/// Reading holds the file, and the mesh twice while its parts are joined.
fn check_room(paths: &[&Path], limit: Option<u64>) -> Result<(), Failure> {
    let size = |path: &&Path| std::fs::metadata(path).map_or(0, |file| file.len());
    let needed = 3 * paths.iter().map(size).sum::<u64>();
    let limit = limit.or_else(|| (needed > 64 << 20).then(voxvk::available_memory).flatten());
    let Some(limit) = limit.filter(|&limit| needed > limit) else { return Ok(()) };
    let cause = format!(
        "reading {} needs about {} MiB of memory, but the limit is {} MiB",
        if paths.len() > 1 { "it and the others" } else { "it" },
        needed.div_ceil(1 << 20),
        limit >> 20
    );
    Err(Failure { is_out_of_memory: true, ..Failure::in_file(paths[0], cause) })
}
