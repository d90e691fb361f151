//! What each exit code stands for.

use crate::binary::Folder;

#[test]
fn a_failed_job_gives_1_and_the_others_still_run() {
    let folder = Folder::new();
    folder.write("broken.ply", "ply\nnonsense\n");
    folder.exits(1, "broken.ply wedge.obj --grid 8");
    assert!(folder.path("wedge.svo").is_file() && !folder.path("broken.svo").exists());

    folder.run("wedge.obj --grid 9 -o other.svo");
    for arguments in [
        "missing.ply",
        "wedge.obj --device 99",
        "wedge.obj --grid 16384 --memory-limit 1M --device cpu",
        "info missing.ply",
        "convert missing.svo out.npy",
        "render missing.svo",
        "compare wedge.svo other.svo",
        "bench missing.ply --device cpu",
    ] {
        folder.exits(1, arguments);
    }
}

#[test]
fn wrong_usage_gives_2() {
    let folder = Folder::new();
    for arguments in [
        "",
        "wedge.obj --no-such-option",
        "wedge.obj --grid 0",
        "wedge.obj --mode no-such-mode",
        "wedge.obj --grid 8 --voxel-size 1",
        "wedge.obj -o wedge.unknown",
        "wedge.obj flawed.obj -o both.svo",
        "info",
        "convert wedge.svo",
        "compare wedge.svo",
        "render",
        "bench",
    ] {
        folder.exits(2, arguments);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_and_sigterm_give_130() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    for signal in ["INT", "TERM"] {
        let folder = Folder::new();
        // Whoever started the tests may have left these signals ignored.
        let mut command = Command::new("env");
        command.args([
            "--default-signal",
            crate::binary::BINARY,
            "info",
            "wedge.obj",
            "/dev/stdin",
        ]);
        command.current_dir(folder.path("")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.arg("--json").spawn().unwrap();
        // After its first answer it waits for a mesh that never comes.
        let _open = child.stdin.take();
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        let kill = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        assert_eq!(child.wait().unwrap().code(), Some(130), "{signal}");
    }
}
