//! The memory limit holds for all work, and a guess alone refuses none.

use voxvk::{
    Combination, Device, Field, Fill, Format, Options, Progress, SaveOptions, View, Voxelizer,
};

use crate::support::rig::{bytes_of, on_cpu};
use crate::support::shapes::{self, corners, mesh};

const MIB: u64 = 1 << 20;

#[test]
fn copies_of_a_part_refuse_no_job_that_one_would_pass() {
    let ring = shapes::torus(20, 9);
    let pile = mesh(&corners(&ring).repeat(200));
    let options = Options::new().grid(1024).fill(Fill::Nonzero);
    let mut limited = Voxelizer::new(Device::Cpu).memory_limit(Some(40 * MIB));
    assert_eq!(limited.voxelize(&pile, &options).unwrap().voxels, on_cpu(&ring, &options));
    for format in [Format::Vox, Format::Ply, Format::Octree, Format::Glb, Format::Obj] {
        assert!(format.check(&pile, &options).is_ok(), "{format}");
    }
}

#[test]
fn a_thin_wall_is_not_taken_for_a_solid() {
    let [outer, inner] = [0.0, 0.002].map(|inset| shapes::cuboid([inset; 3], [1.0 - inset; 3]));
    let options = || Options::new().grid(1000);
    assert!(Format::Vox.check(&mesh(&outer), &options()).is_err());
    assert!(Format::Vox.check(&mesh(&outer), &options().hollow(0.002)).is_ok());
    assert!(Format::Vox.check(&mesh(&outer), &options().offset(-0.4)).is_ok());
    assert!(
        Format::Vox.check(&mesh(&[outer, inner].concat()), &options().fill(Fill::Parity)).is_ok()
    );
}

#[test]
fn a_band_far_past_the_limit_is_refused_before_any_work() {
    let (options, progress) =
        (Options::new().grid(8192).field(Field::Distance).band(2.0), Progress::new());
    let mut limited =
        Voxelizer::new(Device::Cpu).memory_limit(Some(200 * MIB)).progress(progress.clone());
    assert!(limited.voxelize(&shapes::torus(20, 9), &options).unwrap_err().is_out_of_memory());
    assert_eq!(progress.task(), "");
}

#[test]
fn a_tight_limit_changes_no_file() {
    let options = Options::new().grid(260);
    for options in [options.clone(), options.field(Field::Label)] {
        let voxels = on_cpu(&shapes::torus(20, 9), &options);
        let tight = SaveOptions::new().memory_limit(Some(voxels.memory_bytes() + 12 * MIB + 9999));
        use Format::{Binvox, Bt, NiiGz, Npy, Npz, Svo, Tif, Vdb, Vti};
        for format in [Binvox, Bt, NiiGz, Npy, Npz, Svo, Tif, Vdb, Vti] {
            let mut bytes = Vec::new();
            voxels.write_to_with(&mut bytes, format, &tight).unwrap();
            assert!(bytes == bytes_of(&voxels, format), "{format}");
        }
    }
}

#[test]
fn what_is_made_of_voxels_is_refused_past_the_limit() {
    let voxels = &on_cpu(&shapes::torus(20, 9), &Options::new().grid(1024));
    let with = |spare: u64| {
        Voxelizer::default().memory_limit(Some(2 * voxels.memory_bytes() + 12 * MIB + spare))
    };
    assert!(with(0).combine(Combination::Union, voxels, voxels).unwrap_err().is_out_of_memory());
    let union = with(5 * voxels.memory_bytes() / 2).combine(Combination::Union, voxels, voxels);
    assert_eq!(&union.unwrap(), voxels);
    assert!(with(20 * MIB).smooth_mesh(voxels).unwrap_err().is_out_of_memory());
    assert!(
        with(20 * MIB)
            .render(voxels, &View::new().size(4000, 4000))
            .unwrap_err()
            .is_out_of_memory()
    );

    // A driver would not fit, so the picture is the CPU's.
    let small = &View::new().size(40, 30);
    assert_eq!(
        with(9 * MIB).render(voxels, small).unwrap(),
        Voxelizer::new(Device::Cpu).render(voxels, small).unwrap()
    );
    let named = Voxelizer::new(Device::Vulkan).memory_limit(Some(30 * MIB)).render(voxels, small);
    assert!(named.unwrap_err().to_string().contains("device cpu"));
}

#[cfg(all(feature = "cli", target_os = "linux"))]
mod command {
    use std::process::Command;

    use crate::support::folder::Folder;
    use crate::support::shapes::{corners, torus};

    #[test]
    fn every_command_takes_the_limit() {
        let folder = Folder::new();
        folder.write_mesh("ring.obj", &corners(&torus(20, 9)));
        folder.succeed("ring.obj --grid 260 --field distance --band 3");
        for arguments in [
            "info ring.svo",
            "convert ring.svo a.vdb",
            "compare ring.svo ring.svo",
            "combine union ring.svo ring.svo -o a.svo",
            "render ring.svo --size 20",
            "bench ring.obj --grid 2048 --runs 1 --device cpu --out-dir .",
        ] {
            folder.refuse(&format!("{arguments} --memory-limit 15M"), 1, "the limit is 15 MiB");
        }
        folder.succeed("convert ring.svo a.vdb --memory-limit 60M");
    }

    #[test]
    fn no_address_limit_aborts_or_leaves_a_file() {
        let folder = Folder::new();
        folder.write_mesh("ring.obj", &corners(&torus(20, 9)));
        folder.succeed("ring.obj --grid 200 --attributes color,normal");
        let (before, mut codes) = (folder.names(), Vec::new());
        let run = |mebibytes: u32, arguments: &str| {
            let script = format!("ulimit -v {}; exec \"$0\" {arguments}", mebibytes << 10);
            let mut shell = Command::new("sh");
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_voxvk")]).current_dir(folder.path(""));
            (shell.output().unwrap(), script)
        };
        let loaded = (8..999).find(|&limit| run(limit, "--version").0.status.success()).unwrap();
        for arguments in ["ring.obj --grid 300 -o a.stl", "convert ring.svo a.stl --smooth"] {
            for more in [1, 3, 6, 9, 12, 16, 200] {
                let (ran, script) = run(loaded + more, arguments);
                let stderr = String::from_utf8_lossy(&ran.stderr);
                match ran.status.code() {
                    Some(0) => std::fs::remove_file(folder.path("a.stl")).unwrap(),
                    code => {
                        assert!(code == Some(1) && stderr.contains("memory"), "{script}: {stderr}")
                    }
                }
                assert_eq!(folder.names(), before, "{script}");
                codes.extend(ran.status.code());
            }
        }
        assert!(codes.contains(&0) && codes.contains(&1), "{codes:?}");
    }
}
