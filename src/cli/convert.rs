//! `voxvk convert IN OUT`.

use std::path::{Path, PathBuf};

use serde_json::json;
use voxvk::{Device, Format, UpAxis, View, Voxels};

use super::args::SaveArgs;
use super::console::{Console, Outcome, grouped};
use super::failure::Failure;
use super::inputs;
use super::logging::with_warnings;
use super::outputs::{self, Output};
use super::paths::check_outputs;
use super::summary::{Facts, extend};

pub fn run(
    input: &Path,
    outputs: &[PathBuf],
    args: &SaveArgs,
    console: &mut Console,
) -> Result<(), Failure> {
    let read = |console: &Console| inputs::voxels(input, args.up, console);
    save(&[input], read, outputs, args, console)
}

/// Writes what `make` makes of some voxel files.
pub fn save(
    inputs: &[&Path],
    make: impl FnOnce(&Console) -> Result<Voxels, Failure>,
    paths: &[PathBuf],
    args: &SaveArgs,
    console: &mut Console,
) -> Result<(), Failure> {
    let outputs = &Output::all(paths, args.format.as_slice())?;
    let files: Vec<_> = outputs.iter().flat_map(Output::files).collect();
    check_outputs(inputs.iter().copied(), files.iter().map(PathBuf::as_path))?;
    args.file.check(outputs)?;
    console.make_way(outputs)?;
    let saved = with_warnings(|| {
        outputs.iter().try_for_each(Output::check)?;
        let voxels = make(console)?;
        let up = voxels.up_axis();
        if up.is_none() && outputs.iter().any(|output| output.format == Some(Format::Vox)) {
            log::warn!(
                "{} states no up axis, so the .vox stands with y up; if it was made of an STL, 3MF or \
                 other mesh with z up, add --up z",
                inputs[0].display()
            );
        }
        let render = || {
            let picture = console
                .voxelizer(Device::Auto)
                .render(&voxels, &View::new().up(up.unwrap_or(UpAxis::Y)));
            picture.map_err(|error| Failure::about(inputs[0], error))
        };
        let options = args.file.options(up, &console.progress, console.memory_limit);
        outputs::write(&voxels, outputs, &options, render)?;
        let names: Vec<_> = paths.iter().map(|path| path.to_string_lossy()).collect();
        let mut json = json!({ "input": inputs[0].to_string_lossy(), "outputs": names });
        if inputs.len() > 1 {
            json["inputs"] = inputs.iter().map(|path| path.to_string_lossy()).collect();
        }
        extend(&mut json, Facts::of(&voxels).json());
        let line = format!("wrote {} ({} voxels)", names.join(", "), grouped(voxels.count()));
        Ok(Outcome { json, lines: vec![line] })
    });
    console.summarize(inputs[0], saved);
    Ok(())
}
