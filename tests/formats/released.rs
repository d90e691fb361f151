//! Files that released versions wrote. They must open for ever: never rewrite them, only add more.
//!
//! All are of the tetrahedron x/4 + y/2 + z < 1 moved to (10, -20, 30), which is black at that corner
//! and red, green and blue at its tips along x, y and z.

use voxvk::Voxels;

use crate::support::rig::{all_where, assert_voxels};

fn open(bytes: &[u8], dims: [u32; 3]) -> Voxels {
    let voxels = Voxels::read_from(bytes).unwrap();
    let grid = voxels.grid();
    assert_eq!((grid.dims(), grid.origin()), (dims, [10.0, -20.0, 30.0]));
    assert_eq!(grid.voxel_size(), 4.0 / f64::from(dims[0]));
    voxels
}

fn assert_solid(voxels: &Voxels) {
    let dims = voxels.grid().dims();
    let inside =
        all_where(dims, |[x, y, z]| (2 * x + 1) + 2 * (2 * y + 1) + 4 * (2 * z + 1) < 2 * dims[0]);
    assert_voxels(voxels, &inside, "the tetrahedron");
}

/// Each voxel's colour is that of a point within a voxel of its centre.
fn assert_colors(voxels: &Voxels, painted: usize) {
    let colors: Vec<_> =
        voxels.records().filter_map(|voxel| Some((voxel.index, voxel.color?))).collect();
    assert_eq!(colors.len(), painted);
    for (index, color) in colors {
        let place = [0, 1, 2].map(|axis| f64::from(color[axis]) / 255.0 * f64::from(32 >> axis));
        assert!(
            (0..3).all(|axis| (place[axis] - f64::from(index[axis]) - 0.5).abs() < 1.0),
            "{index:?}"
        );
    }
}

#[test]
fn version_1_without_attributes() {
    let voxels = open(include_bytes!("../files/v1-solid.svo"), [128, 70, 33]);
    assert_solid(&voxels);
    assert!(!voxels.has_colors() && !voxels.has_normals());
}

#[test]
fn version_1_with_attributes_on_exposed_voxels() {
    let voxels = open(include_bytes!("../files/v1-solid-attributes.svo"), [32, 19, 9]);
    assert_solid(&voxels);
    assert_colors(&voxels, 490);
    assert_eq!(
        [voxels.normal([5, 5, 0]), voxels.normal([0, 3, 3])],
        [Some([0.0, 0.0, -1.0]), Some([-1.0, 0.0, 0.0])]
    );
    assert_eq!(voxels.color([2, 2, 2]), None);
}

#[test]
fn version_1_with_colors_on_all_voxels() {
    let voxels = open(include_bytes!("../files/v1-thin-colors.svo"), [32, 19, 9]);
    assert_eq!((voxels.count(), voxels.has_normals()), (589, false));
    assert_colors(&voxels, 589);
}
