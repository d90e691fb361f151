//! `runs.csv`: a row for each timed run, and a column for each stage and buffer that any run has.

use std::io;

use super::{Series, stage_ms};
use crate::files::as_text;
use crate::summary::{milliseconds, traffic};

const FIXED: &str = "model,triangles,grid,mode,variant,device,driver,run,voxels,agrees,pairs,peak_device_bytes,build_ms,host_ms";

/// Each name once, in the order in which it first comes.
pub fn distinct<T: PartialEq>(names: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for name in names {
        if !seen.contains(&name) {
            seen.push(name);
        }
    }
    seen
}

pub fn csv(all: &[Series]) -> io::Result<Vec<u8>> {
    let runs = || all.iter().flat_map(|series| &series.runs);
    // Not in the pipeline's order, as in the plots: released columns keep theirs.
    let stages = distinct(runs().flat_map(|run| run.stages().map(|stage| stage.0)));
    let buffers = distinct(runs().flat_map(|run| run.buffers().map(|buffer| buffer.0)));
    let dispatching = distinct(runs().flat_map(|run| run.workgroups().map(|stage| stage.0)));
    let column = |name: &str, unit: &str| format!("{}_{unit}", name.replace(' ', "_"));

    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(
        (FIXED.split(',').map(str::to_owned))
            .chain(traffic(&all[0].runs[0]).map(|(key, _)| key.to_owned()))
            .chain(stages.iter().map(|stage| column(stage, "ms")))
            .chain(buffers.iter().map(|buffer| column(buffer, "bytes")))
            .chain(dispatching.iter().map(|stage| column(stage, "workgroups"))),
    )?;
    for series in all {
        for (number, run) in (1..).zip(&series.runs) {
            let fixed = [
                as_text(&series.model.1),
                series.triangles.to_string(),
                series.grid.to_string(),
                run.mode().to_string(),
                run.variant().to_string(),
                as_text(run.device_name()),
                as_text(run.vulkan_device().map_or("", |device| device.driver())),
                format!("{number}"),
                series.voxels.to_string(),
                cell(series.agrees),
                cell(run.pairs()),
                run.peak_device_bytes().to_string(),
                milliseconds(run.build_time()).to_string(),
                milliseconds(run.host_time()).to_string(),
            ];
            let times = stages.iter().map(|stage| cell(stage_ms(run, stage)));
            let counts = traffic(run).map(|(_, count)| count.to_string());
            let sizes = buffers.iter().map(|buffer| cell(named(run.buffers(), buffer)));
            let groups = dispatching.iter().map(|stage| cell(named(run.workgroups(), stage)));
            table.write_record(
                fixed.into_iter().chain(counts).chain(times).chain(sizes).chain(groups),
            )?;
        }
    }
    table.into_inner().map_err(|error| error.into_error())
}

fn named<'a>(mut counts: impl Iterator<Item = (&'a str, u64)>, name: &str) -> Option<u64> {
    counts.find(|count| count.0 == name).map(|count| count.1)
}

fn cell(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}
