//! `voxvk info FILE`.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde_json::json;
use voxvk::{ErrorKind, Format, Mesh, Voxels};

use super::console::{Console, Outcome, grouped};
use super::failure::Failure;
use super::summary::{Facts, extend, field, point, repair_json};

pub fn run(files: &[PathBuf], console: &mut Console) -> Result<(), Failure> {
    for file in files {
        console.answer_for(file, describe(file));
    }
    Ok(())
}

fn describe(path: &Path) -> Result<Outcome, Failure> {
    let details = match holds_voxels(path) {
        true => describe_voxels(&Voxels::open(path)?),
        false => {
            describe_mesh(&Mesh::read(path).map_err(|error| match Format::from_path(path) {
                Ok(format) if !format.is_mesh() && error.kind() == ErrorKind::Input => {
                    Failure::in_file(
                        path,
                        format!(
                            "voxvk writes .{format} but does not read it; keep an .svo beside it"
                        ),
                    )
                }
                _ => error.into(),
            })?)
        }
    };
    let mut json = json!({ "input": path.to_string_lossy() });
    extend(&mut json, details.json);
    Ok(Outcome { json, lines: [vec![path.display().to_string()], details.lines].concat() })
}

/// By content, or by name where the start is damaged. Either reader reports an unreadable file.
fn holds_voxels(path: &Path) -> bool {
    let mut start = Vec::new();
    // Peeking into a pipe would take the bytes from the reader.
    let peeked = path.is_file()
        && File::open(path).and_then(|file| file.take(64).read_to_end(&mut start)).is_ok();
    (peeked && Format::detect(&start).is_some())
        || Format::from_path(path).is_ok_and(Format::is_readable)
}

fn describe_voxels(voxels: &Voxels) -> Outcome {
    let bytes = size_of_val(voxels.svo_words()) as u64;
    let mut json = json!({ "type": "voxels", "octree_bytes": bytes });
    extend(&mut json, Facts::of(voxels).json());
    let mut lines = Facts::of(voxels).lines();
    lines.push(field("octree", format!("{} bytes", grouped(bytes))));
    Outcome { json, lines }
}

fn describe_mesh(mesh: &Mesh) -> Outcome {
    let ([min, max], defects) = (mesh.bounds(), mesh.defects());
    let size = [0, 1, 2].map(|axis| max[axis] - min[axis]);
    let closed = defects.open_edges == 0;
    let mut json = json!({ "type": "mesh", "bounds": [min, max], "closed": closed });
    let mut lines = vec![
        field("bounds", format!("{} to {}", point(min), point(max))),
        field("size", point(size)),
        field("closed", if closed { "yes" } else { "no" }),
    ];
    for (key, count) in [
        ("vertices", mesh.vertices().len()),
        ("triangles", mesh.triangles().len()),
        ("open_edges", defects.open_edges),
        ("holes", defects.holes),
        ("non_manifold_edges", defects.non_manifold_edges),
        ("misoriented_edges", defects.misoriented_edges),
        ("degenerate_triangles", defects.degenerate_triangles),
        ("duplicate_triangles", defects.duplicate_triangles),
    ] {
        json[key] = count.into();
        lines.push(field(&key.replace('_', " "), grouped(count as u64)));
    }
    json["repair"] = defects.repair.as_ref().map(repair_json).into();
    lines.push(field(
        "repair by --fill auto",
        defects.repair.map_or("none".into(), |r| r.to_string()),
    ));
    Outcome { json, lines }
}
