//! Outputs that are links, write-protected, or cannot be written.
#![cfg(target_os = "linux")]

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::folder::Folder;

#[test]
fn links_are_written_through_even_if_they_dangle() {
    let folder = Folder::new();
    folder.succeed("box.obj --grid 8");
    fs::create_dir(folder.path("real")).unwrap();
    symlink("../real/end", folder.path("real/middle")).unwrap();
    for (arguments, link) in [
        ("box.obj --grid 8 -o a.svo", "a.svo"),
        ("convert box.svo a.npy", "a.npy"),
        ("render box.svo --size 20 --device cpu -o a.png", "a.png"),
        ("box.obj --grid 8 --out-dir . --format vdb", "box.vdb"),
        ("bench box.obj --grid 8 --runs 1 --device cpu --out-dir .", "runs.csv"),
    ] {
        symlink("real/middle", folder.path(link)).unwrap();
        for _dangling_and_then_live in 0..2 {
            folder.succeed(arguments);
            assert!(folder.path(link).is_symlink() && folder.path("real/middle").is_symlink());
            assert!(!folder.read("real/end").is_empty(), "{arguments}");
            fs::write(folder.path("real/end"), "").unwrap();
        }
        fs::remove_file(folder.path("real/end")).unwrap();
    }
    folder.refuse("box.obj -o a.svo -o a.npy", 2, "written twice");
    symlink("loop.svo", folder.path("loop.svo")).unwrap();
    folder.refuse("box.obj -o loop.svo", 1, "loop.svo: cannot create");
    symlink("nowhere/a.svo", folder.path("lost.svo")).unwrap();
    folder.refuse("box.obj -o lost.svo", 1, "lost.svo: cannot create");
}

/// The inputs are damaged, so an error about the output shows that nothing was read before it.
#[test]
fn an_output_that_cannot_be_written_is_refused_before_any_work() {
    let folder = Folder::new();
    let protected = ["bad.svo", "a.png", "a.octreedata", "a.csv", "runs.csv"];
    for name in protected.into_iter().chain(["bad.obj", "in.svo"]) {
        fs::write(folder.path(name), "older").unwrap();
        fs::set_permissions(folder.path(name), Permissions::from_mode(0o444)).unwrap();
    }
    let long = format!("bad.obj -o {}.svo", "a".repeat(300));
    for (arguments, keyword) in [
        ("bad.obj", "write-protected"),
        ("bad.obj --out-dir .", "write-protected"),
        ("bad.obj -o new.svo -o a.octree", "a.octreedata: cannot create"),
        ("convert in.svo bad.svo", "write-protected"),
        ("combine union in.svo in.svo -o bad.svo", "write-protected"),
        ("render in.svo -o a.png", "write-protected"),
        ("bench bad.obj --out-dir .", "write-protected"),
        ("bad.obj -o new.svo --timings a.csv", "a.csv: cannot append"),
        ("bad.obj -o /proc/a.svo", "/proc/a.svo: cannot create"),
        ("bad.obj --out-dir /proc/new", "cannot write in /proc"),
        ("bad.obj --out-dir box.obj/new", "cannot write in box.obj"),
        ("bad.obj -o nowhere/a.svo", "create it first"),
        ("compare in.svo in.svo -o nowhere/a.png", "create it first"),
        (&long, "too long"),
    ] {
        folder.refuse(arguments, 1, keyword);
    }
    for arguments in [
        "bad.obj",
        "bad.obj --out-dir /proc/new",
        "convert in.svo bad.svo",
        "render in.svo -o a.png",
        "bad.obj -o nowhere/a.svo",
        "convert in.svo nowhere/a.npy",
        "combine union in.svo in.svo -o nowhere/a.svo",
        "render in.svo -o nowhere/a.png",
        "compare in.svo in.svo -o nowhere/a.png",
    ] {
        assert!(
            folder.run(&format!("{arguments} --json")).stdout.contains(r#""error":"#),
            "{arguments}"
        );
    }
    assert!(protected.iter().all(|name| folder.read(name) == b"older"));

    let ran = folder.run("bad.obj box.obj --grid 8");
    assert!(
        ran.code == 1 && ran.stderr.contains("write-protected") && folder.path("box.svo").exists()
    );
    let error = voxvk::Voxels::load(folder.path("box.svo")).unwrap().save(folder.path("bad.svo"));
    assert_eq!(error.unwrap_err().io_kind(), Some(std::io::ErrorKind::PermissionDenied));
}
