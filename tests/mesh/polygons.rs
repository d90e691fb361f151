//! Polygons become triangles that cover them once and keep their edges.

use std::collections::HashMap;
use std::f64::consts::TAU;

use glam::DVec3;
use voxvk::Mesh;

use crate::mesh::samples::{Model, assert_refused, facets};

fn polygon(vertices: Vec<[f64; 3]>) -> Model {
    Model { faces: vec![(0..vertices.len()).collect()], vertices }
}

#[track_caller]
fn assert_boundary_kept(mesh: &Mesh) {
    let count = mesh.vertices().len() as u32;
    assert_eq!(mesh.triangles().len() as u32, count - 2);
    let sides = mesh.triangles().iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
    let reversed_outline = (0..count).map(|corner| ((corner + 1) % count, corner));
    let mut balance = HashMap::new();
    for (from, to) in sides.chain(reversed_outline) {
        *balance.entry((from.min(to), from.max(to))).or_insert(0) += if from < to { 1 } else { -1 };
    }
    assert!(balance.values().all(|&sum| sum == 0), "{:?}", mesh.triangles());
}

/// With the boundary kept, triangles that all face the polygon's way cover it exactly once.
/// Integer coordinates keep the test free of rounding.
#[track_caller]
fn assert_covered(outline: &[[i32; 2]]) {
    let planes = [
        (DVec3::X, DVec3::Y),
        (DVec3::Y, DVec3::X),
        (DVec3::Z, DVec3::Y),
        (DVec3::X, DVec3::Z),
        (DVec3::new(1.0, 2.0, -1.0), DVec3::new(-3.0, 1.0, 2.0)),
    ];
    for (u, v) in planes {
        let place = |&[x, y]: &[i32; 2]| (u * f64::from(x) + v * f64::from(y) + 5e6).to_array();
        let model = polygon(outline.iter().map(place).collect());
        for bytes in
            [model.obj().into(), model.typed_ply("binary_big_endian", "double", "int", "int")]
        {
            let mesh = Mesh::from_bytes(&bytes).unwrap();
            assert_boundary_kept(&mesh);
            for [a, b, c] in facets(&mesh).iter().map(|facet| facet.map(DVec3::from)) {
                assert!((b - a).cross(c - a).dot(u.cross(v)) >= 0.0, "{outline:?} folds over");
            }
        }
    }
}

#[test]
fn concave_outlines_are_covered_from_every_starting_corner() {
    let dart = vec![[0, 0], [4, 2], [0, 4], [1, 2]];
    let u_with_straight_corners = vec![
        [0, 0],
        [1, 0],
        [2, 0],
        [3, 0],
        [3, 3],
        [2, 3],
        [2, 2],
        [2, 1],
        [1, 1],
        [1, 3],
        [0, 3],
        [0, 1],
    ];
    let frame_with_a_slit =
        vec![[0, 0], [3, 0], [3, 3], [0, 3], [0, 0], [1, 1], [1, 2], [2, 2], [2, 1], [1, 1]];
    let repeated_corner = vec![[0, 0], [4, 2], [4, 2], [0, 4], [1, 2], [0, 0]];
    for mut outline in [dart, u_with_straight_corners, frame_with_a_slit, repeated_corner] {
        for _ in 0..outline.len() {
            outline.rotate_left(1);
            assert_covered(&outline);
        }
    }
}

#[test]
fn random_stars_and_skylines_are_covered() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..60 {
        let count = rng.i32(5..150);
        let ray = |step| {
            let (sin, cos) = (TAU * f64::from(step) / f64::from(count)).sin_cos();
            let radius = f64::from(rng.i32(1000..9000));
            [(radius * cos) as i32, (radius * sin) as i32]
        };
        assert_covered(&(0..count).map(ray).collect::<Vec<_>>());

        let mut skyline = vec![[0, 0], [count, 0]];
        for x in (0..count).rev() {
            let height = rng.i32(1..4);
            skyline.extend([[x + 1, height], [x, height]]);
        }
        assert_covered(&skyline);
    }
}

#[test]
fn tangled_bent_and_extreme_outlines_keep_their_edges() {
    let mut rng = fastrand::Rng::with_seed(4);
    for scale in [1.0, 0.1, 1e-80, 1e-300, 1e50, 1e300] {
        for _ in 0..100 {
            let corners = 0..rng.usize(4..120);
            let point = |_| [(); 3].map(|()| f64::from(rng.i32(-4..4)) * scale);
            let model = polygon(corners.map(point).collect());
            let bytes = model.typed_ply("binary_little_endian", "double", "int", "int");
            assert_boundary_kept(&Mesh::from_bytes(&bytes).unwrap());
        }
    }
}

#[test]
fn a_face_past_the_corner_limit_is_refused() {
    let text = format!("v 0 0 0\nf{}\n", " 1".repeat(65_537));
    assert_refused(text, &["line 2:", "65537 corners", "limit"]);
}
