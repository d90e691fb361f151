//! The `voxvk` binary, run as a user runs it.

use std::fs;

use serde_json::{Value, json};

use crate::support::folder::Folder;
use crate::support::shapes::cuboid;

#[test]
fn the_thesis_pipeline_and_the_default_write_the_same_file() {
    let folder = Folder::new();
    let table = folder.succeed("--variant branchless --grid 40 box.obj");
    for stage in ["load", "setup", "upload", "count", "scan", "pairs", "sort", "mark", "compact"] {
        assert!(table.lines().any(|line| line.trim_start().starts_with(stage)), "{table}");
    }
    assert!(table.contains("8,000"), "{table}");
    let thesis = folder.read("box.svo");
    assert_eq!(folder.succeed("--grid 40 box.obj -o fast.svo -q"), "");
    assert_eq!(folder.read("fast.svo"), thesis);
}

#[test]
fn json_has_the_promised_keys() {
    let folder = Folder::new();
    let run = folder.json("box.obj --voxel-size 0.25 --bounds -1,0,0,1,1,1 --pad 1 --fill parity");
    let expected = json!({
        "triangles": 12, "dims": [10, 6, 6], "origin": [-1.25, -0.25, -0.25], "voxel_size": 0.25,
        "voxels": 40, "mode": "solid", "variant": "fast", "device": "cpu", "outputs": ["box.svo"],
    });
    let info = folder.json("info box.svo");
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&run[key], value, "{key}");
    }
    for key in ["dims", "origin", "voxel_size", "voxels"] {
        assert_eq!(info[key], expected[key], "{key}");
    }
    let time = |value: &Value| value.as_f64().unwrap();
    assert!(time(&run["total_ms"]) >= time(&run["build_ms"]) + time(&run["stages"]["load"]));
}

#[test]
fn json_and_timings_tell_what_passed_between_host_and_device() {
    let folder = Folder::new();
    let native = folder.json("box.obj --grid 70 --device cpu --staging -o native.svo");
    let run = folder.json("box.obj --grid 70 --device vulkan --staging --timings times.csv");
    assert_eq!(folder.read("box.svo"), folder.read("native.svo"));
    assert!(run["buffers"].get("upload staging").is_some(), "{run}");
    assert_eq!((&native["host_ms"], &native["workgroups"]), (&native["build_ms"], &json!({})));
    assert!(run["host_ms"].as_f64().unwrap() < run["build_ms"].as_f64().unwrap());

    let table = String::from_utf8(folder.read("times.csv")).unwrap();
    let assert_row = |row: String| assert!(table.contains(&row), "{row} is not in {table}");
    assert_row(format!(",total,host,{},ms", run["host_ms"].as_f64().unwrap()));
    for (key, name, unit) in [
        ("submissions", "submissions", "count"),
        ("waits", "waits", "count"),
        ("uploaded_bytes", "uploaded", "bytes"),
        ("downloaded_bytes", "downloaded", "bytes"),
    ] {
        assert!(native[key] == 0 && run[key].as_u64() > Some(0), "{key}");
        assert_row(format!(",total,{name},{},{unit}", run[key]));
    }
    let workgroups = run["workgroups"].as_object().unwrap();
    assert!(!workgroups.is_empty());
    for (stage, count) in workgroups {
        assert_row(format!(",workgroups,{stage},{count},count"));
    }
}

#[test]
fn info_counts_a_meshs_open_edges() {
    let folder = Folder::new();
    folder.write_mesh("open.obj", &cuboid([0.0; 3], [1.0, 2.0, 3.0])[2..].to_vec());
    let info = folder.json("info open.obj");
    assert_eq!(info["bounds"], json!([[0.0, 0.0, 0.0], [1.0, 2.0, 3.0]]));
    assert_eq!([&info["triangles"], &info["open_edges"]], [10, 4]);
    assert_eq!(folder.json("info box.obj")["closed"], true);
}

#[test]
fn convert_gives_what_a_direct_run_writes() {
    let folder = Folder::new();
    folder.succeed("box.obj --grid 9,7,5 -o a.svo -o a.npy");
    for (copy, original) in [("b.NPY", "a.npy"), ("b.svo", "a.svo")] {
        folder.succeed(&format!("convert a.svo {copy}"));
        assert_eq!(folder.read(copy), folder.read(original));
    }
    folder.refuse("convert a.svo ./a.svo", 2, "overwrite an input");
    folder.refuse("convert box.obj c.svo", 1, "not a voxvk .svo");
    fs::write(folder.path("cut.svo"), &folder.read("a.svo")[..90]).unwrap();
    folder.refuse("info cut.svo", 1, "cut.svo: the .svo file is damaged: it is truncated");
}

#[test]
fn wrong_usage_exits_with_2() {
    let folder = Folder::new();
    fs::copy(folder.path("box.obj"), folder.path("box.stl")).unwrap();
    fs::copy(folder.path("box.obj"), folder.path("mesh.svo")).unwrap();
    for (arguments, keyword) in [
        ("", "Usage"),
        ("--grid 8", "MESH"),
        ("--grid 0 box.obj", "1 to 65536"),
        ("--grid -4 box.obj", "whole number"),
        ("--grid 8,8 box.obj", "three"),
        ("--grid 8 --voxel-size 1 box.obj", "cannot be used with"),
        ("--bounds 0,0,0,1,1 box.obj", "six numbers"),
        ("--variant best box.obj", "branchless"),
        ("--variant naive --fill nonzero box.obj", "parity"),
        ("--variant naive --device cpu box.obj", "only as Vulkan shaders"),
        ("box.obj -o box.txt", ".npy"),
        ("box.obj box.stl -o a.svo", "2 meshes"),
        ("box.obj box.stl", "written twice"),
        ("mesh.svo", "overwrite an input"),
        ("box.obj --timings box.obj", "overwrite an input"),
        ("--grid 8 info box.obj", "--grid"),
    ] {
        folder.refuse(arguments, 2, keyword);
    }
}

