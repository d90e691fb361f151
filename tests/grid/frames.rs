//! Voxels that are no plain cubes.

use glam::{DMat3, DVec3};
use voxvk::{
    Device, ErrorKind, Fill, Format, Grid, Mesh, MeshSpace, Mode, Options, Voxelizer, Voxels,
};

use crate::support::rig::{
    Rig, all_where, assert_voxels, bytes_of, oblique_grid, on_cpu, sorted, unit_grid,
};
use crate::support::shapes::{corners, cuboid, mesh, moved, torus};

fn warnings(mesh: &Mesh, options: &Options) -> String {
    let report = Voxelizer::new(Device::Cpu).voxelize(mesh, options).unwrap().report;
    report.warnings().collect()
}

#[test]
fn every_method_voxelizes_the_mesh_as_moved_into_index_space() {
    let (ring, grid, mut rig) = (torus(24, 12), oblique_grid(1.0), Rig::new());
    let to_index = DMat3::from_cols_array_2d(&grid.steps()).inverse();
    let in_index = moved(&corners(&ring), |point| {
        (to_index * (DVec3::from(point) - DVec3::from(grid.origin()))).into()
    });
    let (options, plain) = (Options::new().like(grid), unit_grid(grid.dims()));
    for fill in [Fill::Auto, Fill::Nonzero] {
        let expected = sorted(&on_cpu(&mesh(&in_index), &plain.clone().fill(fill)));
        assert!(expected.len() > 1000);
        assert_voxels(&rig.solid(&ring, &options, fill), &expected, "solid");
    }
    for mode in [Mode::Conservative, Mode::Thin] {
        let expected = sorted(&on_cpu(&mesh(&in_index), &plain.clone().mode(mode)));
        assert_voxels(&rig.surface(&ring, &options, mode), &expected, mode.name());
    }
    assert_eq!(warnings(&ring, &options), "");
}

#[test]
fn points_and_normals_are_the_meshs_on_any_grid() {
    let (grid, half) = (oblique_grid(1.0), [0.9003, 0.6011, 0.7027]);
    let voxels =
        on_cpu(&mesh(&cuboid(half.map(|c| -c), half)), &Options::new().like(grid).normals(true));
    let depth = |voxel| DVec3::from(half) - DVec3::from(grid.center_of(voxel)).abs();
    for voxel in all_where(grid.dims(), |voxel| depth(voxel).min_element().abs() > 1e-3) {
        assert_eq!(voxels.contains(grid.center_of(voxel)), depth(voxel).min_element() > 0.0);
        assert_eq!(grid.index_of(grid.center_of(voxel)), Some(voxel));
    }
    for voxel in voxels.records_with_attributes() {
        let axis = depth(voxel.index).min_position();
        let outward = grid.center_of(voxel.index)[axis].signum() as f32;
        assert_eq!(voxel.normal.unwrap()[axis], outward, "{voxel:?}");
    }
}

#[test]
fn sizes_for_each_axis_and_stretching_place_the_box() {
    let brick = mesh(&cuboid([1.0, 2.0, 3.0], [8.0, 5.5, 33.0]));
    let place =
        |options: Options| options.place(&brick).map(|it| (it.dims(), it.origin(), it.spacing()));
    let sized = place(Options::new().spacing([0.5, 0.25, 4.0]).pad(1)).unwrap();
    assert_eq!(sized, ([16, 16, 10], [0.5, 1.75, -1.0], [0.5, 0.25, 4.0]));
    let stretched = place(Options::new().dims([16, 9, 12]).stretch(true).pad(1)).unwrap();
    assert_eq!(stretched, ([16, 9, 12], [0.5, 1.5, 0.0], [0.5, 0.5, 3.0]));
    assert_eq!(on_cpu(&brick, &Options::new().dims([5, 7, 3]).stretch(true)).count(), 105);
    let like = Options::new().like(oblique_grid(1.0));
    let wrong = [
        Options::new().spacing([1.0, 0.0, 1.0]),
        Options::new().voxel_size(1.0).stretch(true),
        like.pad(1),
    ];
    for options in wrong {
        assert_eq!(place(options).unwrap_err().kind(), ErrorKind::Usage);
    }
    let flat = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0]];
    assert!(Grid::from_steps([1; 3], [0.0; 3], flat).is_err());
}

