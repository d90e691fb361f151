//! Fractions against formulas, and against a fine sampling of convex shapes.

use fastrand::Rng;
use glam::{DQuat, DVec3};
use voxvk::{Device, Field, Fill, Format, Mode, Options, Variant, Voxelizer, Voxels};

use crate::support::rig::{Rig, all_where, bytes_of, oblique_grid, on_cpu, unit_grid};
use crate::support::shapes::{Soup, cuboid, inside_out, mesh, moved, octahedron, torus, volume_of};

const DIMS: [u32; 3] = [9, 7, 10];

fn fractions(soup: &Soup, options: &Options) -> Voxels {
    on_cpu(&mesh(soup), &options.clone().field(Field::Fraction))
}

/// A turned box or octahedron that may reach out of the grid.
fn convex(rng: &mut Rng, least_size: f64) -> Soup {
    let mut vector = || DVec3::new(rng.f64(), rng.f64(), rng.f64());
    let turn = DQuat::from_scaled_axis(vector() * 3.0);
    let (size, centre) = (vector() * 5.0 + least_size, vector() * 5.0 + 2.0);
    let shape = if rng.bool() { cuboid([-0.5; 3], [0.5; 3]) } else { octahedron([0.0; 3], 0.8) };
    moved(&shape, |point| (turn * (DVec3::from(point) * size) + centre).into())
}

/// The share of a unit voxel in any of some convex shapes, by 1,600 lines through their half-spaces.
fn sampled(shapes: &[Soup], voxel: [u32; 3]) -> f64 {
    let low = DVec3::from(voxel.map(f64::from));
    let plane = |triangle: &[[f64; 3]; 3]| {
        let [a, b, c] = triangle.map(DVec3::from);
        let normal = (b - a).cross(c - a);
        (normal, normal.dot(a - low))
    };
    let planes: Vec<Vec<_>> =
        shapes.iter().map(|shape| shape.iter().map(plane).collect()).collect();
    let along = |line: u32| {
        let (x, y) =
            ((f64::from(line) + 0.5) / 1600.0, (f64::from(line) * 0.618_033_988_75).fract());
        let span = |planes: &Vec<(DVec3, f64)>| {
            planes.iter().fold((0.0f64, 1.0f64), |(bottom, top), (normal, offset)| {
                let z = (offset - normal.x * x - normal.y * y) / (normal.z + 0.0);
                if normal.z >= 0.0 { (bottom, top.min(z)) } else { (bottom.max(z), top) }
            })
        };
        let mut spans: Vec<_> = planes.iter().map(span).filter(|span| span.0 < span.1).collect();
        spans.sort_by(|a, b| a.0.total_cmp(&b.0));
        let add = |(sum, end): (f64, f64), (bottom, top): (f64, f64)| {
            (sum + (top - bottom.max(end)).max(0.0), end.max(top))
        };
        spans.into_iter().fold((0.0, 0.0), add).0
    };
    (0..1600).map(along).sum::<f64>() / 1600.0
}

#[track_caller]
fn assert_within(voxels: &Voxels, limit: f64, case: &str, expected: impl Fn([u32; 3]) -> f64) {
    for voxel in all_where(voxels.grid().dims(), |_| true) {
        let (found, expected) = (f64::from(voxels.value(voxel)), expected(voxel));
        assert!((found - expected).abs() <= limit, "{case}: {voxel:?} has {found}, not {expected}");
        assert_eq!(voxels.get(voxel), found > 0.0);
    }
}

fn share_of_box([min, max]: [[f64; 3]; 2], voxel: [u32; 3]) -> f64 {
    let length = |axis: usize| {
        let low = f64::from(voxel[axis]);
        (max[axis].min(low + 1.0) - min[axis].max(low)).max(0.0)
    };
    (0..3).map(length).product()
}

