//! What is particular to `triangle`, `fragment` and `hybrid`.

use fastrand::Rng;
use voxvk::{ErrorKind, Mode, Options, Variant, VulkanSettings};

use crate::support::rig::{Rig, on_cpu, unit_grid, validated};
use crate::support::shapes::{self, mesh};

const PIPELINES: [Variant; 3] = [Variant::Triangle, Variant::Fragment, Variant::Hybrid];
const MODES: [Mode; 2] = [Mode::Conservative, Mode::Thin];

/// A device as users get it, and one with only what Vulkan promises.
fn rigs() -> [Rig; 2] {
    [Rig::new(), Rig(validated(VulkanSettings::default().minimum_limits(true)))]
}

#[test]
fn a_wide_sloped_triangle_across_a_2048_grid_is_whole() {
    let wide = mesh(&[[[0.0, 0.3, 2048.0], [2048.0, 700.6, 900.1], [500.2, 2048.0, 0.0]]]);
    let options = unit_grid([2048; 3]).mode(Mode::Conservative);
    for mut rig in rigs() {
        assert!(rig.agree(&wide, &options, &PIPELINES).count() > 4_000_000);
    }
}

#[test]
fn slivers_are_covered_at_any_angle_and_from_any_distance() {
    let (mut rigs, mut rng, dims) = (rigs(), Rng::with_seed(1), [90, 80, 70]);
    for length in [3.0, 60.0, 2000.0, 7000.0, 16_000.0, 130_000.0] {
        for width in [0.0, 0.01, 0.6, 1.5] {
            let sliver = |_| {
                let middle = dims.map(|dim| f64::from(dim) * rng.f64());
                let direction = [0; 3].map(|_| 2.0 * rng.f64() - 1.0);
                [-1.0, 1.0, 2.0 * rng.f64() - 1.0].map(|along: f64| {
                    let on_line = |axis: usize| middle[axis] + along * length * direction[axis];
                    [0, 1, 2].map(|axis| on_line(axis) + width * rng.f64())
                })
            };
            let soup = mesh(&(0..12).map(sliver).collect::<Vec<_>>());
            for mode in MODES {
                for rig in &mut rigs {
                    let voxels = rig.agree(&soup, &unit_grid(dims).mode(mode), &PIPELINES);
                    assert!(mode == Mode::Thin || voxels.count() > 30);
                }
            }
        }
    }
}

#[test]
fn soups_full_of_ties_need_only_the_minimum_limits() {
    let mut rig = Rig(validated(VulkanSettings::default().minimum_limits(true)));
    for seed in 0..20 {
        let mut rng = Rng::with_seed(seed);
        let dims = [0; 3].map(|_| rng.u32(20..90));
        let soup = mesh(&shapes::awkward_soup(&mut rng, dims, 20));
        for mode in MODES {
            assert!(rig.agree(&soup, &unit_grid(dims).mode(mode), &PIPELINES).count() > 0);
        }
    }
}

#[test]
fn the_framebuffer_limit_changes_no_voxel() {
    let soup = mesh(&shapes::awkward_soup(&mut Rng::with_seed(2), [21, 13, 17], 12));
    for (side, mode) in [(0, Mode::Conservative), (5, Mode::Thin), (20, Mode::Conservative)] {
        let mut rig = Rig(validated(VulkanSettings::default().max_framebuffer_side(side)));
        assert!(rig.agree(&soup, &unit_grid([21, 13, 17]).mode(mode), &PIPELINES).count() > 100);
    }
}

#[test]
fn the_cutoff_changes_no_voxel() {
    let mut soup = shapes::corners(&shapes::torus(150, 60));
    soup.extend(shapes::octahedron([0.0; 3], 1.0));
    let (soup, mut rigs) = (mesh(&soup), rigs());
    for mode in MODES {
        let options = Options::new().grid(200).mode(mode);
        let expected = on_cpu(&soup, &options);
        for cutoff in [0.0, 4.0, Options::DEFAULT_CUTOFF, f64::MAX] {
            let options = options.clone().variant(Variant::Hybrid).cutoff(cutoff);
            for Rig(voxelizer) in &mut rigs {
                assert_eq!(
                    voxelizer.voxelize(&soup, &options).unwrap().voxels,
                    expected,
                    "{cutoff}"
                );
            }
        }
    }
}

#[test]
fn a_cutoff_must_be_an_area_and_go_with_hybrid() {
    let thin = |variant| Options::new().mode(Mode::Thin).variant(variant);
    let bad = [-1.0, f64::NAN, f64::INFINITY].map(|cutoff| thin(Variant::Hybrid).cutoff(cutoff));
    let misplaced = [Variant::Fast, Variant::Fragment].map(|variant| thin(variant).cutoff(4.0));
    for options in bad.iter().chain(&misplaced) {
        let error = options.check().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Usage);
        assert!(error.to_string().contains("cutoff"), "{error}");
    }
}

#[test]
fn a_buffer_limit_below_one_tower_is_an_error() {
    let mut voxelizer = validated(VulkanSettings::default().max_buffer_bytes(1024));
    for variant in PIPELINES {
        let options = Options::new().mode(Mode::Thin).variant(variant);
        let error = voxelizer.voxelize(&shapes::torus(8, 4), &options).unwrap_err();
        assert!(error.to_string().contains("buffer `grid`"), "{error}");
    }
}
