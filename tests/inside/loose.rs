//! Surfaces that close no part: panels, inner walls, sheets and soups.

use std::f64::consts::TAU;

use fastrand::Rng;
use voxvk::{Device, ErrorKind, Fill, Variant, Voxelizer};

use super::*;
use crate::support::rig::Rig;

const SIDE: f64 = 0.7;

fn block() -> Soup {
    cuboid([-SIDE; 3], [SIDE; 3])
}

/// The block's six sides, each `scale` times as wide as it should be.
fn panels(scale: f64, steps: u32) -> Soup {
    let panel = |side: usize| {
        sheet(steps, |u, v| {
            let mut point = [
                SIDE * [-1.0, 1.0][side % 2],
                SIDE * scale * (2.0 * u - 1.0),
                SIDE * scale * (2.0 * v - 1.0),
            ];
            point.rotate_right(side / 2);
            point
        })
    };
    (0..6).flat_map(panel).collect()
}

/// Around the z axis, with the radius and the height that `profile` gives from 0 to 1.
fn lathed(profile: impl Fn(f64) -> [f64; 2]) -> Soup {
    sheet(24, |around, along| {
        let ([radius, z], (sin, cos)) = (profile(along), (TAU * around.fract()).sin_cos());
        [radius * cos, radius * sin, z]
    })
}

#[test]
fn panels_seal_a_solid_however_they_overlap_and_face() {
    let mut rng = Rng::with_seed(1);
    for (scale, steps) in [(1.001, 1), (1.03, 1), (1.03, 5), (1.25, 3), (0.97, 2)] {
        let (panels, case) = (panels(scale, steps), format!("{scale} wide in {steps} steps"));
        assert_solid(&panels, Fill::Auto, &block(), &case);
        assert_solid(&some_flipped(&panels, 0.5, &mut rng), Fill::Auto, &block(), &case);
        assert_solid(&both_ways(&panels), Fill::Auto, &block(), &case);
    }
}

#[test]
fn buried_faces_take_nothing_away() {
    let wall = |z: f64| sheet(1, |u, v| [SIDE * (2.0 * u - 1.0), SIDE * (2.0 * v - 1.0), z]);
    let storeys = [-SIDE, -0.2, 0.3, SIDE]
        .windows(2)
        .flat_map(|ends| cuboid([-SIDE, -SIDE, ends[0]], [SIDE, SIDE, ends[1]])[4..].to_vec())
        .collect();
    let floors =
        [storeys, inside_out(&wall(-SIDE)), wall(-0.2), inside_out(&wall(0.3)), wall(SIDE)]
            .concat();
    assert_solid(&floors, Fill::Auto, &block(), "floors");

    let core = inside_out(&cuboid([-0.4; 3], [0.4; 3]));
    for (case, inner) in [
        ("a tube", core[4..].to_vec()),
        ("an open box", core[2..].to_vec()),
        ("a shell both ways", both_ways(&core)),
    ] {
        assert_solid(&[block(), inner.clone()].concat(), Fill::Auto, &block(), case);
        assert_solid(&[panels(1.1, 2), inner].concat(), Fill::Auto, &block(), case);
    }
}

#[test]
fn sheets_enclose_nothing_and_leave_closed_parts_exact() {
    let collar = lathed(|along| [1.2, 0.5 * along - 0.25]);
    let corner = sheet(4, |u, v| {
        [(1.8 * u - 0.9).max(0.0) - 0.45, (0.9 - 1.8 * u).max(0.0) - 0.45, v - 0.5]
    });
    let wave =
        sheet(12, |u, v| [1.6 * u - 0.8, 1.6 * v - 0.8, 0.1 * (6.0 * u).sin() * (5.0 * v).cos()]);
    let part = shapes::moved(&ring(), |point| point.map(|c| 0.3 * c));
    for (case, sheet) in [("a collar", collar), ("a corner", corner), ("a wave", wave)] {
        for sheet in [both_ways(&sheet), turned(&sheet), sheet] {
            assert_eq!(run(&sheet).voxels.count(), 0, "{case}");
            let beside =
                run(&[sheet, part.clone()].concat()).voxels.compare(&clean(&part)).unwrap();
            assert!(beside.only_b == 0 && beside.jaccard_distance() < 0.02, "{case}: {beside:?}");
        }
    }
    let knife = sheet(1, |u, v| [2.0 * u - 1.0, 2.0 * v - 1.0, 0.3 * u + 0.1 * v]);
    assert_eq!(run(&[turned(&block()), knife].concat()).voxels, clean(&turned(&block())));
}

#[test]
fn a_sheet_seals_the_room_that_it_closes_with_a_sound_part() {
    let cup = lathed(|along| {
        let corners = [[0.0, -0.6], [0.8, -0.6], [0.8, 0.6], [0.6, 0.6], [0.6, -0.4], [0.0, -0.4]];
        corners[((along * 24.0).round() as usize).min(5)]
    });
    let full = lathed(|along| {
        [[0.0, -0.6], [0.8, -0.6], [0.8, 0.6], [0.0, 0.6]][((along * 24.0).round() as usize).min(3)]
    });
    let lid = sheet(1, |u, v| [1.7 * u - 0.85, 1.7 * v - 0.85, 0.6]);
    assert_solid(&[cup.clone(), lid.clone()].concat(), Fill::Auto, &full, "a lid");

    // No hairline gap may open where the filling meets the cup.
    let voxels = run(&turned(&[cup, lid].concat())).voxels;
    let core = clean(&turned(&shapes::moved(&full, |point| point.map(|c| 0.97 * c))));
    assert_eq!(core.compare(&voxels).unwrap().only_a, 0);
}

