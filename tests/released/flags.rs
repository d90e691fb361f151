//! Every command, flag, alias and named value, with its effect and its default.

use serde_json::json;
use voxvk::{Device, Direction, Options, SaveOptions, UpAxis, View, Voxelizer, Voxels};

use crate::binary::Folder;
use crate::meshes::{WEDGE_OBJ, WEDGE_VOXELS, wedge};
use crate::values::{FILLS, FORMATS, MODES, SIDES, UP_AXES, VARIANTS};

/// A folder that also holds `wedge.svo`, and that file's voxels.
fn with_voxels() -> (Folder, Voxels) {
    let folder = Folder::new();
    folder.run("wedge.obj --grid 16");
    let voxels = Voxels::load(folder.path("wedge.svo")).unwrap();
    (folder, voxels)
}

fn png(folder: &Folder, picture: voxvk::Result<voxvk::Picture>) -> Vec<u8> {
    picture.unwrap().save(folder.path("expected.png")).unwrap();
    folder.read("expected.png")
}

#[test]
fn help_and_version() {
    let folder = Folder::new();
    for command in ["", "info", "convert", "render", "compare", "bench", "devices"] {
        for form in
            [format!("{command} -h"), format!("{command} --help"), format!("help {command}")]
        {
            assert!(!folder.run(&form).stdout.is_empty(), "{form}");
        }
    }
    let version = format!("voxvk {}\n", env!("CARGO_PKG_VERSION"));
    for flag in ["-V", "--version"] {
        assert_eq!(folder.run(flag).stdout, version.as_bytes());
    }
}

#[test]
fn global_flags_go_before_or_after_any_command() {
    let (folder, _) = with_voxels();
    for command in [
        "wedge.obj --grid 4 -o out.svo",
        "info wedge.obj wedge.svo",
        "convert wedge.svo out.npy",
        "render wedge.svo --size 4 --device cpu",
        "compare wedge.svo wedge.svo",
        "bench wedge.obj --grid 4 --runs 1 --device cpu",
        "devices",
    ] {
        for flags in ["-v --threads 1", "-vv", "--verbose --verbose", "-q", "--quiet --threads=2"] {
            for form in [format!("--json {flags} {command}"), format!("{command} {flags} --json")] {
                assert!(folder.run(&form).stdout.starts_with(b"{"), "{form}");
            }
        }
    }
    assert_eq!(folder.objects(0, "devices --threads 3")[0]["threads"], 3);
    let quiet = folder.run("flawed.obj --grid 8 -q");
    assert!(quiet.stdout.is_empty() && quiet.stderr.is_empty());
}

#[test]
fn options_mean_what_the_library_s_do() {
    let (new, small) = (Options::new, || Options::new().grid(16));
    let mut cases: Vec<_> = [
        ("", new()),
        ("--grid=16", small()),
        ("--grid 16,9,7", new().dims([16, 9, 7])),
        ("--voxel-size 0.3", new().voxel_size(0.3)),
        ("--grid 16 --center", small().center(true)),
        ("--grid 16 --pad 2", small().pad(2)),
        ("--grid 16 --bounds -1,-21,29,15,0,32", small().bounds([-1., -21., 29.], [15., 0., 32.])),
        ("--grid 16 --attributes color", small().colors(true)),
        ("--grid 16 --attributes colour", small().colors(true)),
        ("--grid 16 --attributes COLORS", small().colors(true)),
        ("--grid 16 --attributes normal", small().normals(true)),
        ("--grid 16 --attributes color,normal", small().colors(true).normals(true)),
        ("--grid 16 --attributes normals --attributes color", small().colors(true).normals(true)),
    ]
    .map(|(flags, options)| (flags.to_owned(), options))
    .into();
    cases
        .extend(MODES.map(|(mode, name)| (format!("--grid 16 --mode {name}"), small().mode(mode))));
    for size in "1073741824 1073741824B 999999K 512M 512MB 512Mi 512MiB 1.5G 2gb 1T".split(' ') {
        cases.push((format!("--grid 16 --memory-limit {size}"), small()));
    }

    let folder = Folder::new();
    for (flags, options) in cases {
        folder.run(&format!("wedge.obj {flags}"));
        let expected = Voxelizer::new(Device::Cpu).voxelize(&wedge(), &options).unwrap().voxels;
        assert_eq!(Voxels::load(folder.path("wedge.svo")).unwrap(), expected, "{flags}");
    }
}

