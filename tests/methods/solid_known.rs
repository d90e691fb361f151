//! Solids whose voxels are known without a program.

use voxvk::{Device, Fill, Options, Voxelizer};

use crate::support::rig::{Rig, all_where, assert_voxels, on_cpu, sorted, unit_grid};
use crate::support::shapes::{self, cuboid, inside_out, mesh};

#[test]
fn a_cube_fills_its_grid() {
    let (mut rig, cube) = (Rig::new(), mesh(&cuboid([-0.3; 3], [0.4; 3])));
    for side in [1, 2, 8, 50, 64, 128, 129] {
        let voxels = rig.solid(&cube, &Options::new().grid(side), Fill::Auto);
        assert_eq!(voxels.count(), u64::from(side).pow(3));
    }
}

#[test]
fn an_octahedron_with_corners_on_centres_has_no_streak() {
    let mut rig = Rig::new();
    for radius in [1, 2, 9, 70] {
        let dims = [2 * radius + 3; 3];
        let shape = mesh(&shapes::octahedron([f64::from(radius) + 1.5; 3], radius.into()));
        // On the surface, moving by ε along x leads inside only where x is below the middle.
        let expected = all_where(dims, |voxel| {
            let distance: u32 = voxel.iter().map(|c| c.abs_diff(radius + 1)).sum();
            distance < radius || (distance == radius && voxel[0] < radius + 1)
        });
        for fill in [Fill::Parity, Fill::Nonzero] {
            assert_voxels(&rig.solid(&shape, &unit_grid(dims), fill), &expected, "octahedron");
        }
    }
}

#[test]
fn boxes_that_share_a_face_through_centres_share_out_its_voxels() {
    let (mut rig, options) = (Rig::new(), unit_grid([9; 3]));
    for axis in 0..3 {
        let (mut middle_high, mut middle_low) = ([7.5; 3], [1.5; 3]);
        (middle_high[axis], middle_low[axis]) = (4.5, 4.5);
        let (first, second) = (cuboid([1.5; 3], middle_high), cuboid(middle_low, [7.5; 3]));
        let both = [first.clone(), second.clone()].concat();
        for (soup, range) in [(first, 1..4), (second, 4..7), (both, 1..7)] {
            let expected = all_where([9; 3], |voxel| {
                voxel.iter().all(|c| (1..7).contains(c)) && range.contains(&voxel[axis])
            });
            for fill in [Fill::Parity, Fill::Nonzero] {
                assert_voxels(&rig.solid(&mesh(&soup), &options, fill), &expected, "boxes");
            }
        }
    }
}

#[test]
fn a_model_five_million_units_away_keeps_its_count() {
    let (mut rig, torus, options) = (Rig::new(), shapes::torus(60, 30), Options::new().grid(128));
    let away = mesh(&shapes::moved(&shapes::corners(&torus), |point| point.map(|c| c + 5e6)));
    let [here, there] = [&torus, &away].map(|m| rig.solid(m, &options, Fill::Auto).count());
    assert!(here > 100_000 && here.abs_diff(there) * 10_000 <= here, "{here} and {there}");
}

#[test]
fn fills_differ_on_overlaps_and_agree_on_cavities() {
    let mut rig = Rig::new();
    let mut counts = |parts: &[shapes::Soup]| {
        let shape = mesh(&parts.concat());
        [Fill::Nonzero, Fill::Parity]
            .map(|fill| rig.solid(&shape, &unit_grid([20; 3]), fill).count())
    };
    let (outer, inner) = (cuboid([0.0; 3], [10.0; 3]), cuboid([2.0; 3], [6.0; 3]));
    assert_eq!(counts(&[outer.clone(), cuboid([5.0; 3], [15.0; 3])]), [1875, 1750]);
    assert_eq!(counts(&[outer.clone(), inside_out(&inner)]), [936, 936]);
    assert_eq!(counts(&[outer.clone(), inner]), [1000, 936]);
    assert_eq!(counts(&[inside_out(&outer)]), [1000, 1000]);
    assert_eq!(counts(&vec![outer; 256]), [1000, 0]);
}

#[test]
fn geometry_however_far_away_decides_what_is_inside() {
    let (mut rig, dims) = (Rig::new(), [70, 9, 70]);
    for far in [1e3, 131_000.0, 132_000.0, 1e9, 2f64.powi(100), 2f64.powi(1000)] {
        let around = mesh(&cuboid([-far; 3], [far; 3]));
        assert_eq!(rig.solid(&around, &unit_grid(dims), Fill::Parity).count(), 70 * 9 * 70);

        let above = mesh(&cuboid([-far, -far, 70.0], [far; 3]));
        assert_eq!(rig.solid(&above, &unit_grid(dims), Fill::Nonzero).count(), 0);

        // A wedge under the plane z = x, which passes through centres.
        let tilt = |[x, y, z]: [f64; 3]| [x, y, if z == 0.0 { x } else { -2.0 * far }];
        let wedge = mesh(&shapes::moved(&cuboid([-far; 3], [far, far, 0.0]), tilt));
        let voxels = rig.solid(&wedge, &unit_grid(dims), Fill::Parity);
        assert_voxels(&voxels, &all_where(dims, |[x, _, z]| z <= x), "wedge");
    }
}

#[test]
fn the_largest_grid_is_reached_along_each_axis() {
    let mut rig = Rig::new();
    for axis in 0..3 {
        let (mut dims, mut low) = ([3; 3], [1.0; 3]);
        (dims[axis], low[axis]) = (65_536, 65_533.0);
        let voxels = rig.solid(&mesh(&cuboid(low, [7e4; 3])), &unit_grid(dims), Fill::Nonzero);
        let expected = all_where(dims, |voxel| (0..3).all(|a| f64::from(voxel[a]) >= low[a]));
        assert_voxels(&voxels, &expected, "far corner");
    }
}

#[test]
fn queries_agree_with_the_list_of_voxels() {
    let voxels = on_cpu(&shapes::torus(20, 10), &Options::new().dims([70, 66, 40]));
    let grid = *voxels.grid();
    assert_eq!(all_where([140; 3], |index| voxels.get(index)), sorted(&voxels));
    assert_eq!(all_where([72; 3], |index| voxels.contains(grid.center_of(index))), sorted(&voxels));
    assert!(voxels.contains([1.0, 0.0, 0.0]));
    for outside in [[0.0; 3], [f64::NAN, 0.0, 0.0], [-1e300; 3], [f64::INFINITY; 3]] {
        assert!(!voxels.contains(outside));
    }
    assert!(!voxels.get([u32::MAX; 3]));
}

#[test]
fn an_empty_result_says_why() {
    let warning = |soup: &shapes::Soup| {
        let done = Voxelizer::new(Device::Cpu).voxelize(&mesh(soup), &unit_grid([4; 3])).unwrap();
        done.report.warnings().collect::<String>()
    };
    assert!(warning(&cuboid([0.0; 3], [4.0, 4.0, 0.2])).contains("thinner than a voxel"));
    assert!(warning(&cuboid([5.0; 3], [6.0; 3])).contains("outside the bounds"));
    assert_eq!(warning(&cuboid([0.0; 3], [1.0; 3])), "");
}