#[test]
fn a_box_has_the_products_of_its_lengths() {
    let boxes = [
        [[1.0, 2.0, 3.0], [5.0, 4.0, 9.0]],
        [[0.5, 0.25, 1.125], [70.3, 33.9, 66.6]],
        [[3.2, 3.3, 3.4], [3.5, 3.6, 3.7]],
        [[-5.0, -1e6, -0.5], [1e9, 32.0, 1e4]],
        [[-1.0; 3], [100.0; 3]],
        [[0.0, 0.0, 7.45], [72.0, 36.0, 7.55]],
    ];
    for corners @ [min, max] in boxes {
        for soup in [cuboid(min, max), inside_out(&cuboid(min, max))] {
            let voxels = fractions(&soup, &unit_grid([72, 36, 68]));
            assert_within(&voxels, 1e-5, &format!("{corners:?}"), |voxel| {
                share_of_box(corners, voxel)
            });
            let touched = all_where([72, 36, 68], |voxel| share_of_box(corners, voxel) > 0.0);
            assert_eq!(voxels.count(), touched.len() as u64);
        }
    }
}

#[test]
fn a_clean_shape_is_within_a_hundredth() {
    for seed in 0..12 {
        let shape = [convex(&mut Rng::with_seed(seed), 0.05)];
        let voxels = fractions(&shape[0], &unit_grid(DIMS));
        assert_within(&voxels, 0.005, &format!("seed {seed}"), |voxel| sampled(&shape, voxel));
    }
}

#[test]
fn the_fractions_add_up_to_the_volume_on_any_grid() {
    let ring = torus(60, 24);
    let grids = [3, 17, 150].map(|side| Options::new().grid(side));
    let others =
        [Options::new().spacing([0.03, 0.2, 0.07]), Options::new().like(oblique_grid(1.0))];
    for options in grids.into_iter().chain(others) {
        let share =
            on_cpu(&ring, &options.clone().field(Field::Fraction)).volume() / volume_of(&ring);
        assert!((share - 1.0).abs() < 1e-5, "{share} for {options:?}");
    }
}

#[test]
fn overlapping_parts_are_within_a_sixteenth_of_their_union() {
    for seed in 0..10 {
        let rng = &mut Rng::with_seed(seed);
        let mut shapes: Vec<_> = (0..4).map(|_| convex(rng, 0.2)).collect();
        // Surfaces that lie on each other, or nearly, all face one way.
        shapes.push(moved(&shapes[0], |[x, y, z]| [x + 0.15 * (seed % 3) as f64, y, z]));
        let voxels = fractions(&shapes.concat(), &unit_grid(DIMS).fill(Fill::Nonzero));
        assert_within(&voxels, 1.0 / 16.0, &format!("seed {seed}"), |voxel| {
            sampled(&shapes, voxel)
        });
    }
}

#[test]
fn flush_faces_of_overlapping_boxes_count_once() {
    let soup = [cuboid([1.3, 1.4, 1.5], [5.0, 5.3, 6.4]), cuboid([3.0, 1.4, 1.5], [7.6, 5.3, 6.4])];
    let voxels = fractions(&soup.concat(), &unit_grid(DIMS));
    assert_within(&voxels, 0.01, "boxes", |at| {
        share_of_box([[1.3, 1.4, 1.5], [7.6, 5.3, 6.4]], at)
    });
}

#[test]
fn a_repaired_mesh_has_the_fractions_of_what_it_encloses() {
    let shape = [convex(&mut Rng::with_seed(3), 3.0)];
    let (whole, options) = (&shape[0], unit_grid(DIMS));
    let flipped = [&inside_out(&whole[..2])[..], &whole[2..]].concat();
    let damaged = [
        ("a hole", whole[1..].to_vec(), Fill::Auto),
        ("doubled", whole.repeat(2), Fill::Auto),
        ("flipped", flipped.clone(), Fill::Auto),
        ("flipped, by parity", flipped, Fill::Parity),
    ];
    for (case, soup, fill) in damaged {
        let voxels = fractions(&soup, &options.clone().fill(fill));
        assert_within(&voxels, 1.0 / 16.0, case, |voxel| sampled(&shape, voxel));
    }
}

