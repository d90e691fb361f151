//! Memory limits, threads, cancelling, and being stopped.

use voxvk::{
    Device, ErrorKind, Mode, Options, Progress, SaveOptions, Variant, Voxelizer, VulkanSettings,
};

use crate::support::rig::{on_cpu, unit_grid, validated};
use crate::support::shapes::{self, mesh};

const MIB: u64 = 1 << 20;

#[test]
fn a_job_that_cannot_fit_is_refused_before_it_starts() {
    let progress = Progress::new();
    let mut voxelizer =
        Voxelizer::new(Device::Cpu).memory_limit(Some(500 * MIB)).progress(progress.clone());
    let error =
        voxelizer.voxelize(&shapes::torus(20, 9), &Options::new().grid(65_536)).unwrap_err();
    assert_eq!((error.kind(), progress.task()), (ErrorKind::Limit, ""));
    assert!(
        error.to_string().contains("needs about") && error.to_string().contains("limit is 500 MiB"),
        "{error}"
    );
}

#[test]
fn a_job_that_outgrows_its_estimate_is_stopped() {
    // The estimate leaves out triangles that reach beyond the grid.
    let slope = mesh(&[[[-9e4, -9e4, 0.0], [9e4, -9e4, 9e3], [0.0, 9e4, 4e3]]]);
    let progress = Progress::new();
    let mut voxelizer =
        Voxelizer::new(Device::Cpu).memory_limit(Some(300 * MIB)).progress(progress.clone());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let options = unit_grid([32_768, 32_768, 8192]).mode(Mode::Thin);
    let error = pool.install(|| voxelizer.voxelize(&slope, &options)).unwrap_err();
    assert!(error.to_string().contains("needs more than"), "{error}");
    assert!(progress.fraction().unwrap() < 0.5);
}

#[test]
fn a_tight_limit_splits_the_work_and_changes_no_byte() {
    let (ring, options) = (shapes::torus(100, 40), Options::new().grid(1200));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    for variant in [Variant::Fast, Variant::Branchless] {
        let [roomy, tight] = [None, Some(220 * MIB)].map(|limit| {
            let mut voxelizer = validated(VulkanSettings::default()).memory_limit(limit);
            pool.install(|| voxelizer.voxelize(&ring, &options.clone().variant(variant))).unwrap()
        });
        assert_eq!(tight.voxels, roomy.voxels);
        assert!(tight.report.peak_device_bytes() < roomy.report.peak_device_bytes(), "{variant}");
    }
}

#[test]
fn progress_is_reported_and_cancelling_stops_all_work() {
    let (ring, options, progress) =
        (shapes::torus(20, 9), Options::new().grid(200), Progress::new());
    let mut voxelizers = [Voxelizer::new(Device::Cpu), validated(VulkanSettings::default())]
        .map(|v| v.progress(progress.clone()));
    for voxelizer in &mut voxelizers {
        voxelizer.voxelize(&ring, &options).unwrap();
        assert_eq!((progress.task(), progress.fraction()), ("voxelizing", Some(1.0)));
    }
    progress.cancel();
    let (voxels, folder) = (on_cpu(&ring, &options), tempfile::tempdir().unwrap());
    for voxelizer in &mut voxelizers {
        assert_eq!(voxelizer.voxelize(&ring, &options).unwrap_err().kind(), ErrorKind::Cancelled);
        assert_eq!(
            voxelizer.render(&voxels, &voxvk::View::new()).unwrap_err().kind(),
            ErrorKind::Cancelled
        );
    }
    let drawn = voxelizers[0].render_difference(&voxels, &voxels, &voxvk::View::new());
    assert_eq!((drawn.unwrap_err().kind(), progress.task()), (ErrorKind::Cancelled, "merging"));
    let saved =
        voxels.save_with([folder.path().join("a.npy")], &SaveOptions::new().progress(progress));
    assert_eq!(saved.unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[cfg(all(feature = "cli", target_os = "linux"))]
mod command {
    use std::process::{Command, Stdio};

    use crate::support::folder::Folder;

    #[test]
    fn threads_and_memory_limit_are_options() {
        let folder = Folder::new();
        assert!(folder.succeed("devices --threads 3").contains("3 threads"));
        folder.succeed("box.obj --grid 99 --threads 1 --memory-limit 64M -o one.svo");
        folder.succeed("box.obj --grid 99 --threads 5 --memory-limit 1.5GiB");
        assert_eq!(folder.read("one.svo"), folder.read("box.svo"));
        folder.refuse("box.obj --grid 60001 --memory-limit 100MB", 1, "the limit is 95 MiB");
        folder.refuse("box.obj --memory-limit 512", 2, "with a unit");
        folder.refuse("box.obj --threads 0", 2, "threads");
    }

    #[test]
    fn a_signal_while_writing_leaves_the_older_file() {
        // A script's background jobs ignore Ctrl-C.
        for (signal, ignored) in [("INT", "HUP"), ("TERM", "INT"), ("KILL", "HUP")] {
            let folder = Folder::new();
            std::fs::write(folder.path("big.nrrd"), "older").unwrap();
            // Whoever started the tests may have left these signals ignored.
            let mut command = Command::new("env");
            command.args([
                "--default-signal",
                &format!("--ignore-signal={ignored}"),
                env!("CARGO_BIN_EXE_voxvk"),
                "box.obj",
                "--grid=4096",
                "-obig.nrrd",
            ]);
            let mut child =
                command.current_dir(folder.path("")).stderr(Stdio::null()).spawn().unwrap();
            while folder.names().len() == 2 {
                assert_eq!(child.try_wait().unwrap(), None);
                std::thread::sleep(std::time::Duration::from_millis(5));
            }
            let kill = format!("kill -{ignored} {0}; sleep 0.02; kill -{signal} {0}", child.id());
            assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
            let code = child.wait().unwrap().code();
            assert_eq!(folder.read("big.nrrd"), b"older");
            let expected = if signal == "KILL" { (None, 3) } else { (Some(130), 2) };
            assert_eq!((code, folder.names().len()), expected, "{signal}");
        }
    }

    #[test]
    fn a_signal_ends_a_run_whose_output_nobody_reads() {
        let folder = Folder::new();
        let mut command = folder.command(&format!("info --json{}", " box.obj".repeat(2000)));
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let waits_in = || std::fs::read_to_string(format!("/proc/{}/syscall", child.id())).unwrap();
        // The number of the call, and then the descriptor of stdout.
        while waits_in().split(' ').nth(1) != Some("0x1") {
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        assert_eq!(child.wait().unwrap().code(), Some(130));
    }

    #[test]
    fn a_write_that_runs_out_of_room_leaves_nothing() {
        let folder = Folder::new();
        // With the signal ignored, a write past the size limit fails as on a full disk.
        let script = "trap '' XFSZ; ulimit -f 100; exec \"$0\" box.obj -o small.svo -o big.npy";
        let mut shell = Command::new("sh");
        let output = shell
            .args(["-c", script, env!("CARGO_BIN_EXE_voxvk")])
            .current_dir(folder.path(""))
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains("big.npy: cannot write the file"));
        assert_eq!(folder.names(), ["box.obj"]);
    }
}
