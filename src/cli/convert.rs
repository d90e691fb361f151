//! `voxvk convert IN OUT`.

use std::path::{Path, PathBuf};

use serde_json::json;
use voxvk::{View, Voxelizer, Voxels};

use super::console::{Console, Outcome, grouped};
use super::failure::Failure;
use super::outputs::{self, Settings};
use super::paths::{check_folder_of, check_outputs};
use super::summary::{Facts, extend};

pub fn run(
    input: &Path,
    output: &Path,
    settings: Settings,
    console: &mut Console,
) -> Result<(), Failure> {
    check_outputs([input], outputs::files_of(output)?.iter().map(PathBuf::as_path))?;
    check_folder_of(output)?;
    outputs::check_mark_free(settings.mark_free, &[output.to_owned()])?;
    let converted = Voxels::open(input).and_then(|voxels| {
        let render = || {
            Voxelizer::default()
                .progress(console.progress.clone())
                .render(&voxels, &View::new().up(settings.up))
        };
        outputs::write(&voxels, &[output.to_owned()], settings, render, &console.progress)?;
        let mut json =
            json!({ "input": input.to_string_lossy(), "outputs": [output.to_string_lossy()] });
        extend(&mut json, Facts::of(&voxels).json());
        let line = format!("wrote {} ({} voxels)", output.display(), grouped(voxels.count()));
        Ok(Outcome { json, lines: vec![line] })
    });
    console.summarize(input, converted.map_err(Failure::from));
    Ok(())
}
