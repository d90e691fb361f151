//! Voxel counts of well-known meshes, against figures from a separate f64 program.
//!
//! The meshes are other people's, so this target is not part of `cargo test`. Run it with
//! `VOXVK_MODELS=FOLDER cargo test --test real_models`, where the folder holds the files below.

#[path = "support/winding.rs"]
mod winding;

use std::path::PathBuf;

use voxvk::{Device, Fill, Mesh, Mode, Options, Variant, Voxelizer, Voxels, VulkanSettings};

/// The least and the most that snapping to the lattice may give, at grids 128 and 512.
const SOLID: [(&str, [[u64; 2]; 2]); 4] = [
    ("dragon.ply", [[116_560, 116_871], [7_460_911, 7_466_029]]),
    ("bunny.obj", [[419_204, 419_686], [26_835_868, 26_843_157]]),
    ("spot.obj", [[297_020, 297_363], [19_011_700, 19_017_477]]),
    ("fandisk.obj", [[290_999, 291_341], [18_870_127, 18_874_580]]),
];

const CONSERVATIVE: [(&str, [[u64; 2]; 2]); 4] = [
    ("dragon.ply", [[41_253, 41_940], [665_642, 675_798]]),
    ("bunny.obj", [[56_489, 57_356], [906_585, 920_719]]),
    ("spot.obj", [[44_653, 45_338], [716_194, 727_550]]),
    ("fandisk.obj", [[40_313, 41_995], [648_540, 674_784]]),
];

fn model(name: &str) -> Mesh {
    let folder = std::env::var_os("VOXVK_MODELS").expect("VOXVK_MODELS names the meshes' folder");
    Mesh::read(PathBuf::from(folder).join(name)).unwrap()
}

fn on_cpu(mesh: &Mesh, options: &Options) -> Voxels {
    Voxelizer::new(Device::Cpu).voxelize(mesh, options).unwrap().voxels
}

fn check_counts(mode: Mode, table: [(&str, [[u64; 2]; 2]); 4]) {
    let settings = VulkanSettings::default().validation(true);
    let mut vulkan = Voxelizer::new(Device::Vulkan).vulkan_settings(settings);
    for (name, ranges) in table {
        let mesh = model(name);
        for (grid, [least, most]) in [128, 512].into_iter().zip(ranges) {
            let options = Options::new().grid(grid).mode(mode);
            let native = on_cpu(&mesh, &options);
            assert!((least..=most).contains(&native.count()), "{name} at {grid}: {native:?}");
            for &variant in
                Variant::ALL.iter().filter(|v| v.is_exact() && v.modes().contains(&mode))
            {
                let done = vulkan.voxelize(&mesh, &options.clone().variant(variant)).unwrap();
                assert_eq!(done.voxels, native, "{name} at {grid} by {variant}");
                assert_eq!(done.report.repair(), None, "{name} is closed");
            }
        }
    }
}

#[test]
fn solid_counts_match() {
    check_counts(Mode::Solid, SOLID);
}

#[test]
fn conservative_counts_match() {
    check_counts(Mode::Conservative, CONSERVATIVE);
}

#[test]
fn the_dragon_has_the_counts_of_zhangs_table_3() {
    let dragon = model("dragon.ply");
    for (grid, published) in [(256, 168_000), (512, 673_000), (1024, 2_700_000)] {
        let count = on_cpu(&dragon, &Options::new().grid(grid).mode(Mode::Conservative)).count();
        assert!(count.abs_diff(published) * 100 <= published, "{count} at {grid}");
    }
}

#[test]
fn the_dragon_at_512_fits_in_450_kb() {
    let mut file = Vec::new();
    let voxels = on_cpu(&model("dragon.ply"), &Options::new().grid(512));
    voxels.write_to(&mut file, voxvk::Format::Svo).unwrap();
    assert!(file.len() <= 450_000, "{} bytes", file.len());
}

#[test]
fn open_models_follow_the_generalized_winding_number() {
    for name in ["bunny_open.obj", "teapot.obj", "suzanne.obj"] {
        let mesh = model(name);
        let found = winding::jaccard(&mesh, &on_cpu(&mesh, &Options::new().grid(128)), 1 << 28);
        println!("{name}: Jaccard {found}");
        assert!(found >= 0.995, "{name}: Jaccard {found}");
    }
}

#[test]
fn clean_models_and_the_open_bunny_get_no_warning() {
    for name in SOLID.map(|row| row.0).into_iter().chain(["bunny_open.obj"]) {
        let mesh = model(name);
        for grid in [32, 64, 256] {
            let report = Voxelizer::new(Device::Cpu)
                .voxelize(&mesh, &Options::new().grid(grid))
                .unwrap()
                .report;
            assert_eq!(report.warnings().next(), None, "{name} at {grid}");
        }
    }
}

#[test]
fn damaged_models_give_the_clean_solid() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (name, _) in SOLID {
        let mesh = model(name);
        let options = Options::new().grid(128).bounds(mesh.bounds()[0], mesh.bounds()[1]);
        let clean = on_cpu(&mesh, &options.clone().fill(Fill::Nonzero));
        let check = |case: &str, vertices: &[[f64; 3]], triangles: Vec<[u32; 3]>, most: f64| {
            let dirty = on_cpu(&Mesh::new(vertices.to_vec(), triangles).unwrap(), &options);
            let distance = clean.compare(&dirty).unwrap().jaccard_distance();
            println!("{name}, {case}: Jaccard {}", 1.0 - distance);
            assert!(distance <= most, "{name}, {case}: Jaccard {}", 1.0 - distance);
        };
        let (vertices, faces) = (mesh.vertices(), mesh.triangles().iter().copied());
        let turned = |[a, b, c]: [u32; 3]| [a, c, b];
        check("inside out", vertices, faces.clone().map(turned).collect(), 0.0);
        check("twice", vertices, faces.clone().chain(faces.clone()).collect(), 0.0);
        check("double-sided", vertices, faces.clone().flat_map(|f| [f, turned(f)]).collect(), 0.0);
        let flipped = faces.clone().map(|f| if rng.f64() < 0.2 { turned(f) } else { f });
        check("a fifth flipped", vertices, flipped.collect(), 0.0);
        check("5% removed", vertices, faces.clone().filter(|_| rng.f64() >= 0.05).collect(), 0.002);

        let width = 0.01 * clean.grid().voxel_size();
        let shake = |corner: u32| vertices[corner as usize].map(|c| c + width * (rng.f64() - 0.5));
        let apart =
            (0..faces.len() as u32).map(|face| [0, 1, 2].map(|corner| 3 * face + corner)).collect();
        check("cracked", &faces.flatten().map(shake).collect::<Vec<_>>(), apart, 0.002);
    }
}
