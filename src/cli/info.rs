//! `voxvk info FILE`.

use std::path::{Path, PathBuf};

use serde_json::json;
use voxvk::{Device, ErrorKind, Format, Mesh, Voxels};

use super::console::{Console, Outcome, grouped};
use super::failure::Failure;
use super::inputs::{Content, mesh_or_voxels};
use super::logging::with_warnings;
use super::paths::check_outputs;
use super::summary::{Facts, extend, field, point, repair_json};

pub fn run(files: &[PathBuf], console: &mut Console) -> Result<(), Failure> {
    check_outputs(files.iter().map(PathBuf::as_path), [])?;
    for file in files {
        let described = with_warnings(|| describe(file, console));
        console.answer_for(file, described);
    }
    Ok(())
}

fn describe(path: &Path, console: &Console) -> Result<Outcome, Failure> {
    let is_only_written = |format: &Format| !(format.is_mesh() || format.is_readable());
    let details =
        match (mesh_or_voxels(path, console), Format::from_path(path).ok().filter(is_only_written))
        {
            (Ok(Content::Voxels(voxels)), _) => describe_voxels(&voxels),
            (Ok(Content::Mesh(mesh)), _) => {
                describe_mesh(&mesh, console).map_err(|error| Failure::about(path, error))?
            }
            (Err(error), Some(format)) if error.kind() == ErrorKind::Input => {
                let cause =
                    format!("voxvk writes .{format} but does not read it; keep an .svo beside it");
                return Err(Failure::in_file(path, cause));
            }
            (Err(error), _) => return Err(Failure::about(path, error)),
        };
    let mut json = json!({ "input": path.to_string_lossy() });
    extend(&mut json, details.json);
    Ok(Outcome { json, lines: [vec![path.display().to_string()], details.lines].concat() })
}

fn describe_voxels(voxels: &Voxels) -> Outcome {
    let bytes = size_of_val(voxels.svo_words()) as u64;
    let mut json = json!({ "type": "voxels", "octree_bytes": bytes });
    extend(&mut json, Facts::of(voxels).json());
    let mut lines = Facts::of(voxels).lines();
    lines.push(field("octree", format!("{} bytes", grouped(bytes))));
    Outcome { json, lines }
}

fn describe_mesh(mesh: &Mesh, console: &Console) -> voxvk::Result<Outcome> {
    let ([min, max], defects) = (mesh.bounds(), console.voxelizer(Device::Cpu).defects(mesh)?);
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
    json["warnings"] = mesh.warnings().collect();
    Ok(Outcome { json, lines })
}
