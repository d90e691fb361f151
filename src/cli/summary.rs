//! The parts that several commands' text and JSON have in common.

use std::fmt::Display;
use std::time::Duration;

use serde_json::{Map, Value, json};
use voxvk::{Grid, Repair, Report, Voxels};

use super::console::grouped;

/// What is told of voxels, which may no longer be in memory.
pub struct Facts {
    pub grid: Grid,
    pub count: u64,
    pub attributes: Vec<&'static str>,
}

impl Facts {
    pub fn of(voxels: &Voxels) -> Self {
        let names =
            [voxels.has_colors().then_some("color"), voxels.has_normals().then_some("normal")];
        Self {
            grid: *voxels.grid(),
            count: voxels.count(),
            attributes: names.into_iter().flatten().collect(),
        }
    }

    pub fn json(&self) -> Value {
        json!({
            "dims": self.grid.dims(),
            "origin": self.grid.origin(),
            "voxel_size": self.grid.voxel_size(),
            "voxels": self.count,
            "attributes": self.attributes,
        })
    }

    pub fn lines(&self) -> Vec<String> {
        let (Self { grid, count, attributes }, [x, y, z]) = (self, self.grid.dims());
        let share = *count as f64 / (f64::from(x) * f64::from(y) * f64::from(z));
        let mut lines = vec![
            field("grid", format!("{x} × {y} × {z}")),
            field("origin", point(grid.origin())),
            field("voxel size", number(grid.voxel_size())),
            field("voxels", format!("{} ({:.1}% of the grid)", grouped(*count), 100.0 * share)),
        ];
        lines.extend((!attributes.is_empty()).then(|| field("attributes", attributes.join(", "))));
        lines
    }
}

pub fn repair_json(repair: &Repair) -> Value {
    json!({
        "dropped_faces": repair.dropped_faces,
        "flipped_faces": repair.flipped_faces,
        "joined_vertices": repair.joined_vertices,
        "closed_holes": repair.closed_holes,
        "added_triangles": repair.added_triangles,
        "loose_faces": repair.loose_faces,
    })
}

/// What passed between the host and the device: each count with its key in JSON and `runs.csv`.
pub fn traffic(report: &Report) -> [(&'static str, u64); 4] {
    [
        ("submissions", report.submissions()),
        ("waits", report.waits()),
        ("uploaded_bytes", report.uploaded_bytes()),
        ("downloaded_bytes", report.downloaded_bytes()),
    ]
}

pub fn traffic_json(report: &Report) -> Value {
    let mut json = counts_json(traffic(report));
    json["workgroups"] = counts_json(report.workgroups());
    json
}

pub fn counts_json<'a>(counts: impl IntoIterator<Item = (&'a str, u64)>) -> Value {
    Map::from_iter(counts.into_iter().map(|(name, count)| (name.to_owned(), count.into()))).into()
}

/// Adds the members of one JSON object to another.
pub fn extend(object: &mut Value, more: Value) {
    if let (Value::Object(object), Value::Object(more)) = (object, more) {
        object.extend(more);
    }
}

pub fn field(label: &str, value: impl Display) -> String {
    format!("  {label:<21} {value}")
}

pub fn point(coordinates: [f64; 3]) -> String {
    format!("({})", coordinates.map(number).join(", "))
}

/// Ten significant digits, which hides rounding noise. JSON has them all.
fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    format!("{rounded:?}").trim_end_matches(".0").to_owned()
}

pub fn mebibytes(bytes: u64) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}

/// To the microsecond.
pub fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1000.0
}
