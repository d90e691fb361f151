//! Results that go through the disk, and files that stay there.

use voxvk::{
    Device, ErrorKind, Format, Mode, Options, Progress, Variant, Voxelizer, Voxels, VulkanSettings,
};

use crate::support::rig::{bytes_of, on_cpu, unit_grid, validated};
use crate::support::shapes::{self, cuboid, mesh};

const MIB: u64 = 1 << 20;

fn two_threads<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap().install(work)
}

#[test]
fn a_tree_larger_than_the_limit_has_the_same_bytes() {
    let (ring, folder) = (shapes::torus(60, 30), tempfile::tempdir().unwrap());
    let path = folder.path().join("ring.svo");
    for mode in [Mode::Solid, Mode::Thin, Mode::Filled] {
        let options = Options::new().grid(5000).mode(mode);
        let expected = on_cpu(&ring, &options);
        assert!(size_of_val(expected.svo_words()) as u64 > 20 * MIB);
        let mut voxelizer = Voxelizer::new(Device::Cpu).memory_limit(Some(72 * MIB));
        let error = two_threads(|| voxelizer.voxelize(&ring, &options)).unwrap_err();
        assert!(
            error.is_out_of_memory() && error.to_string().contains("through the disk"),
            "{error}"
        );

        let saved = two_threads(|| voxelizer.voxelize_to_svo(&ring, &options, &path)).unwrap();
        assert_eq!((&saved.grid, saved.count), (expected.grid(), expected.count()));
        assert_eq!(saved.report.warnings().count(), 0);
        assert!(std::fs::read(&path).unwrap() == bytes_of(&expected, Format::Svo), "{mode}");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}

#[test]
fn many_threads_are_no_reason_to_refuse_but_a_tall_canvas_is() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(32).build().unwrap();
    let mut voxelizer = Voxelizer::new(Device::Cpu).memory_limit(Some(90 * MIB));
    let (ring, options) = (shapes::torus(60, 30), Options::new().grid(3000));
    assert_eq!(
        pool.install(|| voxelizer.voxelize(&ring, &options)).unwrap().voxels,
        on_cpu(&ring, &options)
    );

    let pole = mesh(&cuboid([0.3; 3], [120.0, 9.0, 65_000.0]));
    let options = unit_grid([128, 64, 65_536]).mode(Mode::Thin);
    assert!(pool.install(|| voxelizer.voxelize(&pole, &options)).unwrap_err().is_out_of_memory());
}

#[test]
fn a_device_sends_its_windows_through_the_disk_too() {
    let (ring, folder) = (shapes::torus(60, 30), tempfile::tempdir().unwrap());
    for (variant, grid) in [(Variant::Fast, 4000), (Variant::Branchless, 500)] {
        let (options, path) = (Options::new().grid(grid), folder.path().join("ring.svo"));
        let mut voxelizer = validated(VulkanSettings::default()).memory_limit(Some(200 * MIB));
        two_threads(|| voxelizer.voxelize_to_svo(&ring, &options.clone().variant(variant), &path))
            .unwrap();
        assert!(
            std::fs::read(&path).unwrap() == bytes_of(&on_cpu(&ring, &options), Format::Svo),
            "{variant}"
        );
    }
}

#[test]
fn small_empty_and_full_results_go_to_a_file_with_their_warnings() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut voxelizer) = (folder.path().join("a.svo"), Voxelizer::new(Device::Cpu));
    let sheet = vec![[[0.0, 0.0, 50.0], [128.0, 0.0, 70.0], [0.0, 128.0, 90.0]]];
    let with_sheet = [cuboid([3.0; 3], [20.0; 3]), sheet.clone()].concat();
    for (soup, warned) in [(cuboid([0.0; 3], [128.0; 3]), 0), (sheet, 1), (with_sheet, 1)] {
        let (mesh, options) = (mesh(&soup), unit_grid([128; 3]));
        let held = voxelizer.voxelize(&mesh, &options).unwrap();
        let saved = voxelizer.voxelize_to_svo(&mesh, &options, &path).unwrap();
        assert_eq!(Voxels::load(&path).unwrap(), held.voxels);
        assert!(saved.report.warnings().eq(held.report.warnings()));
        assert!(saved.report.warnings().count() >= warned);
    }
}

