//! The names of stages and buffers: keys in JSON, rows in `--timings`, and columns in `runs.csv`.

use crate::assert_kept;
use crate::binary::Folder;

/// Stages are promised in their order, and buffers in any.
#[track_caller]
fn assert_names(flags: &str, stages: &str, buffers: &[&str]) {
    let object = Folder::new().object(&format!("wedge.obj --grid 128 {flags}"));
    let found = object["stages"].as_object().unwrap();
    let released: Vec<_> = ["load", "setup"].into_iter().chain(stages.split(' ')).collect();
    let names: Vec<_> = found.keys().map(String::as_str).collect();
    assert_kept(&[&released[..], &["write"]].concat(), &names, flags);
    assert!(found.values().all(|time| time.is_f64()), "{flags}: {found:?}");
    for name in buffers {
        assert!(object["buffers"][name].is_u64(), "{flags}: no {name} in {}", object["buffers"]);
    }
}

#[test]
fn fast_on_the_cpu() {
    for (flags, stages) in [
        ("--mode solid", "repair snap bin fill octree"),
        ("--mode conservative", "snap bin paint octree"),
        ("--mode thin", "snap bin paint octree"),
        ("--mode filled", "repair snap bin fill octree paint"),
        ("--fill parity --attributes normal", "snap bin fill octree attributes"),
    ] {
        assert_names(&format!("--device cpu {flags}"), stages, &[]);
    }
}

#[test]
fn fast_on_vulkan() {
    let buffers =
        ["vertices", "counts", "tiny records", "deferred", "indices", "pieces", "runs", "records"];
    for (mode, stages) in [
        ("solid", "repair snap upload rasterize download bin fill octree"),
        ("conservative", "snap upload rasterize download bin paint octree"),
        ("thin", "snap upload rasterize download bin paint octree"),
        ("filled", "repair snap upload rasterize download bin fill octree paint"),
    ] {
        assert_names(&format!("--device vulkan --mode {mode}"), stages, &buffers);
    }
}

#[test]
fn the_thesis_pipeline() {
    let stages = "upload count scan pairs sort mark compact voxelize download octree";
    let buffers =
        ["grid", "positions", "triangles", "counts", "pairs", "marks", "scan sums", "tile starts"];
    for variant in ["naive", "branchless"] {
        assert_names(&format!("--variant {variant}"), &format!("repair snap {stages}"), &buffers);
    }
    let (stages, buffers) = (format!("repair snap merge {stages}"), [&buffers[..], &["indices"]]);
    for variant in ["indexed", "combined"] {
        assert_names(&format!("--variant {variant}"), &stages, &buffers.concat());
    }
}

#[test]
fn the_surface_pipelines() {
    let pipelines: [(_, _, &[_]); 3] = [
        ("triangle", "triangles", &["progress", "unfinished"]),
        ("fragment", "fragments", &[]),
        ("hybrid", "triangles fragments", &["large", "draw", "progress", "unfinished"]),
    ];
    for (variant, stages, buffers) in pipelines {
        assert_names(
            &format!("--mode conservative --variant {variant}"),
            &format!("snap upload clear {stages} download paint octree"),
            &[&["grid", "corners"], buffers].concat(),
        );
    }
}

#[test]
fn scanlines() {
    for line in ["slv", "rlv", "ilv", "bresenham"] {
        let flags = format!("--mode conservative --variant scanline-{line} --device");
        assert_names(&format!("{flags} cpu"), "snap voxelize paint octree", &[]);
        assert_names(
            &format!("{flags} vulkan"),
            "snap upload clear voxelize plan draw download paint octree",
            &["grid", "corners", "tasks", "lines", "line count"],
        );
    }
}