#[test]
fn a_cavity_is_empty_and_parity_leaves_out_an_overlap() {
    let [outer, inner] = [[[0.5; 3], [8.2, 6.5, 9.1]], [[0.7, 2.0, 2.6], [5.5, 5.1, 8.9]]];
    let expected = |voxel| share_of_box(outer, voxel) - share_of_box(inner, voxel);
    let [outer, inner] = [outer, inner].map(|[min, max]| cuboid(min, max));
    let hollow = fractions(&[outer.clone(), inside_out(&inner)].concat(), &unit_grid(DIMS));
    assert_within(&hollow, 1e-5, "a cavity", expected);
    let nested = fractions(&[outer, inner].concat(), &unit_grid(DIMS).fill(Fill::Parity));
    assert_within(&nested, 0.02, "parity", expected);
}

#[test]
fn threads_devices_and_variants_change_no_bit() {
    let (ring, options) = (torus(50, 20), Options::new().grid(90).field(Field::Fraction));
    let voxels = Rig::new().agree(&ring, &options, &[Variant::Fast]);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
    assert_eq!(pool.install(|| on_cpu(&ring, &options)), voxels);
    Rig::new().agree(&ring, &options.fill(Fill::Parity), &[Variant::Branchless]);
    assert_eq!(Voxels::read_from(&bytes_of(&voxels, Format::Svo)[..]).unwrap(), voxels);
}

#[test]
fn what_cannot_be_done_is_refused() {
    let options = Options::new().field(Field::Fraction);
    for wrong in [options.clone().mode(Mode::Thin), options.clone().normals(true)] {
        assert_eq!(wrong.check().unwrap_err().kind(), voxvk::ErrorKind::Usage);
    }
    let mut cramped = Voxelizer::new(Device::Cpu).memory_limit(Some(48 << 20));
    let error = cramped.voxelize(&torus(20, 10), &options.clone().grid(2000)).unwrap_err();
    assert!(error.is_out_of_memory() && error.to_string().contains("fractions"), "{error}");
    let far = mesh(&cuboid([0.0; 3], [1e15; 3]));
    let error = cramped.voxelize(&far, &unit_grid(DIMS).field(Field::Fraction)).unwrap_err();
    assert_eq!(error.kind(), voxvk::ErrorKind::Limit);
}

#[test]
fn a_speck_keeps_its_volume() {
    let speck = cuboid([3.3; 3], [3.301; 3]);
    assert!((fractions(&speck, &unit_grid(DIMS)).volume() / 1e-9 - 1.0).abs() < 2e-3);
}

#[test]
fn an_overlap_counts_once_though_a_sliver_takes_the_corners_that_it_has() {
    let prism = |points: [[f64; 2]; 3]| {
        let at = |corner: usize, y: f64| [points[corner % 3][0], y, points[corner % 3][1]];
        let walls = (0..3).flat_map(|n| {
            [[at(n, 0.5), at(n, 5.5), at(n + 1, 5.5)], [at(n, 0.5), at(n + 1, 5.5), at(n + 1, 0.5)]]
        });
        walls
            .chain([[0, 1, 2].map(|n| at(n, 0.5)), [2, 1, 0].map(|n| at(n, 5.5))])
            .collect::<Soup>()
    };
    let shapes =
        [prism([[2.0, 2.0], [4.9, 2.0], [2.0, 4.9]]), prism([[2.1, 2.1], [4.5, 2.1], [2.1, 4.5]])];
    let sliver = inside_out(&prism([[2.99, 2.99], [3.03, 2.99], [2.99, 3.03]]));
    let voxels =
        fractions(&[shapes.concat(), sliver].concat(), &unit_grid(DIMS).fill(Fill::Nonzero));
    assert_within(&voxels, 1.0 / 16.0, "prisms", |voxel| sampled(&shapes, voxel));
}
