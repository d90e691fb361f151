//! Every key of `--json`, with its type. `stage_names.rs` has those under `stages` and `buffers`.

use serde_json::{Value, json};

use crate::binary::Folder;
use crate::meshes::WEDGE_VOXELS;

/// In a pattern, these stand for any value of their type.
const COUNT: &str = "<count>";
const FLOAT: &str = "<float>";
const TEXT: &str = "<text>";
const TEXTS: &str = "<texts>";

/// Objects may have more keys than the pattern. An integer is not equal to a float.
#[track_caller]
fn assert_fits(found: &Value, pattern: &Value, place: &str) {
    let fits = match pattern {
        Value::Object(members) => {
            for (key, pattern) in members {
                let Some(member) = found.get(key) else { panic!("{place} lacks {key}: {found}") };
                assert_fits(member, pattern, &format!("{place}.{key}"));
            }
            found.is_object()
        }
        Value::Array(items) => {
            for (index, pattern) in items.iter().enumerate() {
                assert_fits(&found[index], pattern, &format!("{place}[{index}]"));
            }
            found.as_array().is_some_and(|found| found.len() == items.len())
        }
        _ if pattern == COUNT => found.is_u64(),
        _ if pattern == FLOAT => found.is_f64(),
        _ if pattern == TEXT => found.is_string(),
        _ if pattern == TEXTS => {
            found.as_array().is_some_and(|all| all.iter().all(Value::is_string))
        }
        _ => found == pattern,
    };
    assert!(fits, "{place} is {found}, but was released as {pattern}");
}

#[track_caller]
fn assert_prints(folder: &Folder, arguments: &str, patterns: &[Value]) {
    let object = folder.object(arguments);
    for pattern in patterns {
        assert_fits(&object, pattern, &format!("`{arguments}`"));
    }
}

fn wedge_voxels() -> Value {
    json!({
        "dims": [16, 16, 16], "origin": [10.0, -20.0, 30.0], "voxel_size": 0.25,
        "voxels": WEDGE_VOXELS, "attributes": [],
    })
}

fn repair() -> Value {
    json!({ "repair": {
        "dropped_faces": COUNT, "flipped_faces": COUNT, "joined_vertices": COUNT,
        "closed_holes": COUNT, "added_triangles": COUNT,
    }})
}

#[test]
fn voxelizing() {
    let folder = Folder::new();
    let on_cpu = json!({
        "input": "wedge.obj", "outputs": ["wedge.svo"], "triangles": 4,
        "mode": "solid", "fill": "auto", "variant": "fast", "device": "cpu", "repair": null,
        "stages": { "load": FLOAT, "write": FLOAT }, "build_ms": FLOAT, "total_ms": FLOAT,
        "pairs": null, "buffers": {}, "peak_device_bytes": 0, "warnings": [],
    });
    assert_prints(&folder, "wedge.obj --grid 16 --device cpu", &[on_cpu, wedge_voxels()]);

    let on_vulkan = json!({
        "device": TEXT, "pairs": COUNT, "buffers": { "pairs": COUNT }, "peak_device_bytes": COUNT,
    });
    assert_prints(&folder, "wedge.obj --grid 16 --variant naive", &[on_vulkan, wedge_voxels()]);

    let both = json!({ "attributes": ["color", "normal"] });
    assert_prints(&folder, "wedge.obj --grid 16 --attributes normal,color", &[both]);
    assert_prints(&folder, "flawed.obj --grid 16", &[repair(), json!({ "warnings": TEXTS })]);
    let missed = folder.object("wedge.obj --grid 4 --bounds 0,0,0,1,1,1");
    assert_fits(&missed["warnings"][0], &json!(TEXT), "the warning of an empty result");
}

