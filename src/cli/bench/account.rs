//! What is printed for each job. Times are medians, and counts are those of the last run.

use std::path::Path;

use serde_json::json;

use super::Series;
use crate::console::Outcome;
use crate::summary::{extend, mebibytes, milliseconds, traffic_json};

/// The measures' titles, each as wide as its column.
const TITLES: [&str; 7] =
    [" build ms", "  host ms", "submissions", "waits", "MiB up", "MiB down", "workgroups"];

/// The lines above the table. They name the device, since `vulkan` may mean a software driver.
pub fn heading(first: &Series) -> [String; 2] {
    let device = first.runs[0].vulkan_device().map_or("cpu".to_owned(), |device| {
        format!("{}: {}, {}", device.name(), device.kind(), device.driver())
    });
    [format!("on {device}"), line(["model", "grid", "mode", "variant"], TITLES.map(String::from))]
}

fn line([model, grid, mode, variant]: [&str; 4], measures: [String; 7]) -> String {
    let start = format!("{model:<14} {grid:>5}  {mode:<12}  {variant:<18}");
    let cells = measures.iter().zip(TITLES.map(str::len));
    cells.fold(start, |line, (cell, width)| format!("{line}  {cell:>width$}"))
}

pub fn describe(path: &Path, series: &Series) -> Outcome {
    let Series { model: (_, model), mode, grid, label, voxels, agrees, runs, .. } = series;
    let last = &runs[runs.len() - 1];
    let (build_ms, host_ms) =
        (series.build_ms(), series.median(|run| milliseconds(run.host_time())));
    let mut json = json!({
        "input": path.to_string_lossy(),
        "grid": grid,
        "mode": mode.name(),
        "variant": last.variant().name(),
        "device": last.device_name(),
        "voxels": voxels,
        "agrees": agrees,
        "build_ms": build_ms,
        "host_ms": host_ms,
    });
    extend(&mut json, traffic_json(last));

    let measures = [
        format!("{build_ms:.2}"),
        format!("{host_ms:.2}"),
        last.submissions().to_string(),
        last.waits().to_string(),
        format!("{:.2}", mebibytes(last.uploaded_bytes())),
        format!("{:.2}", mebibytes(last.downloaded_bytes())),
        last.workgroups().map(|(_, count)| count).max().unwrap_or(0).to_string(),
    ];
    let verdict = match agrees {
        Some(true) => "agrees",
        Some(false) => "DIFFERS",
        None => "approximate",
    };
    let line = line([model, &grid.to_string(), mode.name(), label], measures);
    Outcome { json, lines: vec![format!("{line}  {verdict}")] }
}
