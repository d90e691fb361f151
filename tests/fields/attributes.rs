//! Colours and normals.

use glam::DVec3;
use voxvk::{Device, Format, Mesh, Mode, Options, Variant, Voxelizer, Voxels};

use crate::support::rig::{Rig, on_cpu, unit_grid};
use crate::support::shapes::{self, cuboid, mesh};

fn both(options: Options) -> Options {
    options.colors(true).normals(true)
}

fn painted_ring() -> Mesh {
    let ring = shapes::torus(24, 10);
    let mut rng = fastrand::Rng::with_seed(1);
    let colors = ring.triangles().iter().map(|_| [0; 3].map(|_| rng.u8(..))).collect();
    ring.with_face_colors(colors).unwrap()
}

/// By trying a fine grid of points on the triangle.
fn distance_to(triangle: [[f64; 3]; 3], point: DVec3) -> f64 {
    let [a, b, c] = triangle.map(DVec3::from);
    let steps =
        (0..=30).flat_map(|u| (0..=30 - u).map(move |v| [u, v].map(|n| f64::from(n) / 30.0)));
    steps.map(|[u, v]| (a + (b - a) * u + (c - a) * v).distance(point)).fold(f64::MAX, f64::min)
}

#[test]
fn each_voxel_has_the_colour_of_a_nearest_face() {
    let ring = shapes::torus(12, 6);
    let numbered =
        ring.clone().with_face_colors((0..144).map(|face| [face, 0, 0]).collect()).unwrap();
    let (voxels, faces) =
        (on_cpu(&numbered, &Options::new().grid(20).colors(true)), shapes::corners(&ring));
    let painted: Vec<_> =
        voxels.records().filter_map(|voxel| Some((voxel.index, voxel.color?))).collect();
    for &(index, [face, ..]) in &painted {
        let centre = voxels.grid().center_of(index).into();
        let least = faces.iter().map(|&face| distance_to(face, centre)).fold(f64::MAX, f64::min);
        assert!(distance_to(faces[usize::from(face)], centre) < least + 0.012, "{index:?}");
    }
    assert!(painted.len() > 300);
}

#[test]
fn vertex_colours_are_interpolated_and_clamped_to_the_triangle() {
    let triangle = mesh(&[[[0.5, 0.5, 0.7], [10.5, 0.5, 0.7], [0.5, 10.5, 0.7]]]);
    let triangle = triangle.with_vertex_colors(vec![[0, 0, 0], [250, 0, 0], [0, 250, 0]]).unwrap();
    let voxels = on_cpu(&triangle, &unit_grid([12; 3]).mode(Mode::Conservative).colors(true));
    let expected = [
        ([0, 0, 0], [0, 0, 0]),
        ([10, 0, 0], [250, 0, 0]),
        ([2, 3, 0], [50, 75, 0]),
        ([6, 5, 0], [138, 113, 0]),
    ];
    for (index, color) in expected {
        let found = voxels.color(index).unwrap();
        assert!(
            (0..3).all(|channel| found[channel].abs_diff(color[channel]) <= 1),
            "{index:?}: {found:?}"
        );
    }
    assert_eq!((voxels.color([9, 9, 0]), voxels.normal([0; 3])), (None, None));
}

#[test]
fn surfaces_are_painted_whole_and_solids_where_exposed() {
    for &mode in Mode::ALL {
        let voxels = on_cpu(&painted_ring(), &both(Options::new().dims([90, 70, 50]).mode(mode)));
        let is_solid = matches!(mode, Mode::Solid | Mode::Filled);
        for voxel in voxels.records() {
            let is_open = |axis: usize, step: i32| {
                let mut beside = voxel.index;
                beside[axis] = beside[axis].wrapping_add_signed(step);
                !voxels.get(beside)
            };
            let carries = !is_solid || (0..3).any(|axis| is_open(axis, -1) || is_open(axis, 1));
            assert_eq!(
                (voxel.color.is_some(), voxel.normal.is_some()),
                (carries, carries),
                "{mode}"
            );
            assert_eq!(
                (voxels.color(voxel.index), voxels.normal(voxel.index)),
                (voxel.color, voxel.normal)
            );
        }
    }
}

#[test]
fn normals_are_smooth_on_a_curve_and_flat_on_a_box() {
    let block = on_cpu(&mesh(&cuboid([0.0; 3], [128.0; 3])), &unit_grid([128; 3]).normals(true));
    assert_eq!(block.normal([1, 2, 0]), Some([0.0, 0.0, -1.0]));
    assert_eq!(block.normal([127, 126, 60]), Some([1.0, 0.0, 0.0]));
    assert_eq!(
        block.records().filter(|voxel| voxel.normal.is_some()).count(),
        128usize.pow(3) - 126usize.pow(3)
    );

    // Faces are 22.5° apart around the tube, so flat normals would be up to 11° off.
    let ring = on_cpu(
        &mesh(&shapes::corners(&shapes::torus(48, 16))),
        &Options::new().grid(100).normals(true),
    );
    let (sin, cos) = (std::f64::consts::PI / 7.0).sin_cos();
    let axis = DVec3::new(0.0, -sin, cos);
    for (index, normal) in ring.records().filter_map(|voxel| Some((voxel.index, voxel.normal?))) {
        let centre = DVec3::from(ring.grid().center_of(index));
        let outward = centre - centre.reject_from(axis).normalize();
        assert!(
            outward.angle_between(glam::Vec3::from(normal).as_dvec3()).to_degrees() < 7.0,
            "{index:?}"
        );
    }
}

#[test]
fn every_variant_and_thread_count_gives_the_same_attributes() {
    let (mut rig, ring, options) = (Rig::new(), painted_ring(), both(Options::new().grid(70)));
    let solid = rig.agree(&ring, &options, &[Variant::Fast, Variant::Combined]);
    assert!(solid.has_colors() && rig.surface(&ring, &options, Mode::Conservative).has_normals());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
    assert_eq!(pool.install(|| on_cpu(&ring, &options)), solid);
}

#[test]
fn attributes_survive_an_svo_file_and_must_fit_it() {
    for (colors, normals, mode) in
        [(true, true, Mode::Solid), (true, false, Mode::Thin), (false, true, Mode::Filled)]
    {
        let voxels = on_cpu(
            &painted_ring(),
            &Options::new().grid(21).mode(mode).colors(colors).normals(normals),
        );
        let mut bytes = Vec::new();
        voxels.write_to(&mut bytes, Format::Svo).unwrap();
        assert_eq!(Voxels::read_from(&bytes[..]).unwrap(), voxels);

        let coverage = 80 + size_of_val(voxels.svo_words()) + 16;
        bytes[coverage] = if mode == Mode::Thin { 2 } else { 0 };
        let error = Voxels::read_from(&crate::formats::svo::resealed(bytes)[..]).unwrap_err();
        assert!(error.to_string().contains("attributes do not fit"), "{error}");
    }
}

#[test]
fn a_run_without_attributes_has_none_and_one_without_colours_warns() {
    let run = |mesh: &Mesh, options: Options| {
        Voxelizer::new(Device::Cpu).voxelize(mesh, &options.grid(30)).unwrap()
    };
    let plain = run(&painted_ring(), Options::new());
    assert!(
        !plain.voxels.has_colors() && plain.report.stages().all(|(name, _)| name != "attributes")
    );
    let grey = run(&shapes::torus(24, 10), Options::new().colors(true));
    assert!(
        grey.voxels.has_colors() && grey.report.warnings().any(|text| text.contains("no colours"))
    );
}
