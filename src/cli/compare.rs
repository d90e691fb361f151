//! `voxvk compare A B`.

use std::path::Path;

use serde_json::json;
use voxvk::{UpAxis, Voxels};

use super::args::PictureArgs;
use super::console::{Console, Outcome, grouped};
use super::failure::Failure;
use super::inputs;
use super::logging::with_warnings;
use super::paths::check_outputs;
use super::render::Studio;
use super::summary::field;

pub fn run(
    [a, b]: [&Path; 2],
    output: Option<&Path>,
    picture: &PictureArgs,
    console: &mut Console,
) -> Result<(), Failure> {
    if output.is_none() && picture.view.wants_picture() {
        return Err(Failure::no_picture());
    }
    let studio = output.map(|output| Studio::new(&[a, b], output, picture, console)).transpose()?;
    check_outputs([a, b], [])?;
    let compared = with_warnings(|| compare([a, b], picture.view.up, studio, console));
    console.answer_for(a, compared);
    Ok(())
}

fn compare(
    [a, b]: [&Path; 2],
    up: Option<UpAxis>,
    studio: Option<Studio>,
    console: &Console,
) -> Result<Outcome, Failure> {
    studio.iter().try_for_each(|studio| studio.output.check())?;
    let [first, second] = inputs::two_voxels([a, b], up, console)?;
    let comparison = (first.compare(&second)).map_err(|error| {
        Failure::in_file(a, format!("cannot compare with {}: {error}", b.display()))
    })?;
    if first.field().or(second.field()).is_some() {
        log::warn!("this compares which voxels are set, and not their values");
    }
    if let Some(mut studio) = studio {
        let up = first.up_axis().or(second.up_axis());
        studio.shoot(up, |voxelizer, view| voxelizer.render_difference(&first, &second, view))?;
    }
    let (distance, error) = (comparison.jaccard_distance(), comparison.relative_count_error());
    let side = |path: &Path, voxels: &Voxels| {
        format!("{} ({} voxels)", path.display(), grouped(voxels.count()))
    };
    Ok(Outcome {
        json: json!({
            "a": a.to_string_lossy(),
            "b": b.to_string_lossy(),
            "voxels_a": first.count(),
            "voxels_b": second.count(),
            "common": comparison.common,
            "only_a": comparison.only_a,
            "only_b": comparison.only_b,
            "jaccard_distance": distance,
            "relative_count_error": error,
        }),
        lines: vec![
            field("A", side(a, &first)),
            field("B", side(b, &second)),
            field("in common", grouped(comparison.common)),
            field("only in A", grouped(comparison.only_a)),
            field("only in B", grouped(comparison.only_b)),
            field("Jaccard distance", format!("{:.4}%", 100.0 * distance)),
            field("relative count error", format!("{:.4}%", 100.0 * error)),
        ],
    })
}
