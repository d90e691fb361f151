//! Where each option puts the grid.

use voxvk::{ErrorKind, Fill, Options, Variant};

use crate::support::rig::{on_cpu, sorted};
use crate::support::shapes::{cuboid, mesh};

/// The grid for the box from (1, 2, 3) to (5, 4, 4).
fn placed(options: Options) -> ([u32; 3], [f64; 3], f64) {
    let grid = options.place(&mesh(&cuboid([1.0, 2.0, 3.0], [5.0, 4.0, 4.0]))).unwrap();
    (grid.dims(), grid.origin(), grid.voxel_size())
}

#[test]
fn each_option_places_the_grid_as_documented() {
    let (new, corner) = (Options::new, [1.0, 2.0, 3.0]);
    assert_eq!(placed(new()), ([256; 3], corner, 1.0 / 64.0));
    assert_eq!(placed(new().grid(8)), ([8; 3], corner, 0.5));
    assert_eq!(placed(new().dims([16, 4, 8])), ([16, 4, 8], corner, 0.5));
    assert_eq!(placed(new().voxel_size(0.75)), ([6, 3, 2], corner, 0.75));
    assert_eq!(placed(new().voxel_size(100.0)), ([1; 3], corner, 100.0));
    assert_eq!(placed(new().grid(8).center(true)), ([8; 3], [1.0, 1.0, 1.5], 0.5));
    assert_eq!(placed(new().grid(12).pad(2)), ([12; 3], [0.0, 1.0, 2.0], 0.5));
    assert_eq!(placed(new().grid(12).pad(2).center(true)), ([12; 3], [0.0, 0.0, 0.5], 0.5));
    assert_eq!(placed(new().voxel_size(0.5).pad(1)), ([10, 6, 4], [0.5, 1.5, 2.5], 0.5));
    assert_eq!(placed(new().voxel_size(3.0).center(true)), ([2, 1, 1], [0.0, 1.5, 2.0], 3.0));
    assert_eq!(placed(new().grid(4).bounds([-1.0; 3], [0.0, 1.0, 0.0])), ([4; 3], [-1.0; 3], 0.5));
}

#[test]
fn rounding_noise_adds_no_layer() {
    let dims = |max, size| {
        Options::new().voxel_size(size).place(&mesh(&cuboid([0.0; 3], max))).unwrap().dims()
    };
    assert_eq!(dims([1.5, 0.1 + 0.2, f64::from(0.3f32)], 0.1), [15, 3, 3]);
    assert_eq!(dims([1.501, 0.0, 1.1], 0.1), [16, 1, 11]);
    assert_eq!(dims([2.1, 6.9, 0.9], 0.3), [7, 23, 3]);
}

#[test]
fn padding_stays_free() {
    let voxels = on_cpu(&mesh(&cuboid([0.1; 3], [0.8; 3])), &Options::new().grid(13).pad(3));
    let list = sorted(&voxels);
    assert_eq!((list.len(), list[0], list[342]), (343, [3; 3], [9; 3]));
}

#[test]
fn vertices_that_no_face_uses_are_ignored() {
    let mut vertices = vec![[f64::NAN; 3], [1e300; 3]];
    vertices.extend(cuboid([0.0; 3], [1.0; 3]).as_flattened());
    let mesh = voxvk::Mesh::new(vertices, (0..12).map(|t| [2, 3, 4].map(|i| 3 * t + i)).collect());
    assert_eq!(on_cpu(&mesh.unwrap(), &Options::new().grid(5)).count(), 125);
}

#[test]
fn wrong_options_are_usage_errors() {
    let new = Options::new;
    for (options, keyword) in [
        (new().grid(0), "1 to 65536"),
        (new().dims([4, 65_537, 4]), "65537"),
        (new().voxel_size(0.0), "above 0"),
        (new().voxel_size(-1.0), "above 0"),
        (new().voxel_size(f64::NAN), "NaN"),
        (new().grid(8).pad(4), "pad"),
        (new().voxel_size(1.0).pad(u32::MAX), "pad"),
        (new().bounds([0.0; 3], [1.0, -1.0, 1.0]), "bounds"),
        (new().bounds([1.0; 3], [1.0; 3]), "bounds"),
        (new().bounds([0.0; 3], [f64::INFINITY; 3]), "bounds"),
        (new().variant(Variant::Naive).fill(Fill::Nonzero), "parity"),
        (new().variant(Variant::Indexed).grid(2049), "2048"),
    ] {
        let error = options.check().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Usage, "{error}");
        assert!(error.to_string().contains(keyword), "{error}");
    }
}

#[test]
fn meshes_that_allow_no_grid_are_refused() {
    let tiny_bounds = Options::new().bounds([0.0; 3], [1e-200; 3]);
    for (min, max, options, keyword) in [
        (1.0, 1.0, Options::new(), "one point"),
        (-1e308, 1e308, Options::new(), "range of 64-bit floats"),
        (0.0, 1e-320, Options::new(), "range of 64-bit floats"),
        (0.0, 1.0, Options::new().voxel_size(1e-5), "at least 1.52"),
        (0.0, 1.0, Options::new().voxel_size(1e-4).variant(Variant::Naive), "2048"),
        (0.0, 1e200, tiny_bounds, "from the grid"),
    ] {
        let outcome =
            voxvk::Voxelizer::default().voxelize(&mesh(&cuboid([min; 3], [max; 3])), &options);
        let error = outcome.unwrap_err();
        assert_ne!(error.kind(), ErrorKind::Usage, "{error}");
        assert!(error.to_string().contains(keyword), "{error}");
    }
}