#[test]
fn fills_and_variants() {
    let folder = Folder::new();
    let method = |flags: &str| {
        let object = folder.object(&format!("wedge.obj --grid 8 {flags}"));
        json!([object["mode"], object["fill"], object["variant"]])
    };
    assert_eq!(method(""), json!(["solid", "auto", "fast"]));
    assert_eq!(
        method("--mode THIN --fill Parity --variant FAST"),
        json!(["thin", "parity", "fast"])
    );
    assert_eq!(method("--mode thin --variant hybrid --cutoff 1.5")[2], "hybrid");
    for (_, name) in FILLS {
        assert_eq!(method(&format!("--fill {name}"))[1], name);
    }
    for (variant, name) in VARIANTS {
        assert_eq!(method(&format!("--variant {name} --mode {}", variant.modes()[0]))[2], name);
    }
}

#[test]
fn devices() {
    let folder = Folder::new();
    let device = |name: &str| {
        folder.object(&format!("wedge.obj --grid 8 --device {name}"))["device"].clone()
    };
    assert_eq!([device("cpu"), device("auto")], ["cpu"; 2]);
    let best = device("vulkan");
    let listed = folder.objects(0, "devices");
    let index = &listed.iter().find(|device| device["name"] == best).unwrap()["index"];
    assert_eq!(device(&index.to_string()), best);

    let mut by_name = folder.command("wedge.obj --grid 8 --device");
    let name = best.as_str().unwrap().to_uppercase();
    assert!(by_name.arg(&name[1..]).output().unwrap().status.success());
}

#[test]
fn outputs_and_formats() {
    let (folder, _) = with_voxels();
    for (_, extension) in FORMATS {
        folder.run(&format!("wedge.obj --grid 16 -o short.{extension} --output long.{extension}"));
        folder.run(&format!("wedge.obj --grid 16 --out-dir out --format {extension}"));
        folder.run(&format!("convert wedge.svo converted.{extension}"));
        for stem in ["short", "long", "out/wedge", "converted"] {
            assert!(!folder.read(&format!("{stem}.{extension}")).is_empty());
        }
    }
    for extension in ["svo", "npy", "binvox"] {
        assert_eq!(folder.object(&format!("info short.{extension}"))["voxels"], WEDGE_VOXELS);
    }
    folder.run("convert wedge.svo converted.png");
    assert!(folder.read("converted.png").starts_with(b"\x89PNG"));
    let several = folder.object("wedge.obj --grid 8 --format npy,png --format vox --size 8");
    assert_eq!(several["outputs"], json!(["wedge.npy", "wedge.png", "wedge.vox"]));
}

#[test]
fn batches_mirror_folders_and_resume() {
    let folder = Folder::new();
    folder.write("in/a.obj", WEDGE_OBJ);
    folder.write("in/deep/b.obj", WEDGE_OBJ);
    folder.write("out/a.svo", "older");
    folder.run("in --grid 16 --out-dir out --skip-existing");
    assert_eq!(folder.read("out/a.svo"), b"older");
    folder.run("in --grid 16 --out-dir out");
    for name in ["out/a.svo", "out/deep/b.svo"] {
        assert_eq!(Voxels::load(folder.path(name)).unwrap().count(), WEDGE_VOXELS);
    }
}

