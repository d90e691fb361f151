//! Every exact surface variant on both devices against the references.

use std::ops::Range;

use fastrand::Rng;
use voxvk::{Fill, Mesh, Mode, Options};

use crate::support::rig::{Rig, assert_voxels, unit_grid};
use crate::support::shapes::{self, mesh};
use crate::support::{solid_reference, surface_reference};

fn check(rig: &mut Rig, mesh: &Mesh, options: &Options, case: &str) -> u64 {
    let check_mode = |mode| {
        let voxels = rig.surface(mesh, options, mode);
        let expected = surface_reference::voxels(mesh, voxels.grid(), mode);
        assert_voxels(&voxels, &expected, &format!("{case}, {mode}"));
        voxels.count()
    };
    [Mode::Conservative, Mode::Thin].map(check_mode).iter().sum()
}

fn check_awkward_soups(mut rig: Rig, seeds: Range<u64>) {
    let (mut set, cases) = (0, seeds.end - seeds.start);
    for seed in seeds {
        let mut rng = Rng::with_seed(seed);
        let mut dims = [rng.u32(1..20), rng.u32(1..20), rng.u32(1..20)];
        dims[seed as usize % 3] = rng.u32(1..150);
        // Few triangles, or one would hide what another gets wrong.
        let count = rng.usize(1..16);
        let soup = shapes::awkward_soup(&mut rng, dims, count);
        set += check(&mut rig, &mesh(&soup), &unit_grid(dims), &format!("seed {seed}"));
    }
    assert!(set > 85 * cases, "{cases} cases have only {set} voxels");
}

#[test]
fn soups_full_of_ties_equal_the_reference() {
    check_awkward_soups(Rig::new(), 0..120);
}

#[test]
fn soups_equal_the_reference_with_staging_and_tiny_limits() {
    check_awkward_soups(Rig::cramped(), 200..240);
}

#[test]
fn many_small_triangles_apart_from_each_other_equal_the_reference() {
    let (mut rig, mut rng, dims) = (Rig::new(), Rng::with_seed(3), [135, 135, 70]);
    for size in [0.3, 0.9, 1.6, 3.0] {
        let triangle = |_| {
            let anchor =
                dims.map(|dim| f64::from(rng.u32(..=dim)) + rng.choice([0.0, 0.5]).unwrap());
            [0; 3].map(|_| {
                anchor.map(|c| shapes::on_a_tie(c + (2.0 * rng.f64() - 1.0) * size, &mut rng))
            })
        };
        let soup: Vec<_> = (0..1500).map(triangle).collect();
        assert!(check(&mut rig, &mesh(&soup), &unit_grid(dims), &format!("size {size}")) > 3000);
    }
}

#[test]
fn triangles_in_grid_planes_and_on_the_outer_faces_equal_the_reference() {
    let (mut rig, mut rng) = (Rig::new(), Rng::with_seed(4));
    for (axis, plane) in (0..3).flat_map(|axis| [0.0, 4.0, 9.0].map(|plane| (axis, plane))) {
        let mut triangle =
            [0; 3].map(|_| [0; 3].map(|_| shapes::on_a_tie(rng.f64() * 13.0 - 2.0, &mut rng)));
        triangle.iter_mut().for_each(|corner| corner[axis] = plane);
        assert!(check(&mut rig, &mesh(&[triangle]), &unit_grid([9; 3]), "in a plane") > 0);
    }
}

#[test]
fn slivers_of_any_length_and_width_equal_the_reference() {
    let (mut rig, dims) = (Rig::new(), [140, 75, 135]);
    for seed in 0..8 {
        let soup = shapes::slivers(&mut Rng::with_seed(seed), dims, 40);
        assert!(check(&mut rig, &mesh(&soup), &unit_grid(dims), &format!("seed {seed}")) > 1000);
    }
}

#[test]
fn one_triangle_across_a_2048_grid_equals_the_reference() {
    let sliver = [[0.0, 0.3, 2048.0], [2048.0, 2047.6, 0.0], [2010.2, 2048.0, 31.0]];
    assert!(check(&mut Rig::new(), &mesh(&[sliver]), &unit_grid([2048; 3]), "sliver") > 100_000);
}

#[test]
fn filled_is_the_union_of_solid_and_conservative() {
    let mut rig = Rig::new();
    for seed in 0..12 {
        let mut rng = Rng::with_seed(seed);
        let dims = if seed < 2 { [130, 70, 200] } else { [0; 3].map(|_| rng.u32(1..40)) };
        let mut soup = shapes::awkward_soup(&mut rng, dims, 4);
        soup.extend(shapes::cuboid([-0.5; 3], [128.2, 64.0, 130.0]).iter().filter(|_| seed < 2));
        let (mesh, fill) = (mesh(&soup), [Fill::Nonzero, Fill::Parity][seed as usize % 2]);
        let voxels = rig.surface(&mesh, &unit_grid(dims).fill(fill), Mode::Filled);
        let mut expected = solid_reference::voxels(&mesh, voxels.grid(), fill);
        expected.extend(surface_reference::voxels(&mesh, voxels.grid(), Mode::Conservative));
        expected.sort_unstable();
        expected.dedup();
        assert_voxels(&voxels, &expected, &format!("seed {seed}"));
    }
}
