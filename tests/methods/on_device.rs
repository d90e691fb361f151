//! What is special to the methods that build the octree on the device: guessed lists, windows, and
//! what passes between host and device.

use fastrand::Rng;
use voxvk::{Fill, Mesh, Mode, Options, Report, Variant, Voxelizer, VulkanSettings};

use crate::support::rig::{THESIS, on_cpu, unit_grid, validated};
use crate::support::shapes::{self, Point, cuboid, mesh};

const MODES: [Mode; 4] = [Mode::Solid, Mode::Conservative, Mode::Thin, Mode::Filled];

fn staged() -> VulkanSettings {
    VulkanSettings::default().force_staging(true)
}

/// The device's report, after checking its voxels against the CPU's.
#[track_caller]
fn check(device: &mut Voxelizer, mesh: &Mesh, options: &Options) -> Report {
    let done = device.voxelize(mesh, options).unwrap();
    let expected = on_cpu(mesh, &options.clone().variant(Variant::Fast));
    assert!(expected.count() > 0);
    assert_eq!(done.voxels, expected, "{options:?}");
    done.report
}

fn workgroups(report: &Report, stage: &str) -> u64 {
    report.workgroups().find(|found| found.0 == stage).map_or(0, |found| found.1)
}

fn around(rng: &mut Rng, centre: Point, radius: f64) -> [Point; 3] {
    [(); 3].map(|()| centre.map(|c| c + radius * (2.0 * rng.f64() - 1.0)))
}

#[test]
fn the_mesh_goes_up_once_and_little_more_than_the_tree_comes_down() {
    let (ring, mut device) = (shapes::torus(600, 300), validated(staged()));
    let mesh_bytes = 16 * (ring.vertices().len() + 1 + ring.triangles().len()) as u64;
    let jobs = MODES.map(|mode| (mode, Variant::Fast, mesh_bytes));
    let corner_bytes = 36 * ring.triangles().len() as u64;
    for (mode, variant, up) in
        jobs.into_iter().chain([(Mode::Solid, Variant::Branchless, corner_bytes)])
    {
        let options = Options::new().grid(700).mode(mode).variant(variant);
        let report = check(&mut device, &ring, &options);
        let file = tempfile::Builder::new().suffix(".svo").tempfile().unwrap().into_temp_path();
        on_cpu(&ring, &options.variant(Variant::Fast)).save(&file).unwrap();
        let result_bytes = file.metadata().unwrap().len();
        assert_eq!(report.uploaded_bytes(), up, "{mode} by {variant}");
        assert!(
            (result_bytes / 2..result_bytes).contains(&report.downloaded_bytes()),
            "{mode} by {variant}"
        );
        assert!((1..=8).contains(&report.waits()), "{mode} by {variant}: {}", report.waits());
        assert!(report.host_time() < report.build_time());
        let stages: &[_] = match (mode, variant) {
            (_, Variant::Branchless) => &["count", "pairs", "mark", "voxelize", "octree"],
            (Mode::Solid, _) => &["rasterize", "bin", "fill"],
            _ => &["rasterize", "bin", "paint"],
        };
        assert!(stages.iter().all(|stage| workgroups(&report, stage) > 1000), "{mode}: {report:?}");
    }
}

#[test]
fn lists_that_overflow_are_made_longer_or_their_windows_smaller() {
    // The host samples every third triangle, and so sees none of the large ones.
    let mut rng = Rng::with_seed(1);
    let soup: Vec<_> = (0..9000)
        .map(|n| {
            let centre = [(); 3].map(|()| 300.0 * rng.f64());
            around(&mut rng, centre, if n % 75 == 1 { 200.0 } else { 0.3 })
        })
        .collect();
    for settings in [staged(), staged().max_buffer_bytes(1 << 20).minimum_limits(true)] {
        let mut device = validated(settings);
        for mode in MODES {
            let report = check(
                &mut device,
                &mesh(&soup),
                &unit_grid([300; 3]).mode(mode).fill(Fill::Nonzero),
            );
            assert!(report.waits() > 2, "{mode} fitted at once");
        }
    }
}

#[test]
fn one_overflow_reveals_the_large_triangles_of_a_fine_mesh() {
    let mut rng = Rng::with_seed(3);
    let mut soup: Vec<_> = (0..100_000).map(|_| around(&mut rng, [9.0; 3], 0.3)).collect();
    soup.splice(1..1, cuboid([20.3, 20.3, 20.3], [590.0, 580.0, 570.0]));
    for mode in MODES {
        let options = unit_grid([600; 3]).mode(mode).fill(Fill::Nonzero);
        let report = check(&mut validated(staged()), &mesh(&soup), &options);
        assert_eq!(report.waits(), 3, "{mode}");
    }
}

#[test]
fn empty_towers_far_from_the_mesh_get_no_window() {
    let mut rng = Rng::with_seed(4);
    let centres = [[9.0; 3], [32_000.0, 32_000.0, 9.0]];
    let soup: Vec<_> = (0..20_000).map(|n| around(&mut rng, centres[n / 10_000], 5.0)).collect();
    let options = unit_grid([32_768, 32_768, 20]).fill(Fill::Nonzero);
    let report = check(&mut validated(staged()), &mesh(&soup), &options);
    assert!(report.waits() <= 6, "{} waits", report.waits());
}

