//! `voxvk convert IN OUT`.

use std::path::Path;

use serde_json::json;
use voxvk::{Format, Voxels};

use super::console::{Console, Outcome, grouped};
use super::failure::Failure;
use super::paths::check_outputs;
use super::summary::{extend, voxels_json};

pub fn run(input: &Path, output: &Path, console: &mut Console) -> Result<(), Failure> {
    Format::from_path(output)?;
    check_outputs([input], [output])?;
    console.summarize(input, convert(input, output));
    Ok(())
}

fn convert(input: &Path, output: &Path) -> Result<Outcome, Failure> {
    let voxels = Voxels::load(input)?;
    voxels.save(output)?;
    let mut json =
        json!({ "input": input.to_string_lossy(), "outputs": [output.to_string_lossy()] });
    extend(&mut json, voxels_json(&voxels));
    let line = format!("wrote {} ({} voxels)", output.display(), grouped(voxels.count()));
    Ok(Outcome { json, lines: vec![line] })
}
