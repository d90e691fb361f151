//! Surfaces whose voxels, or whose topology, are known without a program.

use std::collections::HashSet;

use fastrand::Rng;
use voxvk::{ErrorKind, Mesh, Mode, Options, Variant, Voxels};

use crate::support::rig::{Rig, all_where, assert_voxels, on_cpu, unit_grid};
use crate::support::shapes::{self, cuboid, mesh};

#[test]
fn all_six_sides_of_a_grid_aligned_cube_are_present() {
    let (mut rig, cube) = (Rig::new(), mesh(&cuboid([-0.3; 3], [0.4; 3])));
    for side in [1, 2, 8, 50] {
        let shell = all_where([side; 3], |voxel| voxel.contains(&0) || voxel.contains(&(side - 1)));
        for mode in [Mode::Conservative, Mode::Thin] {
            for (variant, voxels) in rig.each_variant(&cube, &Options::new().grid(side), mode) {
                assert_voxels(&voxels, &shell, &format!("{variant}, {mode}, {side}"));
            }
        }
    }
}

#[test]
fn a_flat_square_is_one_layer() {
    let mut rig = Rig::new();
    for axis in 0..3 {
        let corner = |u: f64, v: f64| std::array::from_fn(|a| [7.0, u, v][(a + 3 - axis) % 3]);
        let [a, b, c, d] = [corner(0.0, 0.0), corner(1.0, 0.0), corner(1.0, 1.0), corner(0.0, 1.0)];
        let layer = all_where([70; 3], |voxel| voxel[axis] == 0);
        for mode in [Mode::Conservative, Mode::Thin, Mode::Filled] {
            for (variant, voxels) in
                rig.each_variant(&mesh(&[[a, b, c], [a, c, d]]), &Options::new().grid(70), mode)
            {
                assert_voxels(&voxels, &layer, &format!("{variant}, {mode}, axis {axis}"));
            }
        }
    }
}

#[test]
fn a_wide_triangle_across_a_2048_grid_has_the_known_count() {
    // Columns with x + y ≤ 2048 touch it; those with x + y < 2048 pass the thin test.
    let flat = mesh(&[[[0.0, 0.0, 3.3], [2048.0, 0.0, 3.3], [0.0, 2048.0, 3.3]]]);
    let mut rig = Rig::new();
    let mut count = |mode| rig.surface(&flat, &unit_grid([2048, 2048, 8]), mode).count();
    assert_eq!(count(Mode::Thin), 2048 * 2049 / 2);
    assert_eq!(count(Mode::Conservative), 2048 * 2049 / 2 + 2047);
}

#[test]
fn a_surface_is_found_however_far_its_corners_are() {
    let (mut rig, dims) = (Rig::new(), [70, 3, 70]);
    for far in [1e3, 131_000.0, 132_000.0, 1e9, 2f64.powi(100), 2f64.powi(1000)] {
        // The plane z = x.
        let slope = mesh(&[[[-far, -far, -far], [far, -far, far], [0.0, far, 0.0]]]);
        for (mode, width) in [(Mode::Conservative, 1), (Mode::Thin, 0)] {
            let expected = all_where(dims, |[x, _, z]| x.abs_diff(z) <= width);
            assert_voxels(
                &rig.surface(&slope, &unit_grid(dims), mode),
                &expected,
                &format!("{far}"),
            );
        }
    }
}

#[test]
fn the_largest_grid_is_reached_along_each_axis() {
    let mut rig = Rig::new();
    for (axis, reach) in (0..3).flat_map(|axis| [(axis, 2), (axis, 20)]) {
        let (mut dims, mut from, mut to) = ([3; 3], [1.5; 3], [1.5; 3]);
        (dims[axis], from[axis], to[axis]) = (65_536, 65_536.5 - f64::from(reach), 65_536.0);
        let options = unit_grid(dims).mode(Mode::Conservative);
        let voxels = rig.agree(&mesh(&[[from, to, to]]), &options, &[Variant::Fast]);
        let expected = all_where(dims, |v| {
            (0..3).all(|a| if a == axis { v[a] >= 65_536 - reach } else { v[a] == 1 })
        });
        assert_voxels(&voxels, &expected, "far end");
    }
}

