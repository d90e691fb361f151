//! The parts that several commands' text and JSON have in common.

use std::fmt::Display;
use std::time::Duration;

use serde_json::{Map, Value, json};
use voxvk::{Field, Grid, Label, MeshSpace, Repair, Report, Voxels};

use super::console::grouped;

/// A summary lists no more labels than this. JSON has them all.
const MOST_LISTED: usize = 20;

/// What is told of voxels, which may no longer be in memory.
pub struct Facts {
    pub grid: Grid,
    pub count: u64,
    pub labels: Vec<Label>,
    attributes: Vec<&'static str>,
    field: Option<Field>,
    band: Option<f32>,
    volume: f64,
}

impl Facts {
    pub fn plain(grid: Grid, count: u64) -> Self {
        let volume = count as f64 * grid.voxel_volume();
        Self {
            grid,
            count,
            labels: Vec::new(),
            attributes: Vec::new(),
            field: None,
            band: None,
            volume,
        }
    }

    pub fn of(voxels: &Voxels) -> Self {
        let names =
            [voxels.has_colors().then_some("color"), voxels.has_normals().then_some("normal")];
        Self {
            grid: *voxels.grid(),
            count: voxels.count(),
            labels: voxels.labels(),
            attributes: names.into_iter().flatten().collect(),
            field: voxels.field(),
            band: voxels.band(),
            volume: voxels.volume(),
        }
    }

    /// The voxels' edge, if they have just one.
    fn edge(&self) -> Option<f64> {
        Some(self.grid.voxel_size()).filter(|&size| self.grid.spacing() == [size; 3])
    }

    pub fn json(&self) -> Value {
        let grid = &self.grid;
        let mut json = json!({
            "dims": grid.dims(),
            "origin": grid.origin(),
            "voxel_size": self.edge().map_or(json!(grid.spacing()), Value::from),
            "spacing": grid.spacing(),
            "axes": grid.axes(),
            "mesh_space": grid.space().map(MeshSpace::name),
            "voxels": self.count,
            "volume": self.volume,
            "attributes": self.attributes,
            "field": self.field.map(Field::name),
            "band": self.band,
        });
        if !self.labels.is_empty() {
            let describe = |Label { value, name, count, color, .. }: &Label| json!({ "value": value, "name": name, "voxels": count, "color": color });
            json["labels"] = self.labels.iter().map(describe).collect();
        }
        json
    }

    pub fn lines(&self) -> Vec<String> {
        let (Self { grid, count, attributes, labels, .. }, [x, y, z]) = (self, self.grid.dims());
        let share = *count as f64 / (f64::from(x) * f64::from(y) * f64::from(z));
        let size = self.edge().map_or_else(|| grid.spacing().map(short).join(" × "), number);
        let mut lines = vec![
            field("grid", format!("{x} × {y} × {z}")),
            field("origin", point(grid.origin())),
            field("voxel size", size),
        ];
        if !grid.is_aligned() {
            let axes = grid.axes().map(|axis| format!("({})", axis.map(short).join(", ")));
            lines.push(field("axes", axes.join(", ")));
        }
        lines.extend(grid.space().map(|space| field("mesh space", space.name().to_uppercase())));
        lines.push(field(
            "voxels",
            format!("{} ({:.1}% of the grid)", grouped(*count), 100.0 * share),
        ));
        lines.extend((!attributes.is_empty()).then(|| field("attributes", attributes.join(", "))));
        lines.extend(self.field.map(|kind| field("field", kind)));
        lines.extend(self.band.map(|band| field("band", format!("±{}", short(band.into())))));
        if self.field == Some(Field::Fraction) {
            lines.push(field("volume", short(self.volume)));
        }
        for Label { value, name, count, .. } in labels.iter().take(MOST_LISTED) {
            lines.push(field(
                &format!("label {value}"),
                format!("{name} ({} voxels)", grouped(*count)),
            ));
        }
        if labels.len() > MOST_LISTED {
            lines.push(field(
                "",
                format!(
                    "and {} more; --json lists all",
                    grouped((labels.len() - MOST_LISTED) as u64)
                ),
            ));
        }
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
    rounded(value, 10)
}

/// Six, for what may have come from the 32-bit floats of a scan's header.
fn short(value: f64) -> String {
    rounded(value, 6)
}

fn rounded(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    format!("{rounded:?}").trim_end_matches(".0").to_owned()
}

pub fn mebibytes(bytes: u64) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}

/// To the microsecond.
pub fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1000.0
}
