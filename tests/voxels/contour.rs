//! The smooth and the blocky mesh around voxels, and combining voxels.

use std::collections::HashMap;

use fastrand::Rng;
use glam::DVec3;
use voxvk::{Field, Format, Mesh, Options, SaveOptions, Voxels};

use crate::support::rig::{all_where, assert_voxels, bytes_of, oblique_grid, on_cpu};
use crate::support::shapes::{ball, corners, cuboid, mesh, volume_of};

/// How often each edge is run along, with equal positions merged. Each must be run back as often.
#[track_caller]
fn edge_counts(mesh: &Mesh) -> Vec<u32> {
    let mut counts = HashMap::<_, u32>::new();
    for [a, b, c] in
        corners(mesh).iter().map(|corners| corners.map(|point| point.map(f64::to_bits)))
    {
        assert!(a != b && b != c && c != a);
        [(a, b), (b, c), (c, a)].into_iter().for_each(|edge| *counts.entry(edge).or_default() += 1);
    }
    assert!(counts.iter().all(|(&(from, to), count)| counts.get(&(to, from)) == Some(count)));
    counts.into_values().collect()
}

fn noise(seed: u64, share: f64) -> Voxels {
    let (mut rng, header) =
        (Rng::with_seed(seed), "{'descr': '|b1', 'fortran_order': False, 'shape': (13, 18, 70)}\n");
    let head =
        [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat();
    let bytes: Vec<_> =
        head.into_iter().chain((0..13 * 18 * 70).map(|_| u8::from(rng.f64() < share))).collect();
    Voxels::read_from(&bytes[..]).unwrap()
}

#[test]
fn any_voxels_give_closed_meshes() {
    for (seed, share) in [(1, 0.1), (2, 0.5), (3, 0.97), (4, 1.0)] {
        let voxels = noise(seed, share);
        let smooth = voxels.smooth_mesh().unwrap();
        assert!(edge_counts(&smooth).iter().all(|&count| count == 1) && volume_of(&smooth) > 0.0);
        let blocky = Mesh::from_bytes(&bytes_of(&voxels, Format::Stl)).unwrap();
        assert!(edge_counts(&blocky).iter().all(|&count| count <= 2));
        assert!((volume_of(&blocky) - voxels.volume()).abs() < 1e-6);
    }
    assert!(noise(0, 0.0).smooth_mesh().is_err());
}

#[test]
fn each_file_has_the_true_surface_on_any_grid() {
    let (middle, folder) = (DVec3::new(0.03, -0.02, 0.05), tempfile::tempdir().unwrap());
    let sphere = ball(middle.into(), 1.0, 200);
    let (distance, oblique) =
        (Options::new().field(Field::Distance).band(2.0), Options::new().like(oblique_grid(1.0)));
    let cases = [
        (distance.clone().grid(50), "stl", 0.01),
        (distance.like(oblique_grid(1.0)), "glb", 0.05),
        (oblique.field(Field::Fraction), "obj", 0.3),
        (Options::new().grid(50), "ply", 0.15),
    ];
    for (options, extension, most_median) in cases {
        let (voxels, path) =
            (on_cpu(&sphere, &options), folder.path().join(format!("a.{extension}")));
        voxels.save_with([&path], &SaveOptions::new().smooth(true)).unwrap();
        let smooth = Mesh::read(&path).unwrap();
        assert!(edge_counts(&smooth).iter().all(|&count| count == 1));
        assert!((volume_of(&smooth) / volume_of(&sphere) - 1.0).abs() < 0.01, "{extension}");
        let error = |&vertex: &[f64; 3]| {
            (middle.distance(vertex.into()) - 1.0).abs() / voxels.grid().voxel_size()
        };
        let mut errors: Vec<_> = smooth.vertices().iter().map(error).collect();
        errors.sort_by(f64::total_cmp);
        assert!(
            errors[errors.len() / 2] < most_median,
            "{extension}: {}",
            errors[errors.len() / 2]
        );
    }
}

#[test]
fn faces_on_the_grids_border_stay_there_and_far_ones_need_wide_numbers() {
    let (options, folder) =
        (Options::new().grid(20).field(Field::Distance), tempfile::tempdir().unwrap());
    let smooth = on_cpu(&mesh(&cuboid([0.0; 3], [20.0; 3])), &options).smooth_mesh().unwrap();
    assert_eq!(smooth.bounds(), [[0.0; 3], [20.0; 3]]);
    let far = on_cpu(&mesh(&cuboid([1e7; 3], [1e7 + 20.0; 3])), &options);
    let save =
        |name: &str| far.save_with([folder.path().join(name)], &SaveOptions::new().smooth(true));
    assert!(save("a.stl").unwrap_err().to_string().contains(".ply") && save("a.ply").is_ok());
    assert!(far.write_to(Vec::new(), Format::Stl).is_err());
}

#[test]
fn combining_gives_each_voxel_its_truth_table() {
    for (a, b) in [
        (noise(1, 0.5), noise(2, 0.99)),
        (noise(3, 1.0), noise(4, 0.01)),
        (noise(5, 0.0), noise(6, 0.3)),
    ] {
        let expect =
            |keep: fn(bool, bool) -> bool| all_where([13, 18, 70], |at| keep(a.get(at), b.get(at)));
        assert_voxels(&a.union(&b).unwrap(), &expect(|a, b| a || b), "union");
        assert_voxels(&a.intersect(&b).unwrap(), &expect(|a, b| a && b), "intersect");
        let rest = a.subtract(&b).unwrap();
        assert_voxels(&rest, &expect(|a, b| a && !b), "subtract");
        assert_eq!(rest.union(&a.intersect(&b).unwrap()).unwrap(), a);
    }
    assert!(
        noise(1, 0.5).union(&on_cpu(&ball([0.0; 3], 1.0, 8), &Options::new().grid(4))).is_err()
    );
}

#[test]
fn a_plate_one_voxel_thick_keeps_its_thickness() {
    for (low, high) in [(3.4, 4.3), (2.8, 3.55), (0.0, 0.6)] {
        let plate = mesh(&cuboid([0.0, 0.0, low], [90.0, 90.0, high]));
        let options = Options::new().voxel_size(1.0).bounds([0.0; 3], [90.0, 90.0, 8.0]);
        let smooth =
            on_cpu(&plate, &options.field(Field::Distance).band(2.0)).smooth_mesh().unwrap();
        assert!((volume_of(&smooth) / volume_of(&plate) - 1.0).abs() < 0.02, "{low} to {high}");
    }
}
