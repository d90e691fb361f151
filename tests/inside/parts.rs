//! Closed parts: solids, cavities, and those that are inside out.

use voxvk::Fill;

use super::*;

fn body() -> Soup {
    cuboid([-0.5; 3], [0.5; 3])
}

#[test]
fn a_part_that_is_inside_out_and_sticks_out_is_solid() {
    // The second body has too many faces for each part to be looked at.
    let large = shapes::corners(&shapes::torus(200, 60));
    for (body, arm) in [
        (body(), cuboid([0.0, -0.2, -0.2], [0.9, 0.2, 0.2])),
        (large, cuboid([0.9, -0.1, -0.1], [1.39, 0.1, 0.1])),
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
