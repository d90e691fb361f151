//! Jobs that are large in one way or another.

use fastrand::Rng;
use voxvk::{Fill, Options, Variant};

use crate::support::rig::{Rig, assert_voxels, on_cpu, unit_grid};
use crate::support::shapes::{self, cuboid, mesh};
use crate::support::solid_reference;

#[test]
fn twelve_huge_triangles_fill_a_2048_grid() {
    let slab = mesh(&cuboid([1.0; 3], [2047.0, 2047.0, 33.0]));
    let voxels = Rig::new().solid(&slab, &unit_grid([2048, 2048, 34]), Fill::Parity);
    assert_eq!(voxels.count(), 2046 * 2046 * 32);
}

#[test]
fn a_hundred_thousand_triangles_in_one_tile_all_count() {
    let mut rng = Rng::with_seed(1);
    let mut point = || [rng.f64() * 4.0, rng.f64() * 4.0, rng.f64() * 90.0];
    let soup: Vec<_> = (0..100_000).map(|_| [point(), point(), point()]).collect();
    let (mut rig, mesh) = (Rig::new(), mesh(&soup));
    for fill in [Fill::Parity, Fill::Nonzero] {
        let voxels = rig.solid(&mesh, &unit_grid([4, 4, 90]), fill);
        assert!(voxels.count() > 500);
        assert_voxels(&voxels, &solid_reference::voxels(&mesh, voxels.grid(), fill), "crowd");
    }
}

#[test]
fn a_fine_mesh_is_split_under_tiny_limits() {
    // More vertices than one buffer takes, in triangles both tiny and not.
    let (mut rig, torus) = (Rig::cramped(), shapes::torus(200, 80));
    assert!(rig.solid(&torus, &Options::new().grid(200), Fill::Parity).count() > 900_000);

    let done = rig.0.voxelize(&torus, &Options::new().grid(200)).unwrap();
    assert!(done.report.buffers().all(|(_, bytes)| bytes <= 1 << 17));
    assert!(done.report.buffers().any(|(name, _)| name.contains("staging")));
}

#[test]
fn a_tower_with_more_crossings_than_a_buffer_holds_is_filled_in_batches() {
    let shells = (0..40).map(|n| shapes::octahedron([40.0; 3], 20.0 + f64::from(n)));
    let nested = mesh(&shells.collect::<Vec<_>>().concat());
    for fill in [Fill::Parity, Fill::Nonzero] {
        let options = unit_grid([80; 3]).fill(fill);
        assert!(Rig::cramped().agree(&nested, &options, &[Variant::Fast]).count() > 50_000);
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let (torus, options) = (shapes::torus(300, 100), Options::new().grid(300));
    let [one, seven] = [1, 7].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| on_cpu(&torus, &options))
    });
    assert_eq!(one, seven);
}