#[test]
fn a_thesis_variant_makes_room_for_a_tree_with_no_empty_leaf() {
    let plates = (0..128).flat_map(|z| {
        cuboid([0.0, 0.0, 2.0 * f64::from(z)], [128.0, 128.0, 2.0 * f64::from(z) + 1.0])
    });
    let options = unit_grid([128, 128, 256]).variant(Variant::Naive);
    let plates = mesh(&plates.collect::<Vec<_>>());
    // The smaller buffers hold the tree, but not twice.
    for (settings, is_redone) in [(staged(), false), (staged().max_buffer_bytes(600 << 10), true)] {
        let report = check(&mut validated(settings), &plates, &options);
        // Each plate has two faces of 32² tiles, and both halves have those on the diagonal.
        assert_eq!(report.pairs(), Some(128 * 2 * (32 * 32 + 32)), "a first attempt counts too");
        assert_eq!(report.waits() > 2, is_redone);
    }
}

#[test]
fn a_tile_that_is_too_crowded_leaves_only_its_tower_to_the_host() {
    let stairs = (0..3000).flat_map(|step| {
        let z = 20.0 * f64::from(step);
        cuboid([1.0, 1.0, z], [7.0, 7.0, z + 9.0])
    });
    let soup = [stairs.collect(), cuboid([30.0, 3.0, 5.0], [150.5, 20.0, 300.0])].concat();
    for mode in [Mode::Solid, Mode::Filled] {
        let report =
            check(&mut validated(staged()), &mesh(&soup), &unit_grid([160, 24, 60_000]).mode(mode));
        assert!(report.downloaded_bytes() > 1000);
    }
}

#[test]
fn corners_at_the_near_limit_are_exact_with_and_without_wide_integers() {
    let (mut rng, dims) = (Rng::with_seed(2), [70, 40, 300]);
    // Planes through many centres and corners, spanned by points so far apart that the products wrap.
    let mut plane = || {
        let [x, y, z] = dims.map(|dim| f64::from(rng.u32(..2 * dim)) / 2.0);
        let ([per_x, per_y], axis) =
            ([(); 2].map(|()| f64::from(rng.i32(-2..=2)) / 4.0), rng.usize(..3));
        let nearest = [-1.0, -1e-4, 0.0][rng.usize(..3)];
        [[nearest, nearest], [1.0, -1.0], [-1.0, 1.0]].map(|corner: [f64; 2]| {
            let [u, v] = corner.map(|c| (c * 130_000.0).round() + f64::from(rng.i32(-9..9)));
            let mut offset = [u, v, per_x * u + per_y * v];
            offset.rotate_left(axis);
            [x + offset[0], y + offset[1], z + offset[2]]
        })
    };
    let soup: Vec<_> = (0..60).map(|_| plane()).collect();
    for minimum in [false, true] {
        let mut device = validated(staged().minimum_limits(minimum));
        for mode in MODES {
            check(&mut device, &mesh(&soup), &unit_grid(dims).mode(mode).fill(Fill::Nonzero));
        }
    }
}

#[test]
fn the_least_limits_that_vulkan_allows_are_enough() {
    let (ring, mut device) = (shapes::torus(60, 30), validated(staged().minimum_limits(true)));
    for variant in THESIS {
        check(&mut device, &ring, &Options::new().grid(1024).variant(variant).fill(Fill::Parity));
    }
    for mode in MODES {
        check(&mut device, &ring, &Options::new().grid(1024).mode(mode));
    }
}

#[test]
fn a_wire_across_the_largest_grid_takes_few_windows() {
    let wire = [[0.5, 0.5, 0.5], [65_535.0, 65_530.0, 65_533.0], [65_532.0, 65_535.0, 65_531.0]];
    let tip = [[65_000.0, 100.0, 9.0], [65_100.0, 100.0, 70.0], [65_000.0, 190.0, 9.0]];
    let report = check(
        &mut validated(staged()),
        &mesh(&[wire, tip]),
        &unit_grid([65_536; 3]).mode(Mode::Conservative),
    );
    assert!(report.downloaded_bytes() < 4 << 20);
}

#[test]
fn an_early_start_on_a_mesh_that_proves_dirty_leaves_no_trace() {
    let open = mesh(&shapes::corners(&shapes::torus(90, 40))[5..]);
    for (mode, variant) in [
        (Mode::Solid, Variant::Fast),
        (Mode::Filled, Variant::Fast),
        (Mode::Solid, Variant::Combined),
    ] {
        let options = Options::new().grid(150).mode(mode).variant(variant);
        let [early, late] = [staged(), VulkanSettings::default()]
            .map(|settings| check(&mut validated(settings), &open, &options));
        assert!(early.repair().is_some() && early.repair() == late.repair());
        assert_eq!(early.pairs(), late.pairs());
        assert!(early.stages().map(|stage| stage.0).eq(late.stages().map(|stage| stage.0)));
    }
}
