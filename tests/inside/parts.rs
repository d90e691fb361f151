//! Closed parts: solids, cavities, and those that are inside out.

use voxvk::Fill;

use super::*;

fn body() -> Soup {
    cuboid([-0.5; 3], [0.5; 3])
}

#[test]
fn a_part_that_is_inside_out_and_sticks_out_is_solid() {
    // The ring has too many faces for each part to be looked at.
    let large = shapes::corners(&shapes::torus(200, 60));
    for (body, arm) in [
        (body(), cuboid([0.0, -0.2, -0.2], [0.9, 0.2, 0.2])),
        (large.clone(), cuboid([0.9, -0.1, -0.1], [1.39, 0.1, 0.1])),
        (large, cuboid([-1.39, -0.01, -0.6], [1.39, 0.01, 0.6])),
    ] {
        let (dirty, expected) = ([body.clone(), inside_out(&arm)].concat(), [body, arm].concat());
        assert_eq!(run(&dirty).voxels, clean(&expected));
        assert_eq!(run(&inside_out(&dirty)).voxels, clean(&expected));
        assert_eq!(repair_of(&dirty).flipped_faces, 12);
    }
}

#[test]
fn a_cavity_stays_in_a_mirrored_part_and_in_one_that_is_open() {
    let cavity = inside_out(&cuboid([-0.3; 3], [0.3; 3]));
    let hollow = [body(), cavity.clone(), cuboid([-0.1; 3], [0.1; 3])].concat();
    let right = shapes::moved(&hollow, |[x, y, z]| [0.6 * x + 0.5, y, z]);
    let left = shapes::moved(&right, |[x, y, z]| [-x, y, z]);
    assert_solid(
        &[right.clone(), left.clone()].concat(),
        Fill::Auto,
        &[right, inside_out(&left)].concat(),
        "mirrored",
    );

    assert_solid(&hollow[2..].to_vec(), Fill::Auto, &hollow, "without a bottom");
    let panels: Soup = body()
        .chunks(2)
        .flat_map(|side| {
            let centre = mix(side[0][0], side[0][2], 0.5);
            shapes::moved(side, |corner| mix(centre, corner, 1.1))
        })
        .collect();
    assert_solid(
        &[panels, cavity.clone()].concat(),
        Fill::Auto,
        &[body(), cavity].concat(),
        "between panels",
    );
}

#[test]
fn a_pocket_flush_with_the_surface_stays_and_a_second_skin_does_not_cancel() {
    let pocket = [
        body(),
        inside_out(&cuboid([-0.2, -0.2, 0.0], [0.2, 0.2, 0.5])),
        cuboid([0.8; 3], [0.9; 3])[1..].to_vec(),
    ]
    .concat();
    assert!(!run(&pocket).voxels.contains([0.0, 0.0, 0.3]));

    let front = shapes::corners(&shapes::torus(90, 40));
    let back = inside_out(&shapes::moved(&shapes::corners(&shapes::torus(77, 37)), |point| {
        point.map(|c| c + 1e-5)
    }));
    assert_close(&[front.clone(), back].concat(), &front, 0.995, "two skins that share no edge");
}

#[test]
fn a_slab_without_its_underside_is_solid_and_a_shallow_dish_is_a_sheet() {
    let slab = cuboid([-0.8, -0.8, 0.0], [0.8, 0.8, 0.1]);
    assert_solid(&slab[2..].to_vec(), Fill::Auto, &slab, "a slab");
    let dish =
        sheet(16, |u, v| [2.0 * u - 1.0, 2.0 * v - 1.0, 3.0 * u * (1.0 - u) * v * (1.0 - v)]);
    assert_eq!(run(&dish).voxels.count(), 0);
}

#[test]
fn a_twisted_band_is_no_error() {
    let band = sheet(40, |along, across| {
        let (turn, offset) = (std::f64::consts::TAU * along, 0.4 * across - 0.2);
        let radius = 0.9 + offset * (turn / 2.0).cos();
        [radius * turn.cos(), radius * turn.sin(), offset * (turn / 2.0).sin()]
            .map(|c| (c * 1e6).round() / 1e6)
    });
    assert_solid(&[band, body()].concat(), Fill::Auto, &body(), "a Möbius strip");
}

/// Closed cubes at random places of a lattice, which touch at faces, edges and corners.
fn bricks(side: u32, share: f64, rng: &mut fastrand::Rng) -> Soup {
    let step = 1.5 / f64::from(side);
    let brick = |n: u32| {
        let at = |offset: u32| {
            [n % side, n / side % side, n / side / side]
                .map(|index| f64::from(index + offset) * step - 0.75)
        };
        cuboid(at(0), at(1))
    };
    (0..side.pow(3)).filter(|_| rng.f64() < share).flat_map(brick).collect()
}

#[test]
fn closed_parts_that_touch_are_exact_and_keep_their_voids() {
    for seed in 0..60 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let bricks = bricks(if seed == 0 { 16 } else { 5 }, 0.4 + 0.55 * rng.f64(), &mut rng);
        // Some of the faces that touch are cut along different diagonals.
        let recut = |quad: &[[Point; 3]]| match (quad[0], quad[1][2]) {
            ([a, b, c], d) if seed % 2 == 1 && rng.bool() => [[a, b, d], [b, c, d]],
            _ => [quad[0], quad[1]],
        };
        let bricks: Soup = bricks.chunks(2).flat_map(recut).collect();
        let voxels = run(&bricks).voxels;
        assert_eq!(voxels, clean(&bricks), "seed {seed}");
        assert_eq!(
            voxels.compare(&filled_by(&bricks, Fill::Enclosed)).unwrap().only_a,
            0,
            "seed {seed}"
        );
    }
}

#[test]
fn enclosed_fills_a_room_whose_walls_share_edges() {
    let wall = |side: usize| {
        let (mut low, mut high) = ([-0.5; 3], [0.5; 3]);
        (low[side / 2], high[side / 2]) = [(-0.5, -0.4), (0.4, 0.5)][side % 2];
        cuboid(low, high)
    };
    let room: Soup = (0..6).flat_map(wall).collect();
    assert_eq!(run(&room).voxels, clean(&room));
    assert_solid(&room, Fill::Enclosed, &body(), "six slabs");
}

#[test]
fn a_cavity_that_lacks_a_face_is_still_one() {
    let hollow = [inside_out(&cuboid([-0.3; 3], [0.3; 3])), body()].concat();
    assert_solid(&hollow[1..].to_vec(), Fill::Auto, &hollow, "a cavity with a hole");
}
