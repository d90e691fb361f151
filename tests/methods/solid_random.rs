//! Every solid variant on both devices against the reference, on seeded random input.

use std::ops::Range;

use fastrand::Rng;
use voxvk::{Fill, Mesh, Options};

use crate::support::rig::{Rig, assert_voxels, unit_grid};
use crate::support::{shapes, solid_reference};

fn check(rig: &mut Rig, mesh: &Mesh, options: &Options, seed: u64) -> u64 {
    let check_fill = |fill| {
        let voxels = rig.solid(mesh, options, fill);
        let expected = solid_reference::voxels(mesh, voxels.grid(), fill);
        assert_voxels(&voxels, &expected, &format!("seed {seed}, {fill}"));
        voxels.count()
    };
    [Fill::Parity, Fill::Nonzero].map(check_fill).iter().sum()
}

fn check_awkward_soups(mut rig: Rig, seeds: Range<u64>) {
    let mut set = 0;
    for seed in seeds {
        let mut rng = Rng::with_seed(seed);
        // One long axis, so that towers and blocks are crossed along each in turn.
        let mut dims = [rng.u32(1..24), rng.u32(1..24), rng.u32(1..24)];
        dims[seed as usize % 3] = rng.u32(1..200);
        let count = rng.usize(1..120);
        let mesh = shapes::mesh(&shapes::awkward_soup(&mut rng, dims, count));
        set += check(&mut rig, &mesh, &unit_grid(dims), seed);
    }
    assert!(set > 100_000, "the cases are nearly empty");
}

#[test]
fn soups_full_of_ties_equal_the_reference() {
    check_awkward_soups(Rig::new(), 0..90);
}

#[test]
fn soups_equal_the_reference_with_staging_and_tiny_limits() {
    check_awkward_soups(Rig::cramped(), 100..124);
}

#[test]
fn large_triangles_over_many_towers_equal_the_reference() {
    let mut rig = Rig::new();
    for seed in 0..3 {
        let dims = [200, 197, 70];
        let mesh = shapes::mesh(&shapes::awkward_soup(&mut Rng::with_seed(seed), dims, 30));
        assert!(check(&mut rig, &mesh, &unit_grid(dims), seed) > 0);
    }
}

#[test]
fn slivers_of_any_length_and_width_equal_the_reference() {
    let (mut rig, dims) = (Rig::new(), [140, 135, 30]);
    for seed in 0..4 {
        let mesh = shapes::mesh(&shapes::slivers(&mut Rng::with_seed(seed), dims, 200));
        assert!(check(&mut rig, &mesh, &unit_grid(dims), seed) > 1000);
    }
}

#[test]
fn many_layers_of_either_sign_are_counted() {
    let (mut rig, dims) = (Rig::new(), [20, 12, 40]);
    for seed in 0..10 {
        let mut rng = Rng::with_seed(seed);
        let mut soup = Vec::new();
        for _ in 0..8 {
            let low = dims.map(|dim| f64::from(rng.u32(..dim / 2)));
            let cuboid = shapes::cuboid(
                low,
                [0, 1, 2].map(|axis| low[axis] + f64::from(rng.u32(1..dims[axis]))),
            );
            // The two nearly cancel, so that a count that is off by one shows.
            let copies = rng.choice([1, 2, 7, 33, 130]).unwrap();
            soup.extend(cuboid.repeat(copies));
            let raised = shapes::moved(&cuboid, |[x, y, z]| [x, y, z + 2.0]);
            soup.extend(shapes::inside_out(&raised).repeat(copies - 1 + rng.usize(..3)));
        }
        assert!(check(&mut rig, &shapes::mesh(&soup), &unit_grid(dims), seed) > 100);
    }
}

#[test]
fn any_placement_of_a_closed_mesh_equals_the_reference() {
    let mut rig = Rig::new();
    let mut set = 0;
    for seed in 0..24 {
        let mut rng = Rng::with_seed(seed);
        let mesh = shapes::torus(rng.u32(3..30), rng.u32(3..12));
        let mut options = match seed % 3 {
            0 => Options::new().grid(rng.u32(5..50)),
            1 => Options::new().dims([rng.u32(5..90), rng.u32(5..40), rng.u32(5..90)]),
            _ => Options::new().voxel_size(0.06 + rng.f64() * 0.2),
        };
        if rng.bool() {
            let min = [0; 3].map(|_| -1.5 * rng.f64());
            options = options.bounds(min, min.map(|c| c + 0.5 + 2.0 * rng.f64()));
        }
        set += check(&mut rig, &mesh, &options.center(rng.bool()).pad(rng.u32(..3)), seed);
    }
    assert!(set > 10_000, "the cases are nearly empty");
}
