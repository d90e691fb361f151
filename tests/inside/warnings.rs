//! A doubtful result comes with a warning that names the way out, and a good one with none.

use voxvk::{Device, Fill, Mode, Options, UpAxis, Variant, Voxelizer, VulkanSettings};

use super::fills::{quarter_ball, terrain};
use super::*;
use crate::support::rig::validated;

fn warnings(soup: &Soup, options: &Options) -> String {
    let done = Voxelizer::new(Device::Cpu).voxelize(&mesh(soup), options).unwrap();
    done.report.warnings().collect::<Vec<_>>().join("\n")
}

fn plain() -> Options {
    Options::new().grid(96)
}

#[test]
fn sheets_and_thin_plates_get_a_warning_that_suggests_filled() {
    let tilt = |[x, y, z]: Point| [x, y, z + 0.31 * x + 0.17 * y];
    let plate = cuboid([0.0; 3], [1.0, 1.0, 0.002]);
    for soup in
        [plate[..2].to_vec(), shapes::moved(&plate[..2], tilt), shapes::moved(&plate, tilt), plate]
    {
        let done =
            Voxelizer::new(Device::Cpu).voxelize(&mesh(&soup), &Options::new().grid(128)).unwrap();
        assert!(done.report.warnings().any(|warning| warning.contains("--mode filled")));
    }
    for side in [1, 2, 4, 5, 30] {
        let cube = mesh(&cuboid([0.0; 3], [1.0; 3]));
        let done = Voxelizer::new(Device::Cpu).voxelize(&cube, &Options::new().grid(side)).unwrap();
        assert_eq!(done.report.warnings().count(), 0);
    }
}

#[test]
fn a_missing_sheet_is_warned_of_from_about_a_fiftieth_of_the_area() {
    let with_flag = |width: f64| {
        [cuboid([0.0; 3], [1.0; 3]), sheet(1, |u, v| [1.2 + width * u, v, 0.5])].concat()
    };
    let text = warnings(&with_flag(0.25), &plain());
    assert!(text.contains("about 4%") && text.contains("--mode filled"), "{text}");
    assert_eq!(warnings(&with_flag(0.06), &plain()), "");
    assert_eq!(warnings(&with_flag(0.25), &plain().mode(Mode::Filled)), "");
    assert_eq!(warnings(&with_flag(0.25), &plain().bounds([0.0; 3], [1.0; 3])), "");
}

#[test]
fn a_wide_open_mesh_is_called_a_guess() {
    let cube = cuboid([0.0; 3], [1.0; 3]);
    let text = warnings(&cube[4..].to_vec(), &plain());
    assert!(text.contains("guess") && text.contains("33%"), "{text}");
    for soup in [cube[2..].to_vec(), ring()[40..].to_vec(), assembly()] {
        assert_eq!(warnings(&soup, &plain()), "");
    }
}

#[test]
fn terrain_and_cut_scans_are_told_their_fill() {
    let text = warnings(&terrain(), &plain());
    assert!(
        text.contains("100%") && text.contains("--fill below --up z") && !text.contains("box"),
        "{text}"
    );
    // Half of its rim lies on the floor of its box.
    let text =
        warnings(&sheet(2, |u, v| [2.0 * u - 1.0, 2.0 * v - 1.0, 0.5 - (u - 0.5).abs()]), &plain());
    assert!(text.contains("--fill below --up z") && !text.contains("box"), "{text}");
    for scan in [quarter_ball(), turned(&quarter_ball())] {
        let text = warnings(&scan, &plain());
        assert!(text.contains("--fill box") && !text.contains("below"), "{text}");
        assert_eq!(warnings(&scan, &plain().fill(Fill::Box)), "");
    }
    assert_eq!(warnings(&terrain(), &plain().fill(Fill::Below).up(UpAxis::Z)), "");
}

