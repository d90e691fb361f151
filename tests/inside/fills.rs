//! `below`, `box` and `enclosed`.

use std::f64::consts::{FRAC_PI_2, TAU};

use fastrand::Rng;
use voxvk::{Fill, Options, UpAxis, Voxels};

use super::*;
use crate::support::rig::{Rig, all_where};

fn height(x: f64, y: f64) -> f64 {
    0.3 + 0.1 * (4.0 * x).sin() * (3.0 * y).cos() + 0.1 * x
}

/// Over a square of side 2, with z up.
pub fn terrain() -> Soup {
    sheet(40, |u, v| {
        let (x, y) = (2.0 * u - 1.0, 2.0 * v - 1.0);
        [x, y, height(x, y)]
    })
}

/// A quarter of a ball's surface, which faces outwards.
pub fn quarter_ball() -> Soup {
    sheet(40, |down, around| {
        let (down, around) = (FRAC_PI_2 * down, TAU / 2.0 * around);
        [down.sin() * around.cos(), down.sin() * around.sin(), down.cos()]
            .map(|c| (c * 1e9).round() / 1e9)
    })
}

#[track_caller]
fn assert_like(voxels: &Voxels, is_inside: impl Fn(Point) -> bool, case: &str) {
    let expected =
        all_where(voxels.grid().dims(), |index| is_inside(voxels.grid().center_of(index)));
    let common = expected.iter().filter(|&&index| voxels.get(index)).count() as f64;
    let found = common / (expected.len() as f64 + voxels.count() as f64 - common);
    assert!(found > 0.995, "{case}: Jaccard {found}");
}

fn below() -> Options {
    Options::new().grid(64).fill(Fill::Below).up(UpAxis::Z)
}

#[test]
fn below_fills_under_terrain_whichever_way_it_faces_and_whatever_holes_it_has() {
    let mut rng = Rng::with_seed(1);
    let is_under = |[x, y, z]: Point| z < height(x, y);
    let pierced =
        terrain().into_iter().filter(|face| face[0][0].hypot(face[0][1]) > 0.15).collect();
    let tiles = terrain()
        .chunks(800)
        .zip(0..)
        .flat_map(|(tile, n)| shapes::moved(tile, |p| p.map(|c| c + 1e-6 * f64::from(n))))
        .collect();
    for (case, soup) in [
        ("plain", terrain()),
        ("facing down", inside_out(&terrain())),
        ("both ways", both_ways(&terrain())),
        ("half flipped", some_flipped(&terrain(), 0.5, &mut rng)),
        ("pierced", pierced),
        ("in tiles", tiles),
    ] {
        assert_like(&Rig::new().solid(&mesh(&soup), &below(), Fill::Below), is_under, case);
    }
    let lying = shapes::moved(&terrain(), |[x, y, z]| [x, z, y]);
    assert_like(
        &on_cpu(&mesh(&lying), &Options::new().grid(64).fill(Fill::Below)),
        |[x, y, z]| is_under([x, z, y]),
        "y up",
    );
}

#[test]
fn below_reaches_the_floor_of_the_bounds_and_leaves_the_gap_under_a_closed_part() {
    let (bridge, roof) = (
        cuboid([-0.5, -0.25, 0.75], [0.0, 0.25, 1.0]),
        cuboid([0.25, -0.25, 0.75], [0.75, 0.25, 1.0]),
    );
    let town = mesh(&[terrain(), bridge, roof[2..].to_vec()].concat());
    let voxels = on_cpu(&town, &below().bounds([-1.0; 3], [1.0; 3]));
    let is_inside = |[x, y, z]: Point| {
        let is_built =
            y.abs() < 0.25 && ((0.25..0.75).contains(&x) || (-0.5..0.0).contains(&x) && z > 0.75);
        z < height(x, y) || is_built
    };
    assert_like(&voxels, is_inside, "a town");
    assert!(on_cpu(&town, &below().pad(2)).iter().all(|index| index[2] >= 2), "padding stays free");
}

#[test]
fn box_closes_behind_the_faces() {
    let options = Options::new().grid(64).fill(Fill::Box);
    let in_box = |[_, y, z]: Point| y < 1.0 && z < 1.0;
    let in_ball = |point: Point| DVec3::from(point).length() < 1.0;
    assert_like(&Rig::new().solid(&mesh(&quarter_ball()), &options, Fill::Box), in_ball, "a ball");
    assert_like(
        &on_cpu(&mesh(&inside_out(&quarter_ball())), &options),
        |p| in_box(p) && !in_ball(p),
        "around a ball",
    );

    // Two surfaces that cross the whole box, with a pore between them.
    let upper = shapes::moved(&terrain(), |[x, y, z]| [x, y, z + 1.0]);
    let layer = [
        inside_out(&terrain()),
        upper,
        inside_out(&cuboid([-0.25, -0.25, 0.6], [0.25, 0.25, 0.9])),
    ]
    .concat();
    let in_layer = |[x, y, z]: Point| {
        (0.0..1.0).contains(&(z - height(x, y)))
            && !(x.abs().max(y.abs()) < 0.25 && (0.6..0.9).contains(&z))
    };
    assert_like(&on_cpu(&mesh(&layer), &options), in_layer, "a layer");
}

#[test]
fn box_finds_the_box_of_a_slanted_scan() {
    let cut = |across: f64, around: f64, flat: usize| {
        let mut point = [across * (TAU / 2.0 * around).cos(), 0.0, 0.0];
        point[3 - flat] = across * (TAU / 2.0 * around).sin();
        point
    };
    let closed = [
        quarter_ball(),
        sheet(40, |across, around| cut(across, around, 1)),
        sheet(40, |around, across| cut(across, around, 2)),
    ]
    .concat();
    let expected = filled_by(&turned(&closed), Fill::Auto);
    assert!(jaccard(&filled_by(&turned(&quarter_ball()), Fill::Box), &expected) > 0.995);
}

#[test]
fn enclosed_fills_cavities_and_the_new_fills_leave_a_plain_solid_alone() {
    let solids = [ring(), cuboid([0.5, -0.3, -0.6], [1.2, 0.3, 0.6])].concat();
    assert_eq!(filled_by(&assembly(), Fill::Enclosed), clean(&solids));
    for fill in [Fill::Enclosed, Fill::Below, Fill::Box] {
        assert_eq!(filled_by(&ring(), fill), clean(&ring()), "{fill}");
    }
    assert_eq!(filled_by(&assembly(), Fill::Below), clean(&assembly()));
}

#[cfg(feature = "cli")]
#[test]
fn the_command_takes_the_up_axis_for_below() {
    let folder = crate::support::folder::Folder::new();
    folder.write_mesh("land.obj", &terrain());
    let run = folder.json("land.obj --grid 64 --fill below --up z");
    assert_eq!(run["voxels"], on_cpu(&mesh(&terrain()), &below()).count());
    assert_eq!(run["fill"], "below");
}
