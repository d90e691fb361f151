//! Many meshes in one run.

use std::fs;

use serde_json::Value;

use crate::support::folder::Folder;
use crate::support::shapes::{self, cuboid};

/// `in/` with boxes of 1 to 3 in height at several depths, a broken mesh, and files that are none.
fn dataset() -> Folder {
    let folder = Folder::new();
    fs::create_dir_all(folder.path("in/deep/er")).unwrap();
    for (name, height) in [("in/a.v2.obj", 1.0), ("in/deep/a.OBJ", 2.0), ("in/deep/er/z.obj", 3.0)]
    {
        folder.write_mesh(name, &cuboid([0.0; 3], [4.0, 4.0, height]));
    }
    for name in ["in/deep/broken.stl", "in/notes.txt", "in/._a.obj"] {
        fs::write(folder.path(name), "solid nothing").unwrap();
    }
    folder
}

fn run(folder: &Folder, arguments: &str) -> (i32, Vec<Value>) {
    let ran = folder.run(&format!("{arguments} --grid 4 --json"));
    (ran.code, ran.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect())
}

#[test]
fn folders_are_mirrored_and_a_bad_file_does_not_stop_the_rest() {
    for method in ["--threads 1", "--threads 3", "--threads 3 --device vulkan", "--variant naive"] {
        let folder = dataset();
        let (code, lines) =
            run(&folder, &format!("--out-dir out/new --format npy,.svo in box.obj {method}"));
        let counts: Vec<_> = lines.iter().map(|line| line["voxels"].as_u64()).collect();
        assert_eq!(
            (code, counts),
            (1, vec![Some(16), Some(32), None, Some(48), Some(8)]),
            "{method}"
        );
        assert!(lines[2]["error"].as_str().unwrap().contains("broken.stl"));
        for (name, count) in
            [("a.v2.svo", 16), ("deep/a.npy", 32), ("deep/er/z.svo", 48), ("box.npy", 8)]
        {
            assert_eq!(folder.json(&format!("info out/new/{name}"))["voxels"], count);
        }
        // Only the first job on a device creates pipelines.
        let setups =
            lines.iter().filter(|line| line["stages"]["setup"].as_f64().is_some_and(|ms| ms > 5.0));
        assert!(setups.count() < 4, "{method}");
    }
}

#[test]
fn a_run_resumes_and_takes_no_result_for_a_mesh() {
    let folder = dataset();
    let arguments = "--out-dir in/results --format obj --skip-existing in";
    assert_eq!(run(&folder, arguments).1.len(), 4);
    fs::remove_file(folder.path("in/results/deep/a.obj")).unwrap();
    fs::write(folder.path("in/results/a.v2.obj"), "kept").unwrap();
    let skipped: Vec<_> =
        run(&folder, arguments).1.iter().map(|line| line["skipped"] == true).collect();
    assert_eq!(skipped, [true, false, false, true]);
    assert_eq!(folder.read("in/results/a.v2.obj"), b"kept");
    assert!(folder.path("in/results/deep/a.obj").exists());
    // Without the option, those files may as well be the user's own meshes.
    folder.refuse("--out-dir in/results --format obj in", 2, "overwrite an input");
}

#[test]
fn a_texture_is_an_input_too() {
    let folder = Folder::new();
    folder.succeed("box.obj --grid 2 --size 4 --device cpu -o skin.png");
    fs::write(folder.path("m.mtl"), "newmtl m\nmap_Kd skin.png\n").unwrap();
    let obj = "mtllib m.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n";
    fs::write(folder.path("m.obj"), obj).unwrap();
    folder.refuse("m.obj --attributes color -o skin.png", 2, "overwrite an input");
    assert!(
        folder
            .run("m.obj --mode thin --attributes color -o m.nrrd")
            .stderr
            .contains("colours are dropped")
    );
    folder.succeed("convert m.nrrd m.vdb");
    folder.refuse("info m.vdb", 1, "does not read it");
}

#[test]
fn a_folder_is_searched_for_every_mesh_format() {
    let folder = Folder::new();
    fs::create_dir(folder.path("in")).unwrap();
    let names = ["3mf", "dae", "drc", "fbx", "kmz", "vtk", "vtp", "vtu", "zae"]
        .map(|it| format!("in/{it}.{it}"));
    names.iter().for_each(|name| fs::write(folder.path(name), "").unwrap());
    let stderr = folder.run("--out-dir out in").stderr;
    assert!(names.iter().all(|name| stderr.contains(name)), "{stderr}");
}

#[test]
fn clashes_are_refused_before_any_work() {
    let folder = dataset();
    fs::create_dir(folder.path("empty")).unwrap();
    folder.refuse("--out-dir in --format obj in", 2, "overwrite an input");
    folder.refuse("in", 2, "--out-dir");
    folder.refuse("--out-dir out --format txt in", 2, ".npy");
    folder.refuse("--out-dir out -o a.svo box.obj", 2, "cannot be used with");
    folder.refuse("--out-dir out empty", 1, "holds no file");
    fs::copy(folder.path("box.obj"), folder.path("in/deep/a.ply.gz")).unwrap();
    folder.refuse(
        "--out-dir out in",
        2,
        "written twice, for in/deep/a.OBJ and for in/deep/a.ply.gz",
    );
}

#[test]
fn a_mesh_too_large_for_its_share_of_the_memory_runs_alone_afterwards() {
    let folder = Folder::new();
    folder.write_mesh("ring.obj", &shapes::corners(&shapes::torus(20, 9)));
    let ran = folder.run("ring.obj box.obj --grid 4096 --threads 4 --memory-limit 180M --json");
    let inputs: Vec<_> = ran
        .stdout
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap()["input"].clone())
        .collect();
    assert_eq!(
        (ran.code, inputs),
        (0, vec!["box.obj".into(), "ring.obj".into()]),
        "{}",
        ran.stderr
    );
}
