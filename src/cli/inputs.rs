//! Reading meshes and voxel files, from their paths or from stdin.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use voxvk::{Field, Format, LoadOptions, Mesh, Progress, ReadOptions, UpAxis, Voxels};

use super::args::{Attribute, VoxelizeArgs};
use super::console::Console;
use super::failure::Failure;
use super::names::{is_standard, stem, without_gz};
use super::paths::check_outputs;
use super::plan::Task;

/// Enough to tell any format.
const START_BYTES: u64 = 4096;

pub enum Content {
    Mesh(Mesh),
    Voxels(Voxels),
}

/// There is at least one, and for labels one for each.
pub fn meshes(
    task: &Task,
    args: &VoxelizeArgs,
    memory_limit: Option<u64>,
    progress: &Progress,
) -> Result<Vec<Mesh>, Failure> {
    let paths: Vec<_> = task.inputs().collect();
    if paths.len() > Field::MAX_LABELS {
        return Err(Failure::usage(format!(
            "{} meshes were given, but the limit is {} labels",
            paths.len(),
            Field::MAX_LABELS
        )));
    }
    let options = ReadOptions::new().colors(args.attributes.contains(&Attribute::Color));
    let read = |path: &Path, limit: Option<u64>| {
        let options = &options.clone().memory_limit(limit).progress(progress.clone());
        let meshes = match (args.parts, is_standard(path)) {
            (true, true) => Mesh::read_parts_from_with(io::stdin(), options),
            (true, false) => Mesh::read_parts_with(path, options),
            (false, true) => Mesh::read_from_with(io::stdin(), options).map(|mesh| vec![mesh]),
            (false, false) => Mesh::read_with(path, options).map(|mesh| vec![mesh]),
        };
        let name = |mesh: Mesh| {
            if args.parts { mesh } else { mesh.with_name(stem(path).to_string_lossy()) }
        };
        meshes
            .map(|all| all.into_iter().map(name).collect())
            .map_err(|error| Failure::about(path, error))
    };
    let files: Vec<Result<Vec<Mesh>, Failure>> = match (memory_limit, &paths[..]) {
        (None, [_, _, ..]) => paths.par_iter().map(|path| read(path, None)).collect(),
        // Each has what those before have left.
        (mut left, _) => {
            let mut next = |path| {
                let meshes: Vec<_> = read(path, left)?;
                left = left.map(|left| left.saturating_sub(meshes.iter().map(bytes_of).sum()));
                Ok(meshes)
            };
            paths.iter().map(|path| next(path)).collect()
        }
    };
    let files = files.into_iter().collect::<Result<Vec<_>, _>>()?;
    let side_files = files.iter().filter_map(|parts| parts.first()).flat_map(Mesh::side_files);
    if side_files.clone().next().is_some() {
        let outputs = task.outputs.iter().map(|output| output.path.as_path());
        check_outputs(side_files.map(PathBuf::as_path), outputs)?;
    }
    Ok(files.into_iter().flatten().collect())
}

fn bytes_of(mesh: &Mesh) -> u64 {
    (size_of_val(mesh.vertices()) + size_of_val(mesh.triangles())) as u64
}

pub fn mesh_options(console: &Console) -> ReadOptions {
    ReadOptions::new().memory_limit(console.memory_limit).progress(console.progress.clone())
}

fn voxel_options(console: &Console) -> LoadOptions {
    LoadOptions::new().memory_limit(console.memory_limit).progress(console.progress.clone())
}

fn load(path: &Path, options: &LoadOptions) -> Result<Voxels, Failure> {
    let voxels = match is_standard(path) {
        true => Voxels::read_from_with(io::stdin(), options),
        false => Voxels::open_with(path, options),
    };
    voxels.map_err(|error| Failure::about(path, error))
}

/// `up` is the axis that the user has named, which a .vox is then read with.
pub fn voxels(path: &Path, up: Option<UpAxis>, console: &Console) -> Result<Voxels, Failure> {
    load(path, &up.into_iter().fold(voxel_options(console), LoadOptions::up))
}

/// An .npy is read last, and taken to have the field and the grid of the other.
pub fn two_voxels(
    [a, b]: [&Path; 2],
    up: Option<UpAxis>,
    console: &Console,
) -> Result<[Voxels; 2], Failure> {
    if turn_of(a) > turn_of(b) {
        return two_voxels([b, a], up, console).map(|[second, first]| [first, second]);
    }
    let first = voxels(a, up, console)?;
    let left = console.memory_limit.map(|limit| limit.saturating_sub(first.memory_bytes()));
    let options = up.into_iter().fold(voxel_options(console).memory_limit(left), LoadOptions::up);
    let second = load(b, &options.npy_like(&first))?;
    Ok([first, second])
}

/// An .npy comes after a pipe, which may hold one, and that after other files.
fn turn_of(path: &Path) -> u8 {
    if is_standard(path) || !path.is_file() {
        return 1;
    }
    let mut start = Vec::new();
    let _ = File::open(path).and_then(|file| file.take(START_BYTES).read_to_end(&mut start));
    let format = Format::detect(&start).or_else(|| Format::from_path(without_gz(path)).ok());
    if format == Some(Format::Npy) { 2 } else { 0 }
}

/// By content, or by name where the start is damaged.
pub fn mesh_or_voxels(path: &Path, console: &Console) -> voxvk::Result<Content> {
    let (mut start, for_mesh, for_voxels) =
        (Vec::new(), &mesh_options(console), &voxel_options(console));
    // Either reader reports an unreadable file.
    let mut stream: Box<dyn Read> = match is_standard(path) {
        true => Box::new(io::stdin()),
        false => File::open(path).map_or(Box::new(io::empty()), |file| Box::new(file)),
    };
    let _ = stream.by_ref().take(START_BYTES).read_to_end(&mut start);
    let has_voxels =
        Format::detect(&start).is_some() || Format::from_path(path).is_ok_and(Format::is_readable);
    // A pipe cannot be opened again.
    match (has_voxels, is_standard(path) || !(start.is_empty() || path.is_file())) {
        (true, true) => {
            Voxels::read_from_with(start.chain(stream), for_voxels).map(Content::Voxels)
        }
        (true, false) => Voxels::open_with(path, for_voxels).map(Content::Voxels),
        (false, true) => Mesh::read_from_with(start.chain(stream), for_mesh).map(Content::Mesh),
        (false, false) => Mesh::read_with(path, for_mesh).map(Content::Mesh),
    }
}