#[test]
fn inputs_that_are_skipped_or_fail() {
    let folder = Folder::new();
    folder.run("wedge.obj --grid 4");
    let skipped = json!({ "input": "wedge.obj", "outputs": ["wedge.svo"], "skipped": true });
    assert_prints(&folder, "wedge.obj --skip-existing", &[skipped]);

    for arguments in [
        "missing.file",
        "info missing.file",
        "convert missing.file out.npy",
        "render missing.file",
        "compare missing.file wedge.svo",
        "bench missing.file --device cpu",
    ] {
        let failed = json!([{ "input": "missing.file", "error": TEXT }]);
        assert_fits(&folder.objects(1, arguments).into(), &failed, arguments);
    }
    // Programs tell these from a result by the key alone.
    let done = folder.object("wedge.obj --grid 4");
    assert_eq!([done.get("error"), done.get("skipped")], [None; 2]);
}

#[test]
fn info() {
    let folder = Folder::new();
    let mesh = json!({
        "input": "wedge.obj", "type": "mesh", "bounds": [[10.0, -20.0, 30.0], [14.0, -18.0, 31.0]],
        "closed": true, "vertices": 4, "triangles": 4, "open_edges": 0, "holes": 0,
        "non_manifold_edges": 0, "misoriented_edges": 0, "degenerate_triangles": 0,
        "duplicate_triangles": 0, "repair": null,
    });
    assert_prints(&folder, "info wedge.obj", &[mesh]);
    assert_prints(&folder, "info flawed.obj", &[repair()]);

    folder.run("wedge.obj --grid 16");
    let voxels = json!({ "input": "wedge.svo", "type": "voxels", "octree_bytes": COUNT });
    assert_prints(&folder, "info wedge.svo", &[voxels, wedge_voxels()]);
}

#[test]
fn convert_and_render() {
    let folder = Folder::new();
    folder.run("wedge.obj --grid 16");
    let converted = json!({ "input": "wedge.svo", "outputs": ["out.npz"] });
    assert_prints(&folder, "convert wedge.svo out.npz", &[converted, wedge_voxels()]);
    let rendered = json!({ "input": "wedge.svo", "outputs": ["out.png"], "size": [12, 8] });
    assert_prints(&folder, "render wedge.svo -o out.png --size 12x8 --device cpu", &[rendered]);
}

#[test]
fn compare() {
    let folder = Folder::new();
    folder.run("wedge.obj --grid 16 -o wedge.npy");
    folder.run("wedge.obj --grid 16 -o empty.npy --bounds 0,0,0,1,1,1");
    let lost = json!({
        "a": "wedge.npy", "b": "empty.npy", "voxels_a": WEDGE_VOXELS, "voxels_b": 0,
        "common": 0, "only_a": WEDGE_VOXELS, "only_b": 0,
        "jaccard_distance": 1.0, "relative_count_error": 1.0,
    });
    assert_prints(&folder, "compare wedge.npy empty.npy", &[lost]);
    let gained = json!({ "only_b": WEDGE_VOXELS, "relative_count_error": null });
    assert_prints(&folder, "compare empty.npy wedge.npy", &[gained]);
}

#[test]
fn bench() {
    let arguments = "bench wedge.obj --grid 16 --runs 1 --device cpu --variant scanline-ilv";
    let job = |variant: &str, agrees: Option<bool>| {
        json!({
            "input": "wedge.obj", "grid": 16, "mode": "conservative", "variant": variant,
            "device": "cpu", "voxels": COUNT, "agrees": agrees, "build_ms": FLOAT,
        })
    };
    let jobs = json!([job("scanline-ilv", None), job("fast", Some(true))]);
    assert_fits(&Folder::new().objects(0, arguments).into(), &jobs, arguments);
}

#[test]
fn devices() {
    let devices = Folder::new().objects(0, "devices");
    let cpu = json!({ "name": "cpu", "kind": "native", "threads": COUNT, "usable": true });
    assert_fits(&devices[0], &cpu, "the CPU");

    let usable = devices[1..].iter().find(|device| device["usable"] == true);
    let vulkan = json!({
        "index": COUNT, "name": TEXT, "kind": TEXT, "driver": TEXT, "api_version": TEXT,
        "unusable_reason": null,
    });
    assert_fits(usable.expect("a usable Vulkan device"), &vulkan, "a Vulkan device");
}