#[test]
fn the_up_axis_of_vox_files() {
    let (folder, voxels) = with_voxels();
    let cases = UP_AXES.map(|(axis, name)| (axis, format!("--up {name}")));
    let more = [(UpAxis::Y, String::new()), (UpAxis::Z, "--up Z".to_owned())];
    for (axis, flag) in cases.into_iter().chain(more) {
        voxels.save_with([folder.path("expected.vox")], &SaveOptions::new().up(axis)).unwrap();
        for command in ["wedge.obj --grid 16 -o out.vox", "convert wedge.svo out.vox"] {
            folder.run(&format!("{command} {flag}"));
            assert!(folder.read("out.vox") == folder.read("expected.vox"), "{command} {flag}");
        }
    }
}

#[test]
fn picture_options_in_every_command_that_draws() {
    let (folder, voxels) = with_voxels();
    let small = || View::new().size(24, 16);
    let mut cases: Vec<_> = [
        ("--size 20", View::new().size(20, 20)),
        ("--size 24,16 --up z", small().up(UpAxis::Z)),
        ("--size 24X16 --up Y", small()),
        ("--size 24×16 --view -30,20", small().direction(Direction::new(-30.0, 20.0))),
        ("--size 24x16 --cut x=0.25", small().cut(0, 0.25)),
        ("--size 24x16 --cut Y=0.75", small().cut(1, 0.75)),
        ("--size 24x16 --cut z", small().cut(2, 0.5)),
    ]
    .map(|(flags, view)| (flags.to_owned(), view))
    .into();
    cases.extend(SIDES.map(|(name, azimuth, elevation)| {
        (
            format!("--size 24x16 --view {name}"),
            small().direction(Direction::new(azimuth, elevation)),
        )
    }));

    let mut voxelizer = Voxelizer::new(Device::Cpu);
    for (flags, view) in cases {
        let plain = png(&folder, voxelizer.render(&voxels, &view));
        let difference = png(&folder, voxelizer.render_difference(&voxels, &voxels, &view));
        for (command, expected) in [
            ("wedge.obj --grid 16 -o", &plain),
            ("render wedge.svo -o", &plain),
            ("render wedge.svo --output", &plain),
            ("compare wedge.svo wedge.svo -o", &difference),
            ("compare wedge.svo wedge.svo --output", &difference),
        ] {
            folder.run(&format!("{command} out.png --device cpu {flags}"));
            assert!(folder.read("out.png") == *expected, "{command} {flags}");
            std::fs::remove_file(folder.path("out.png")).unwrap();
        }
    }
    let default = folder.object("render wedge.svo");
    assert_eq!(json!([default["outputs"], default["size"]]), json!([["wedge.png"], [800, 600]]));
}

#[test]
fn bench_options() {
    let folder = Folder::new();
    let jobs = |flags: &str| -> Vec<String> {
        let objects = folder.objects(0, &format!("bench wedge.obj {flags}"));
        let job = |job: &serde_json::Value| {
            format!("{} {} {}", job["grid"], job["mode"], job["variant"]).replace('"', "")
        };
        objects.iter().map(job).collect()
    };
    assert_eq!(
        jobs("--grid 4,8 --variant naive --runs 1"),
        ["4 solid naive", "4 solid fast", "8 solid naive", "8 solid fast"]
    );
    assert_eq!(
        jobs("--grids 4 --variants triangle,HYBRID --mode Thin --runs 1 --device vulkan"),
        ["4 thin triangle", "4 thin hybrid", "4 thin fast"]
    );
    assert_eq!(
        jobs("--grid 4 --variant scanline-slv --runs 1 --device cpu"),
        ["4 conservative scanline-slv", "4 conservative fast"]
    );
    assert_eq!(
        jobs("--variant fast --device cpu --out-dir tables"),
        ["128 solid fast", "256 solid fast", "512 solid fast", "1024 solid fast"]
    );
    let rows = csv::Reader::from_path(folder.path("tables/runs.csv")).unwrap().records().count();
    assert_eq!(rows, 4 * 16);
    for name in ["runs.csv", "time.svg", "gain.svg", "stages.svg", "memory.svg"] {
        assert!(!folder.read(&format!("voxvk-bench/{name}")).is_empty());
    }
}