#[test]
fn bounds_of_another_shape_than_the_dims_are_pointed_out() {
    let brick = mesh(&cuboid([5.0; 3], [80.0; 3]));
    let scan = Options::new().bounds([0.0; 3], [89.6, 89.6, 120.0]);
    assert!(
        warnings(&brick, &scan.clone().dims([128, 128, 40]))
            .contains("0.7 × 0.7 × 3, try --stretch")
    );
    for fine in [
        scan.clone().dims([128, 128, 40]).stretch(true),
        scan.clone().grid(64),
        scan.dims([30, 30, 40]),
    ] {
        assert_eq!(warnings(&brick, &fine), "");
    }
}

#[test]
fn a_mesh_in_the_other_space_is_pointed_out() {
    let steps = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 2.0]];
    let scan = Options::new()
        .like(Grid::of_scan([20; 3], [10.5, 20.5, 1.0], steps, MeshSpace::Ras).unwrap());
    let [ras, lps] = [
        cuboid([12.0, 22.0, 2.0], [20.0, 29.0, 20.0]),
        cuboid([-20.0, -29.0, 2.0], [-12.0, -22.0, 20.0]),
    ]
    .map(|soup| mesh(&soup));
    let as_ras = scan.clone().mesh_space(MeshSpace::Ras);
    assert!(warnings(&ras, &scan).contains("would hit it as RAS; try --mesh-space ras"));
    assert!(warnings(&lps, &as_ras).contains("try --mesh-space lps"));
    assert_eq!([warnings(&ras, &as_ras), warnings(&lps, &scan)], ["", ""]);
    let cut_off = mesh(&cuboid([25.0, 22.0, 2.0], [90.0, 29.0, 20.0]));
    assert!(warnings(&cut_off, &as_ras).contains("of the mesh is within the image; check"));
    let both = Voxelizer::new(Device::Cpu).labels([&lps, &ras], &scan).unwrap().report;
    assert!(both.warnings().any(|text| text.starts_with("label 2") && text.contains("as RAS")));
    let [a, b] = [on_cpu(&ras, &as_ras), on_cpu(&lps, &scan)];
    assert_eq!((a.count(), a.compare(&b).unwrap().jaccard_distance()), (8 * 7 * 9, 0.0));
}

#[test]
fn an_svo_keeps_any_grid_also_through_the_disk() {
    let (ring, folder) = (torus(24, 12), tempfile::tempdir().unwrap());
    let (path, plain) = (folder.path().join("a.svo"), Options::new().grid(20));
    for options in [
        Options::new().like(oblique_grid(1.0)),
        plain.clone().stretch(true),
        plain.clone().mesh_space(MeshSpace::Ras),
    ] {
        let voxels = on_cpu(&ring, &options);
        Voxelizer::new(Device::Cpu).voxelize_to_svo(&ring, &options, &path).unwrap();
        assert!(std::fs::read(&path).unwrap() == bytes_of(&voxels, Format::Svo));
        let loaded = Voxels::load(&path).unwrap();
        assert_eq!((&loaded, loaded.grid().space()), (&voxels, voxels.grid().space()));
        assert_eq!(&Grid::read(&path).unwrap(), voxels.grid());
    }
    let like_plain = Options::new().like(plain.place(&ring).unwrap()).mesh_space(MeshSpace::Lps);
    let [a, b] = [plain, like_plain].map(|options| bytes_of(&on_cpu(&ring, &options), Format::Svo));
    assert!(a == b);
}
