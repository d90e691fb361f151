//! `voxvk compare A B`.

use std::path::Path;

use serde_json::json;
use voxvk::Voxels;

use super::console::{Console, Outcome, grouped};
use super::failure::Failure;
use super::summary::field;

pub fn run(a: &Path, b: &Path, console: &mut Console) -> Result<(), Failure> {
    console.answer_for(a, compare(a, b));
    Ok(())
}

fn compare(a: &Path, b: &Path) -> Result<Outcome, Failure> {
    let (first, second) = (Voxels::load(a)?, Voxels::load(b)?);
    let comparison = (first.compare(&second)).map_err(|error| {
        Failure::in_file(a, format!("cannot compare with {}: {error}", b.display()))
    })?;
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