#[test]
fn what_cannot_go_through_the_disk_is_refused_at_once() {
    let (ring, folder, progress) =
        (shapes::torus(20, 9), tempfile::tempdir().unwrap(), Progress::new());
    let mut voxelizer = Voxelizer::new(Device::Cpu).progress(progress.clone());
    for (name, colors, kind) in [
        ("a.npy", false, ErrorKind::Usage),
        ("a.svo", true, ErrorKind::Usage),
        ("no/a.svo", false, ErrorKind::Io),
    ] {
        let error = voxelizer.voxelize_to_svo(
            &ring,
            &Options::new().colors(colors),
            folder.path().join(name),
        );
        assert_eq!((error.unwrap_err().kind(), progress.task()), (kind, ""), "{name}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_mapped_file_is_the_same_and_checked_as_strictly() {
    let voxels = on_cpu(&shapes::torus(60, 30), &Options::new().grid(5000));
    let (folder, mut bytes) = (tempfile::tempdir().unwrap(), bytes_of(&voxels, Format::Svo));
    let [path, copy] = ["a.svo", "b.svo"].map(|name| folder.path().join(name));
    std::fs::write(&path, &bytes).unwrap();
    let mapped = Voxels::open(&path).unwrap();
    assert_eq!(mapped, voxels);
    if cfg!(target_os = "linux") {
        assert!(
            std::fs::read_to_string("/proc/self/maps").unwrap().contains(path.to_str().unwrap())
        );
    }
    mapped.save(&copy).unwrap();
    assert!(std::fs::read(&copy).unwrap() == bytes);
    drop(mapped);

    let (len, refusal) = (bytes.len(), || Voxels::open(&path).unwrap_err().to_string());
    std::fs::write(&path, &bytes[..len - 9]).unwrap();
    assert!(refusal().contains("truncated"));
    bytes[len - 16..len - 8].fill(0);
    std::fs::write(&path, &bytes).unwrap();
    assert!(refusal().contains("checksum"));
    let checksum = crc32fast::hash(&bytes[..len - 4]);
    bytes[len - 4..].copy_from_slice(&checksum.to_le_bytes());
    std::fs::write(&path, &bytes).unwrap();
    assert!(refusal().contains("empty or full"));
}

#[cfg(all(feature = "cli", target_os = "linux"))]
mod command {
    use std::process::{Command, Stdio};

    use crate::support::folder::Folder;
    use crate::support::shapes;

    const LARGE: &str = "ring.obj --grid 6000 --threads 2 --memory-limit 80M";

    fn folder() -> Folder {
        let folder = Folder::new();
        folder.write_mesh("ring.obj", &shapes::corners(&shapes::torus(60, 30)));
        folder
    }

    #[test]
    fn a_lone_svo_takes_the_disk_by_itself() {
        let folder = folder();
        let held = folder.json("ring.obj --grid 6000 -o held.svo");
        let spilled = folder.json(&format!("{LARGE} --out-dir out"));
        assert_eq!(held["voxels"], spilled["voxels"]);
        assert!(folder.read("held.svo") == folder.read("out/ring.svo"));
        assert_eq!(folder.json("info held.svo")["voxels"], held["voxels"]);
        folder.refuse(&format!("{LARGE} -o a.svo -o a.vdb"), 1, "as the only output");
    }

    #[test]
    fn a_full_disk_leaves_nothing() {
        let folder = folder();
        // In blocks of 512 bytes. The first is too little for the spill, and the second for the result.
        for (blocks, message) in
            [(2000, "cannot keep the octree"), (68_000, "cannot write the file")]
        {
            let script = format!("ulimit -f {blocks}; exec \"$0\" {LARGE}");
            let mut shell = Command::new("sh");
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_voxvk")]).current_dir(folder.path(""));
            let output = shell.output().unwrap();
            let text = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.code() == Some(1) && text.contains(message), "{text}");
            assert_eq!(folder.names(), ["box.obj", "ring.obj"]);
        }
    }

    #[test]
    fn an_interrupt_leaves_nothing() {
        let folder = folder();
        let mut command = Command::new("env");
        command.args([
            "--default-signal",
            env!("CARGO_BIN_EXE_voxvk"),
            "ring.obj",
            "--grid=20000",
            "--memory-limit=200M",
        ]);
        let mut child = command
            .arg("--threads=2")
            .current_dir(folder.path(""))
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let is_writing = || {
            let names = folder.names();
            let mut parts = names.iter().filter(|name| name.ends_with(".part"));
            parts.any(|name| folder.path(name).metadata().is_ok_and(|file| file.len() > 0))
        };
        while !is_writing() {
            assert_eq!(child.try_wait().unwrap(), None);
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -INT {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert_eq!(folder.names(), ["box.obj", "ring.obj"]);
    }
}