#[test]
fn a_failed_job_exits_with_1_and_leaves_older_output_alone() {
    let folder = Folder::new();
    fs::write(folder.path("bad.obj"), "v 0 0 0\nf 1 2 3\n").unwrap();
    fs::write(folder.path("bad.svo"), "older").unwrap();
    fs::create_dir(folder.path("taken.npy")).unwrap();
    for (arguments, keyword) in [
        ("bad.obj", "bad.obj: line 2"),
        ("missing.obj", "missing.obj"),
        ("box.obj -o nowhere/a.svo", "nowhere"),
        ("box.obj -o bad.svo -o taken.npy", "taken.npy"),
        ("box.obj --grid 16384 -o bad.svo -o big.npy", "about 4096 GiB"),
        ("box.obj --device 77", "no device '77'"),
        ("box.obj --timings bad.svo", "not a voxvk timings table"),
    ] {
        folder.refuse(arguments, 1, keyword);
        assert_eq!(folder.read("bad.svo"), b"older");
    }

    let ran = folder.run("--json bad.obj box.obj");
    let lines: Vec<Value> = ran.stdout.lines().map(|l| serde_json::from_str(l).unwrap()).collect();
    assert_eq!((ran.code, lines.len()), (1, 2));
    assert!(lines[0]["error"].is_string() && lines[1]["voxels"] == 256 * 128 * 64);
}

#[test]
fn timings_append_and_keep_names_as_text() {
    let folder = Folder::new();
    let name = "=1+1,\"a\".obj";
    fs::copy(folder.path("box.obj"), folder.path(name)).unwrap();
    folder.succeed(&format!("{name} --grid 8 -o a.svo --timings t.csv"));
    folder.succeed("box.obj --grid 8 --variant indexed --timings t.csv");
    let mut table = csv::Reader::from_path(folder.path("t.csv")).unwrap();
    let rows: Vec<_> = table.records().map(Result::unwrap).collect();
    assert_eq!([&rows[0][1], &rows[0][3], &rows[0][5]], [&format!("'{name}"), "8x8x8", "fast"]);
    for (kind, name) in [("stage", "merge"), ("buffer", "grid"), ("total", "pairs")] {
        let row = rows.iter().find(|row| (&row[7], &row[8]) == (kind, name)).unwrap();
        assert!(&row[5] == "indexed" && row[9].parse::<f64>().unwrap() > 0.0);
    }
}

#[test]
fn without_a_vulkan_driver_only_vulkan_fails() {
    let folder = Folder::new();
    let hidden = [("VK_ICD_FILENAMES", "none.json"), ("VK_DRIVER_FILES", "none.json")];
    assert_eq!(folder.run_with("box.obj --grid 8", &hidden).code, 0);
    for arguments in ["box.obj --device vulkan", "box.obj --variant naive"] {
        let ran = folder.run_with(arguments, &hidden);
        assert!(ran.code == 1 && ran.stderr.contains("driver"), "{}", ran.stderr);
    }
    let listed = folder.run_with("devices", &hidden);
    assert_eq!((listed.code, listed.stdout.lines().count()), (0, 1));
    assert!(folder.succeed("devices").contains("Vulkan 1."));
}

#[test]
fn every_simd_level_gives_the_same_bytes() {
    let folder = Folder::new();
    let mut soup =
        crate::support::shapes::awkward_soup(&mut fastrand::Rng::with_seed(1), [70; 3], 300);
    soup.retain(|triangle| triangle.as_flattened().iter().all(|c| c.abs() < 1e4));
    soup.extend(crate::support::shapes::slivers(&mut fastrand::Rng::with_seed(2), [70; 3], 200));
    folder.write_mesh("soup.obj", &soup);
    for mode in ["solid", "conservative", "thin"] {
        let arguments = format!("soup.obj --grid 70 --bounds 0,0,0,70,70,70 --mode {mode}");
        folder.succeed(&format!("{arguments} -o best.svo"));
        for level in ["baseline", "avx2"] {
            assert_eq!(folder.run_with(&arguments, &[("VOXVK_SIMD", level)]).code, 0);
            assert_eq!(folder.read("soup.svo"), folder.read("best.svo"), "{mode}, {level}");
        }
    }
}

#[cfg(unix)]
#[test]
fn outputs_follow_links_and_keep_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new();
    fs::write(folder.path("real.svo"), "older").unwrap();
    fs::set_permissions(folder.path("real.svo"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.svo", folder.path("link.svo")).unwrap();
    symlink("box.obj", folder.path("trap.svo")).unwrap();
    folder.succeed("box.obj --grid 4 -o link.svo -o new.svo");
    assert_eq!(folder.read("real.svo"), folder.read("new.svo"));
    let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!([mode("real.svo"), mode("new.svo")], [0o640, mode("box.obj")]);
    folder.refuse("box.obj -o trap.svo", 2, "overwrite an input");
}
