//! Which meshes a run reads, and where each result goes.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use voxvk::Field;
use walkdir::{DirEntry, WalkDir};

use super::args::VoxelizeArgs;
use super::failure::Failure;
use super::names::{default_output, is_standard, without_gz};
use super::outputs::Output;
use super::paths::{check_outputs, resolve};

/// In a folder, only names with one of these extensions, gzipped or not, are taken for meshes.
const MESH_EXTENSIONS: [&str; 15] = [
    "ply", "obj", "stl", "off", "gltf", "glb", "3mf", "dae", "zae", "kmz", "fbx", "drc", "vtk",
    "vtp", "vtu",
];

pub struct Task {
    pub input: PathBuf,
    /// The meshes that follow it as labels on the same grid.
    pub others: Vec<PathBuf>,
    pub outputs: Vec<Output>,
    /// Whether all its files were there when the run began.
    pub exists: bool,
}

impl Task {
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        std::iter::once(&self.input).chain(&self.others).map(PathBuf::as_path)
    }

    pub fn output_names(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.outputs.iter().map(|output| output.path.to_string_lossy())
    }
}

pub struct Plan {
    pub tasks: Vec<Task>,
    /// Folders that could not be searched, or hold no mesh.
    pub unreadable: Vec<(PathBuf, Failure)>,
}

/// `outputs` are those of [`VoxelizeArgs::outputs`].
pub fn plan(args: &VoxelizeArgs, outputs: &[Output]) -> Result<Plan, Failure> {
    let mut plan = Plan { tasks: Vec::new(), unreadable: Vec::new() };
    // `relative` is the mesh's path below the folder in which it was found.
    let task = |input: &Path, relative: &Path| {
        let folder =
            args.out_dir.as_ref().map(|out| out.join(relative.parent().unwrap_or(Path::new(""))));
        let named = |(extension, output): (&str, &Output)| {
            let path = folder.clone().unwrap_or_default().join(default_output(relative, extension));
            Output { path, format: output.format }
        };
        let outputs = if args.outputs.is_empty() {
            args.extensions().zip(outputs).map(named).collect()
        } else {
            outputs.to_vec()
        };
        Task { input: input.to_owned(), others: Vec::new(), outputs, exists: false }
    };
    let is_one_grid = args.field() == Some(Field::Label) && !(args.parts && args.out_dir.is_some());
    if args.parts && args.field() != Some(Field::Label) {
        return Err(Failure::usage(
            "--parts makes labels, and goes with no other field".to_owned(),
        ));
    }
    if !args.outputs.is_empty() && args.meshes.len() > 1 && !is_one_grid {
        return Err(Failure::usage(format!(
            "-o names the outputs of one mesh, but {} meshes were given; use --out-dir and --format, \
             or --field label to put them on one grid",
            args.meshes.len()
        )));
    }
    for path in &args.meshes {
        if is_standard(path) || !path.is_dir() {
            plan.tasks.push(task(path, path.file_name().unwrap_or_default().as_ref()));
            continue;
        }
        if args.out_dir.is_none() && !is_one_grid {
            return Err(Failure::usage(format!(
                "{} is a folder; give --out-dir to voxelize all meshes in it",
                path.display()
            )));
        }
        let meshes = search(path, &mut plan.unreadable);
        plan.tasks
            .extend(meshes.iter().map(|mesh| task(mesh, mesh.strip_prefix(path).unwrap_or(mesh))));
    }

    if is_one_grid {
        // A missing part would shift the labels after it.
        if let Some((_, failure)) = plan.unreadable.pop() {
            return Err(failure);
        }
        if let [first, others @ ..] = &plan.tasks[..]
            && !others.is_empty()
        {
            let others = others.iter().map(|task| task.input.clone()).collect();
            plan.tasks = vec![Task { others, ..task(&first.input, "labels".as_ref()) }];
        }
    }
    args.file.check(outputs)?;
    if args.view.wants_picture() && !outputs.iter().any(Output::is_picture) {
        return Err(Failure::no_picture());
    }
    if args.skip_existing {
        leave_out_results(&mut plan.tasks);
    }
    check_shared_outputs(&plan.tasks)?;
    let mut written = Vec::new();
    for task in &mut plan.tasks {
        let files: Vec<_> = task.outputs.iter().flat_map(Output::files).collect();
        task.exists = args.skip_existing
            && !outputs.iter().any(Output::is_stdout)
            && files.iter().all(|file| file.is_file());
        written.extend(files);
    }
    let inputs = plan.tasks.iter().flat_map(Task::inputs).chain(args.placement.like.as_deref());
    check_outputs(inputs, written.iter().chain(&args.timings).map(PathBuf::as_path))?;
    Ok(plan)
}

/// A search finds the results of the run that is resumed too, where those are meshes.
fn leave_out_results(tasks: &mut Vec<Task>) {
    let results_of = |task: &Task| {
        let input = resolve(&task.input);
        task.outputs
            .iter()
            .map(|output| resolve(&output.path))
            .filter(move |output| *output != input)
            .collect::<Vec<_>>()
    };
    let results: HashSet<_> = tasks.iter().flat_map(results_of).collect();
    tasks.retain(|task| !results.contains(&resolve(&task.input)));
}

fn check_shared_outputs(tasks: &[Task]) -> Result<(), Failure> {
    let mut sources = HashMap::new();
    for (task, output) in
        tasks.iter().flat_map(|task| task.outputs.iter().map(move |output| (task, &output.path)))
    {
        if let Some(other) =
            sources.insert(output, &task.input).filter(|other| **other != task.input)
        {
            let [output, first, second] = [output, other, &task.input].map(|path| path.display());
            return Err(Failure::usage(format!(
                "{output}: this output would be written twice, for {first} and for {second}; \
                 rename one of them, or run them apart"
            )));
        }
    }
    Ok(())
}

/// The meshes in and below a folder, by name, without hidden ones.
fn search(folder: &Path, unreadable: &mut Vec<(PathBuf, Failure)>) -> Vec<PathBuf> {
    let is_wanted = |entry: &DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let is_mesh = |path: &Path| {
        let is_known = |extension: &std::ffi::OsStr| {
            MESH_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
        };
        without_gz(path).extension().is_some_and(is_known)
    };
    let (mut meshes, before) = (Vec::new(), unreadable.len());
    for entry in WalkDir::new(folder)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_wanted)
    {
        match entry {
            Ok(entry) if entry.file_type().is_file() && is_mesh(entry.path()) => {
                meshes.push(entry.into_path())
            }
            Ok(_) => {}
            // What a loop of links leads to has been seen already.
            Err(error) if error.loop_ancestor().is_some() => {}
            Err(error) => {
                let path = error.path().unwrap_or(folder).to_owned();
                let failure = Failure::in_file(
                    &path,
                    format!("cannot read it: {}", std::io::Error::from(error).kind()),
                );
                unreadable.push((path, failure));
            }
        }
    }
    if meshes.is_empty() && unreadable.len() == before {
        let cause = format!(
            "the folder holds no file that ends in {}",
            MESH_EXTENSIONS.map(|known| format!(".{known}")).join(", ")
        );
        unreadable.push((folder.to_owned(), Failure::in_file(folder, cause)));
    }
    meshes
}
