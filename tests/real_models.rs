//! Voxel counts of well-known meshes, against figures from a separate f64 program.
//!
//! The meshes are other people's, so this target is not part of `cargo test`. Run it with
//! `VOXVK_MODELS=FOLDER cargo test --test real_models`, where the folder holds the files below.

use std::path::PathBuf;

use voxvk::{Device, Mesh, Options, Variant, Voxelizer, VulkanSettings};

/// The least and the most that snapping to the lattice may give, at grids 128 and 512.
const SOLID: [(&str, [[u64; 2]; 2]); 4] = [
    ("dragon.ply", [[116_560, 116_871], [7_460_911, 7_466_029]]),
    ("bunny.obj", [[419_204, 419_686], [26_835_868, 26_843_157]]),
    ("spot.obj", [[297_020, 297_363], [19_011_700, 19_017_477]]),
    ("fandisk.obj", [[290_999, 291_341], [18_870_127, 18_874_580]]),
];

fn model(name: &str) -> Mesh {
    let folder = std::env::var_os("VOXVK_MODELS").expect("VOXVK_MODELS names the meshes' folder");
    Mesh::read(PathBuf::from(folder).join(name)).unwrap()
}

fn vulkan() -> Voxelizer {
    Voxelizer::new(Device::Vulkan).vulkan_settings(VulkanSettings::default().validation(true))
}

#[test]
fn solid_counts_match() {
    let (mut cpu, mut vulkan) = (Voxelizer::new(Device::Cpu), vulkan());
    for (name, ranges) in SOLID {
        let mesh = model(name);
        for (grid, [least, most]) in [128, 512].into_iter().zip(ranges) {
            let options = Options::new().grid(grid);
            let native = cpu.voxelize(&mesh, &options).unwrap().voxels;
            assert!((least..=most).contains(&native.count()), "{name} at {grid}: {native:?}");
            use Variant::*;
            for variant in [Fast, Naive, Branchless, Indexed, Combined] {
                let voxels =
                    vulkan.voxelize(&mesh, &options.clone().variant(variant)).unwrap().voxels;
                assert_eq!(voxels, native, "{name} at {grid} by {variant}");
            }
        }
    }
}

#[test]
fn the_dragon_at_512_fits_in_450_kb() {
    let done =
        Voxelizer::new(Device::Cpu).voxelize(&model("dragon.ply"), &Options::new().grid(512));
    let mut file = Vec::new();
    done.unwrap().voxels.write_to(&mut file, voxvk::Format::Svo).unwrap();
    assert!(file.len() <= 450_000, "{} bytes", file.len());
}