#[test]
fn strays_are_told_the_bounds_of_the_model() {
    let stray = [[50.0, 0.0, 0.0], [50.0, 0.1, 0.0], [50.0, 0.0, 0.1]];
    let soup = [cuboid([0.0; 3], [1.0, 2.0, 0.5]), vec![stray]].concat();
    for mode in [Mode::Solid, Mode::Conservative] {
        let text = warnings(&soup, &plain().mode(mode));
        assert!(
            text.contains("1 stray triangle lies")
                && text.contains("only 4%")
                && text.ends_with("--bounds 0,0,0,1,2,0.5"),
            "{text}"
        );
    }
    assert_eq!(warnings(&soup, &plain().bounds([0.0; 3], [1.0, 2.0, 0.5])), "");
    let housing = [ring(), cuboid([5.0; 3], [30.0; 3])].concat();
    assert!(!warnings(&housing, &plain()).contains("stray"));
}

#[test]
fn a_thesis_variant_says_how_much_overlap_it_hollows_out() {
    let mut vulkan = validated(VulkanSettings::default());
    let mut warnings = |soup: &Soup, fill| {
        let done =
            vulkan.voxelize(&mesh(soup), &plain().variant(Variant::Branchless).fill(fill)).unwrap();
        done.report.warnings().collect::<String>()
    };
    let overlapping =
        [cuboid([0.0; 3], [1.0, 1.0, 0.6]), cuboid([0.0, 0.0, 0.4], [1.0; 3])].concat();
    let text = warnings(&overlapping, Fill::Auto);
    assert!(text.contains("about 20%") && text.contains("--variant fast"), "{text}");
    assert!(!warnings(&overlapping, Fill::Parity).contains("--variant"));
    assert_eq!(warnings(&ring(), Fill::Auto), "");
}

#[test]
fn a_ball_that_every_side_cuts_and_steep_hills_are_told_their_fill() {
    let corner = |octant: usize| {
        let part = sheet(40, |down, around| {
            let (down, around) =
                (std::f64::consts::FRAC_PI_2 * down, std::f64::consts::FRAC_PI_2 * around);
            [down.sin() * around.cos(), down.sin() * around.sin(), down.cos()]
                .map(|c| (c * 1e9).round() / 1e9)
        });
        let part = shapes::moved(&part, |point| {
            [0, 1, 2].map(|axis| point[axis].min(0.8) * [1.0, -1.0][octant >> axis & 1])
        });
        let is_on_side = |face: &[Point; 3]| {
            (0..3).any(|axis| face.iter().all(|corner| corner[axis].abs() == 0.8))
        };
        let part: Soup = part.into_iter().filter(|face| !is_on_side(face)).collect();
        if octant.count_ones().is_multiple_of(2) { part } else { inside_out(&part) }
    };
    let text = warnings(&(0..8).flat_map(corner).collect(), &plain());
    assert!(text.contains("--fill box"), "{text}");
    let text = warnings(&shapes::moved(&terrain(), |[x, y, z]| [x, y, 8.0 * z]), &plain());
    assert!(text.contains("--fill below --up z"), "{text}");
}

#[test]
fn a_spike_is_stray_and_a_second_part_is_not() {
    let mut spiked = ring();
    spiked[0][0] = [40.0, 30.0, 20.0];
    let far = [[40.0, 0.0, 0.0], [0.0, 40.0, 0.0], [40.0, 40.0, 30.0]];
    for soup in [spiked, [ring(), vec![far]].concat()] {
        assert!(warnings(&soup, &plain()).contains("--bounds"));
    }
    assert!(
        !warnings(&[ring(), cuboid([30.0; 3], [32.0; 3])].concat(), &plain()).contains("stray")
    );
}

#[test]
fn small_bricks_are_no_sheet() {
    let brick = |n: u32| {
        let low = [n % 8, n / 8 % 8, n / 64].map(f64::from);
        cuboid(low, low.map(|c| c + 1.0))
    };
    let bricks: Soup = (0..512).filter(|n| n % 5 != 2).flat_map(brick).collect();
    assert_eq!(warnings(&bricks, &Options::new().grid(16)), "");
}

#[test]
fn the_order_of_the_faces_does_not_change_a_warning() {
    let soup = [ring(), sheet(30, |u, v| [u - 0.5, v - 0.5, 1.0 + 0.1 * u * v])].concat();
    let (text, mut rng) = (warnings(&soup, &plain()), Rng::with_seed(1));
    assert!(text.contains("--mode filled"), "{text}");
    for _ in 0..8 {
        assert_eq!(warnings(&reordered(&soup, &mut rng), &plain()), text);
    }
}
