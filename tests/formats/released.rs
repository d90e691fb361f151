//! Files that released versions wrote. They must open for ever: never rewrite them, only add more.
//!
//! All are of the tetrahedron x/4 + y/2 + z < 1 moved to (10, -20, 30), which is black at that corner
//! and red, green and blue at its tips along x, y and z. A second label is its corner, half as large.

use voxvk::{Field, MeshSpace, Voxels};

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

#[test]
fn version_1_with_labels_on_a_mirrored_grid() {
    let voxels = Voxels::read_from(&include_bytes!("../files/v1-mirrored-labels.svo")[..]).unwrap();
    let grid = voxels.grid();
    assert_eq!(grid.steps(), [[0.0, 0.125, 0.0], [0.125, 0.0, 0.0], [0.0, 0.0, 0.25]]);
    assert_eq!((grid.origin(), grid.space()), ([10.0, -20.0, 30.0], Some(MeshSpace::Ras)));
    assert_eq!(voxels.label_names(), ["whole", "corner"]);
    for voxel @ [y, x, z] in all_where([16, 32, 4], |_| true) {
        let sum = (2 * x + 1) + 2 * (2 * y + 1) + 8 * (2 * z + 1);
        assert_eq!(voxels.value(voxel), f32::from(u8::from(sum < 64) + u8::from(sum < 32)));
    }
}

#[test]
fn version_1_with_fractions() {
    let voxels = open(include_bytes!("../files/v1-fractions.svo"), [32, 19, 9]);
    assert!((voxels.volume() - 4.0 / 3.0).abs() < 1e-6);
    assert!((voxels.value([31, 0, 0]) - 1.0 / 48.0).abs() < 1e-6);
}

#[test]
fn version_1_with_distances_in_a_band_and_dense() {
    let banded = open(include_bytes!("../files/v1-distance-band.svo"), [32, 19, 9]);
    assert_solid(&banded);
    assert_eq!((banded.band(), banded.value([31, 18, 8])), (Some(0.1875), 0.1875));
    assert!((banded.value([3, 3, 0]) + 0.0625).abs() < 1e-5);
    let dense = open(include_bytes!("../files/v1-unsigned-dense.svo"), [8, 5, 3]);
    assert_eq!((dense.field(), dense.band()), (Some(Field::Unsigned), None));
    assert!((dense.value([0, 0, 2]) - 0.4375 / 1.3125f32.sqrt()).abs() < 1e-5);
}
