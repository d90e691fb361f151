//! `voxvk convert IN OUT`.

use std::path::{Path, PathBuf};

use serde_json::json;
use voxvk::{View, Voxelizer, Voxels};

use super::args::SaveArgs;
use super::console::{Console, Outcome, grouped};
use super::failure::Failure;
use super::outputs::{self, Settings};
use super::paths::{check_folder_of, check_outputs};
use super::summary::{Facts, extend};

pub fn run(
    input: &Path,
    output: &Path,
    args: &SaveArgs,
    console: &mut Console,
) -> Result<(), Failure> {
    save(&[input], || Ok(Voxels::open(input)?), output, args, console)
}

/// Writes what `make` makes of some voxel files.
pub fn save(
    inputs: &[&Path],
    make: impl FnOnce() -> Result<Voxels, Failure>,
    output: &Path,
    args: &SaveArgs,
    console: &mut Console,
) -> Result<(), Failure> {
    let (settings, outputs) = (Settings { up: args.up, file: args.file }, [output.to_owned()]);
    check_outputs(inputs.iter().copied(), outputs::files_of(output)?.iter().map(PathBuf::as_path))?;
    check_folder_of(output)?;
    outputs::check_file_args(args.file, &outputs)?;
    let saved = make().and_then(|voxels| {
        let render = || {
            Voxelizer::default()
                .progress(console.progress.clone())
                .render(&voxels, &View::new().up(args.up))
        };
        outputs::write(&voxels, &outputs, settings, render, &console.progress)?;
        let mut json =
            json!({ "input": inputs[0].to_string_lossy(), "outputs": [output.to_string_lossy()] });
        if inputs.len() > 1 {
            json["inputs"] = inputs.iter().map(|path| path.to_string_lossy()).collect();
        }
        extend(&mut json, Facts::of(&voxels).json());
        let line = format!("wrote {} ({} voxels)", output.display(), grouped(voxels.count()));
        Ok(Outcome { json, lines: vec![line] })
    });
    console.summarize(inputs[0], saved);
    Ok(())
}