#[test]
fn walls_without_their_backs_make_a_solid_and_closed_walls_a_room() {
    let wall = |side: usize, faces: std::ops::Range<usize>| {
        let sign = [-1.0, 1.0][side % 2];
        let wall =
            shapes::moved(&cuboid([-SIDE, -SIDE, 0.6], [SIDE, SIDE, SIDE])[faces], |[x, y, z]| {
                let mut point = [x * sign, y, z * sign];
                point.rotate_right(side / 2);
                point
            });
        // Apart by a hair, so that the walls share no vertex.
        shapes::moved(&wall, |point| point.map(|c| c * (1.0 + 1e-4 * side as f64)))
    };
    let (closed, open): (Soup, Soup) = (
        (0..6).flat_map(|side| wall(side, 0..12)).collect(),
        (0..6).flat_map(|side| wall(side, 2..12)).collect(),
    );
    assert_solid(&open, Fill::Auto, &block(), "open walls");
    assert_solid(&closed, Fill::Enclosed, &block(), "a room, enclosed");

    let flag = sheet(1, |u, v| [u - 0.5, v, 0.2]);
    let voxels = run(&[closed.clone(), flag].concat()).voxels;
    assert!(!voxels.contains([0.0; 3]));
    assert_eq!(voxels, clean(&closed));
}

#[test]
fn holes_close_at_their_rims() {
    let bust = |along: f64| {
        [
            0.2 + 0.7 * (1.0 - 3.0 * along).max(0.0)
                + 0.5 * (1.0 - (3.0 * along - 2.0).abs()).max(0.0)
                - 0.2 * along.floor(),
            1.6 * along - 0.8,
        ]
    };
    let wavy = |soup: &Soup| shapes::moved(soup, |[x, y, z]| [x, y, z + 0.3 * (x * x - y * y)]);
    let base = lathed(|along| [0.9 * along, -0.8]);
    let (open, closed) = (wavy(&lathed(bust)), wavy(&[lathed(bust), base].concat()));
    let found = jaccard(&run(&open).voxels, &clean(&closed));
    assert!(found > 0.99, "a bust on a saddle: Jaccard {found}");

    // The two rims of a gutter are spanned by a band, and not by two discs.
    let gutter = |along: f64| [0.8 + 0.2 * (TAU * along).cos(), 0.2 * (TAU * along).sin()];
    let voxels = run(&lathed(|along| gutter(0.25 + 0.75 * along))).voxels;
    assert!(
        voxels.contains([0.78, 0.0, -0.02])
            && !voxels.contains([0.0, 0.0, 0.1])
            && !voxels.contains([0.4, 0.0, 0.1])
    );
}

#[test]
fn a_large_soup_of_overlapping_faces_is_fused() {
    let mut rng = Rng::with_seed(2);
    let original = shapes::corners(&shapes::torus(180, 60));
    let grow = |&[a, b, c]: &[Point; 3]| {
        [a, b, c].map(|p| mix(p, mix(mix(a, b, 0.5), c, 1.0 / 3.0), -0.6))
    };
    let soup = some_flipped(&original.iter().map(grow).collect(), 0.5, &mut rng);
    let voxels = run(&soup).voxels;
    let found = jaccard(&voxels, &clean(&original));
    assert!(found > 0.96, "Jaccard {found}");
    assert_eq!(run(&reordered(&soup, &mut rng)).voxels, voxels);
}

#[test]
fn neither_the_order_nor_the_threads_nor_the_device_change_a_voxel() {
    let (mut rig, pool) =
        (Rig::new(), rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap());
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let mut part = || {
            let low = [0; 3].map(|_| f64::from(rng.i8(-4..1)) / 4.0);
            let part = cuboid(low, low.map(|c| c + f64::from(rng.i8(1..5)) / 4.0));
            let part = some_removed(&part, rng.choice([0.0, 0.1, 0.3]).unwrap(), &mut rng);
            let part = some_flipped(&part, rng.choice([0.0, 0.3, 1.0]).unwrap(), &mut rng);
            if rng.u8(..4) == 0 { both_ways(&part) } else { part }
        };
        let soup: Soup = (0..2 + seed % 7).flat_map(|_| part()).collect();
        let soup = if seed % 2 == 0 { soup } else { turned(&soup) };
        for fill in [Fill::Auto, Fill::Enclosed, Fill::Below, Fill::Box] {
            let voxels = rig.agree(
                &mesh(&soup),
                &grid().fill(fill),
                &[Variant::Fast][..usize::from(seed < 3)],
            );
            let other = reordered(&soup, &mut rng);
            assert_eq!(
                pool.install(|| filled_by(&other, fill)),
                voxels,
                "seed {seed}, fill {fill}"
            );
        }
    }
}

#[test]
fn the_thesis_variants_get_the_same_solid_from_panels() {
    assert_eq!(Rig::new().solid(&mesh(&panels(1.1, 2)), &grid(), Fill::Auto), clean(&block()));
}

#[test]
fn cells_that_would_not_fit_the_memory_limit_are_refused() {
    let mut rng = Rng::with_seed(3);
    let tangle: Soup = (0..150).map(|_| [0; 3].map(|_| [0; 3].map(|_| rng.f64()))).collect();
    let mut voxelizer = Voxelizer::new(Device::Cpu).memory_limit(Some(30 << 20));
    let error = voxelizer.voxelize(&mesh(&tangle), &grid()).unwrap_err();
    assert!(error.kind() == ErrorKind::Limit && error.to_string().contains("repairing"), "{error}");
}