/// The unset voxels that paths from the grid's corner reach, by steps along up to `axes` axes.
pub fn flood(voxels: &Voxels, axes: usize) -> HashSet<[u32; 3]> {
    let steps = all_where([3; 3], |step| step.iter().filter(|&&c| c != 1).count() <= axes);
    let (dims, mut reached, mut pending) = (voxels.grid().dims(), HashSet::new(), vec![[0u32; 3]]);
    while let Some(voxel) = pending.pop() {
        if (0..3).all(|a| voxel[a] < dims[a]) && !reached.contains(&voxel) && !voxels.get(voxel) {
            reached.insert(voxel);
            pending.extend(
                steps.iter().map(|step| [0, 1, 2].map(|a| (voxel[a] + step[a]).wrapping_sub(1))),
            );
        }
    }
    reached
}

fn closed_meshes() -> Vec<Mesh> {
    let mut meshes = vec![shapes::torus(5, 4), shapes::torus(17, 9), shapes::torus(150, 60)];
    meshes.extend(
        [shapes::octahedron([0.0; 3], 1.0), cuboid([0.0; 3], [4.0, 3.0, 2.0])].map(|s| mesh(&s)),
    );
    let mut rng = Rng::with_seed(5);
    for round in 0..10 {
        let rows =
            [0, 1, 2].map(|i| [0, 1, 2].map(|j| f64::from(i == j) + 0.9 * (rng.f64() - 0.5)));
        let shear = |p: [f64; 3]| rows.map(|row| row[0] * p[0] + row[1] * p[1] + row[2] * p[2]);
        meshes.push(mesh(&shapes::moved(&shapes::corners(&meshes[round % 5]), shear)));
    }
    meshes
}

#[test]
fn no_path_leads_through_a_closed_surface() {
    let mut rig = Rig::new();
    for (case, mesh) in closed_meshes().iter().enumerate() {
        let options = Options::new().grid(40 + case as u32 % 2).pad(2);
        let solid = on_cpu(mesh, &options);
        for (mode, axes) in [(Mode::Thin, 1), (Mode::Conservative, 3)] {
            let mut surfaces = rig.each_variant(mesh, &options, mode);
            surfaces.dedup_by(|a, b| a.1 == b.1);
            for (variant, surface) in surfaces {
                // An approximate surface may lie a voxel inside the true one.
                let deep = |v: &[u32; 3]| {
                    let margin = u32::from(!variant.is_exact());
                    let mut around = all_where([2 * margin + 1; 3], |_| true).into_iter();
                    around.all(|step| solid.get([0, 1, 2].map(|a| v[a] + step[a] - margin)))
                };
                let outside = flood(&surface, axes);
                let core: Vec<_> = solid.iter().filter(|v| !surface.get(*v) && deep(v)).collect();
                assert!(!core.is_empty() && outside.len() > 10_000, "case {case} shows nothing");
                assert!(
                    !core.iter().any(|v| outside.contains(v)),
                    "case {case}: {variant} {mode} leaks"
                );
            }
        }
    }
}

#[test]
fn the_flood_finds_diagonal_gaps_in_a_thin_surface() {
    let options = Options::new().grid(40).pad(2).mode(Mode::Thin);
    let thin = on_cpu(&mesh(&shapes::octahedron([0.0; 3], 1.0)), &options);
    assert!(flood(&thin, 3).contains(&[20; 3]) && !flood(&thin, 1).contains(&[20; 3]));
}

#[test]
fn a_mode_that_a_variant_lacks_is_a_usage_error_that_lists_what_works() {
    for &variant in Variant::ALL {
        for &mode in Mode::ALL.iter().filter(|mode| !variant.modes().contains(mode)) {
            let error = Options::new().variant(variant).mode(mode).check().unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Usage);
            let message = error.to_string();
            assert!(
                message.contains(variant.modes()[0].name()) && message.contains("fast"),
                "{message}"
            );
        }
    }
    assert_eq!(Variant::Naive.modes(), [Mode::Solid]);
}
