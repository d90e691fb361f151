//! Distances and offsets against formulas, and against a search of all triangles.

use fastrand::Rng;
use glam::{DQuat, DVec3};
use voxvk::{
    Device, ErrorKind, Field, Fill, Format, Mesh, Mode, Options, Variant, Voxelizer, Voxels,
};

use crate::support::rig::{Rig, all_where, bytes_of, oblique_grid, on_cpu, sorted, unit_grid};
use crate::support::shapes::{ball, corners, cuboid, inside_out, mesh, moved, torus};

const EXACT: f64 = 1.0 / 256.0;

fn distances(mesh: &Mesh, options: &Options) -> Voxels {
    on_cpu(mesh, &options.clone().field(Field::Distance))
}

fn dense(voxels: &Voxels) -> Vec<f32> {
    let dims = voxels.grid().dims();
    let mut array = vec![0.0; dims.iter().product::<u32>() as usize];
    voxels.copy_values([0; 3], dims, &mut array).unwrap();
    array
}

/// `error` gets each centre and its value, and gives the error in the mesh's units.
#[track_caller]
fn assert_within(voxels: &Voxels, limit_voxels: f64, error: impl Fn(DVec3, f64) -> f64) {
    let grid = voxels.grid();
    for (voxel, value) in all_where(grid.dims(), |_| true).into_iter().zip(dense(voxels)) {
        let error = error(grid.center_of(voxel).into(), value.into()) / grid.voxel_size();
        assert!(error.abs() <= limit_voxels, "{voxel:?} has {value}, which is {error} voxels off");
    }
}

fn to_triangle(point: DVec3, triangle: &[[f64; 3]; 3]) -> f64 {
    let [a, b, c] = triangle.map(DVec3::from);
    let (normal, edges) = ((b - a).cross(c - a), [(a, b), (b, c), (c, a)]);
    if edges.iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) > 0.0) {
        return (point - a).dot(normal.normalize()).abs();
    }
    let to_edge = |(from, to): (DVec3, DVec3)| {
        let share = (point - from).dot(to - from) / (to - from).length_squared().max(1e-300);
        point.distance(from.lerp(to, share.clamp(0.0, 1.0)))
    };
    edges.map(to_edge).into_iter().fold(f64::MAX, f64::min)
}

fn to_box(point: DVec3, [min, max]: [[f64; 3]; 2]) -> f64 {
    let gaps = (DVec3::from(min) - point).max(point - DVec3::from(max));
    gaps.max(DVec3::ZERO).length() + gaps.max_element().min(0.0)
}

#[test]
fn random_soups_have_the_distances_of_a_search_of_all_triangles() {
    for seed in 0..8 {
        let mut rng = Rng::with_seed(seed);
        let mut vector = |size: f64| (DVec3::new(rng.f64(), rng.f64(), rng.f64()) - 0.5) * size;
        let reach = [3.0, 400.0][seed as usize % 2];
        let triangle = |number: i32| {
            let (first, size) =
                (vector(if number < 30 { 3.0 } else { reach }), 0.3f64.powi(number % 4));
            [first, first + vector(size), first + vector(size)].map(Into::into)
        };
        let soup: Vec<_> = (0..40).map(triangle).collect();
        let options = match seed % 4 {
            0 | 1 => {
                Options::new().dims([21, 30, 17]).bounds([-2.0; 3], [2.0; 3]).stretch(seed > 3)
            }
            _ => Options::new().like(oblique_grid(1.0)),
        };
        let soup = &soup[if seed % 4 > 1 { 26..32 } else { 0..40 }];
        let voxels = on_cpu(&mesh(soup), &options.field(Field::Unsigned));
        assert_within(&voxels, EXACT, |centre, value| {
            value
                - soup.iter().map(|triangle| to_triangle(centre, triangle)).fold(f64::MAX, f64::min)
        });
    }
}

#[test]
fn a_box_a_ball_and_a_torus_follow_their_formulas() {
    let brick = [[-0.9, -0.5, -0.71], [0.8, 0.62, 0.4]];
    for options in [Options::new().grid(40).pad(5), Options::new().like(oblique_grid(1.0))] {
        let voxels = distances(&mesh(&cuboid(brick[0], brick[1])), &options);
        assert_within(&voxels, EXACT, |centre, value| value - to_box(centre, brick));
    }
    // The facets themselves lie up to 0.003 voxel within these.
    let options = Options::new().grid(24).pad(4);
    assert_within(&distances(&ball([0.0; 3], 1.0, 200), &options), 2.0 * EXACT, |centre, value| {
        value - (centre.length() - 1.0)
    });
    let turn = DQuat::from_rotation_x(-std::f64::consts::PI / 7.0);
    assert_within(&distances(&torus(300, 100), &options), 2.0 * EXACT, |centre, value| {
        let point = turn * centre;
        value - ((point.truncate().length() - 1.0).hypot(point.z) - 0.35)
    });
}

#[test]
fn far_along_the_largest_grid_they_are_still_exact() {
    let rod = [[0.3, 0.7, 10.2], [2.6, 2.2, 65_520.4]];
    let voxels = distances(&mesh(&cuboid(rod[0], rod[1])), &unit_grid([3, 3, 1 << 16]));
    assert_within(&voxels, EXACT, |centre, value| value - to_box(centre, rod));
}

#[test]
fn the_sign_bit_is_the_solid_on_every_device() {
    let open = mesh(&corners(&torus(30, 14))[9..]);
    let on_centres = mesh(&cuboid([1.5; 3], [6.5; 3]));
    for (mesh, options) in [(open, Options::new().grid(37)), (on_centres, unit_grid([8; 3]))] {
        let voxels = Rig::new().agree(
            &mesh,
            &options.clone().field(Field::Distance),
            &[Variant::Fast, Variant::Naive],
        );
        let negative =
            all_where(voxels.grid().dims(), |voxel| voxels.value(voxel).is_sign_negative());
        assert_eq!(negative, sorted(&on_cpu(&mesh, &options)));
        assert_eq!(
            dense(&voxels).iter().filter(|value| value.is_sign_negative()).count(),
            negative.len()
        );
    }
}

#[test]
fn buried_faces_are_no_surface_and_a_closed_hole_is_one() {
    let whole @ [min, max] = [[2.2, 3.1, 1.7], [27.4, 20.6, 22.3]];
    let [left, right] = [cuboid(min, [15.3, max[1], max[2]]), cuboid([15.3, min[1], min[2]], max)];
    let wall = [[[14.0, min[1], min[2]], [14.0, max[1], min[2]], [14.0, max[1], max[2]]]];
    let cases = [
        ([&left[..], &right].concat(), Fill::Auto),
        ([&left[..], &right].concat(), Fill::Parity),
        ([left, cuboid([9.0, min[1], min[2]], max)].concat(), Fill::Nonzero),
        ([cuboid(min, max), cuboid([3.5, 9.0, 9.0], [12.0, 12.0, 21.1])].concat(), Fill::Auto),
        ([cuboid(min, max), corners(&ball([9.0; 3], 4.5, 80))].concat(), Fill::Auto),
        ([cuboid(min, max), corners(&ball([9.0; 3], 0.2, 80))].concat(), Fill::Auto),
        ([&cuboid(min, max)[..], &wall].concat(), Fill::Auto),
        (cuboid(min, max)[2..].to_vec(), Fill::Auto),
    ];
    let turn = DQuat::from_scaled_axis(DVec3::new(0.1, 0.05, -0.08));
    for (soup, fill) in cases {
        let turned = moved(&soup, |point| (turn * DVec3::from(point)).into());
        let voxels = distances(&mesh(&turned), &unit_grid([32, 24, 24]).fill(fill));
        assert_within(&voxels, 0.13, |centre, value| {
            value - to_box(turn.inverse() * centre, whole)
        });
    }
}

#[test]
fn two_fine_balls_that_overlap_have_the_distances_of_their_union() {
    let (a, b) = (DVec3::new(14.0, 15.0, 15.0), DVec3::new(26.0, 15.0, 15.0));
    let soup = [a, b].map(|middle| corners(&ball(middle.into(), 10.0, 120))).concat();
    assert_within(&distances(&mesh(&soup), &unit_grid([40, 30, 30])), 0.13, |centre, value| {
        let (own, other) = if centre.x < 20.0 { (a, b) } else { (b, a) };
        let to_ball = centre.distance(own) - 10.0;
        let is_buried = (own + (centre - own).normalize() * 10.0).distance(other) < 10.0;
        let to_crease = (centre.x - 20.0).hypot((centre.y - 15.0).hypot(centre.z - 15.0) - 8.0);
        value - if is_buried { -to_crease } else { to_ball }
    });
}

#[test]
fn a_narrow_cavity_and_a_thin_plate_are_surface_though_no_centre_is_in_them() {
    let [outer, slit, plate] = [
        [[1.0; 3], [15.0; 3]],
        [[4.0, 4.0, 7.7], [12.0, 12.0, 7.9]],
        [[17.1, 1.0, 1.0], [17.2, 15.0, 15.0]],
    ];
    let [a, b, c] = [outer, slit, plate].map(|[min, max]| cuboid(min, max));
    let voxels = distances(&mesh(&[a, inside_out(&b), c].concat()), &unit_grid([20, 16, 16]));
    assert_within(&voxels, EXACT, |at, value| {
        value - to_box(at, outer).max(-to_box(at, slit)).min(to_box(at, plate))
    });
}

#[test]
fn a_band_is_the_dense_field_clamped_and_any_way_to_hold_it_is_equal() {
    let (ring, options) = (torus(40, 20), Options::new().dims([110, 101, 90]).pad(2));
    let held = distances(&ring, &options);
    for width in [0.3, 3.0, 17.5] {
        let banded = distances(&ring, &options.clone().band(width));
        let band = banded.band().unwrap();
        assert_eq!(band, (width * held.grid().voxel_size()) as f32);
        assert!(dense(&held).into_iter().map(|value| value.clamp(-band, band)).eq(dense(&banded)));
        let active = banded.active();
        assert_eq!(
            active.count(),
            dense(&held).iter().filter(|value| value.abs() < band).count() as u64
        );
        assert!(
            banded.values_at(&active).step_by(97).all(|(voxel, value)| value == held.value(voxel))
        );
        assert_eq!(Voxels::read_from(&bytes_of(&banded, Format::Svo)[..]).unwrap(), banded);
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let mut cramped = Voxelizer::new(Device::Cpu).memory_limit(Some(18 << 20));
    let done =
        pool.install(|| cramped.voxelize(&ring, &options.clone().field(Field::Distance))).unwrap();
    assert!(
        done.report.stages().all(|stage| stage.0 != "distances"),
        "it must be measured when read"
    );
    for format in [Format::Svo, Format::Npy, Format::Nii] {
        assert!(bytes_of(&done.voxels, format) == bytes_of(&held, format), "{format}");
    }
    assert_eq!(Voxels::read_from(&bytes_of(&held, Format::Svo)[..]).unwrap(), done.voxels);
}

#[test]
fn offsets_and_walls_are_true_distances() {
    let brick = [[0.0; 3], [20.0, 13.3, 9.1]];
    let cases = [(3.3, None), (-2.1, None), (0.0, Some(1.7)), (4.2, Some(6.0)), (-1.2, Some(1.5))];
    for (offset, wall) in cases {
        let options = Options::new().spacing([0.31, 0.4, 0.53]).offset(offset);
        let options = wall.into_iter().fold(options, Options::hollow);
        let voxels = on_cpu(&mesh(&cuboid(brick[0], brick[1])), &options);
        let grid = voxels.grid();
        assert_eq!(grid.origin(), [0.0 - offset.max(0.0); 3]);
        let level = |centre: DVec3| {
            let grown = to_box(centre, brick) - offset;
            grown.max(-grown - wall.unwrap_or(f64::MAX))
        };
        for voxel in
            all_where(grid.dims(), |voxel| level(grid.center_of(voxel).into()).abs() > 2e-3)
        {
            assert_eq!(voxels.get(voxel), level(grid.center_of(voxel).into()) < 0.0, "{options:?}");
        }
        let field = distances(&mesh(&cuboid(brick[0], brick[1])), &options.band(4.0));
        assert_eq!(field.without_field(), voxels);
        assert_within(&field, EXACT, |centre, value| value - level(centre).clamp(-2.12, 2.12));
    }
}

#[test]
fn an_offset_thickens_a_sheet() {
    let sheet = [[[0.0, 0.0, 0.0], [9.0, 0.0, 1.0], [0.0, 7.0, 3.0]]];
    for mode in [Mode::Thin, Mode::Filled] {
        let voxels = on_cpu(&mesh(&sheet), &Options::new().voxel_size(0.25).mode(mode).offset(1.1));
        let gap = |voxel| to_triangle(voxels.grid().center_of(voxel).into(), &sheet[0]) - 1.1;
        for voxel in all_where(voxels.grid().dims(), |voxel| gap(voxel).abs() > 1e-3) {
            assert_eq!(voxels.get(voxel), gap(voxel) < 0.0);
        }
    }
}

#[test]
fn what_cannot_be_done_is_refused() {
    let signed = Options::new().field(Field::Distance);
    let wrong = [
        Options::new().band(3.0),
        signed.clone().band(0.0),
        signed.clone().mode(Mode::Thin),
        Options::new().offset(f64::NAN),
        Options::new().hollow(-1.0),
        Options::new().offset(-1.0).mode(Mode::Conservative),
        Options::new().offset(1.0).field(Field::Fraction),
    ];
    for options in wrong {
        assert_eq!(options.check().unwrap_err().kind(), ErrorKind::Usage, "{options:?}");
    }
    let mut cramped = Voxelizer::new(Device::Cpu).memory_limit(Some(40 << 20));
    assert!(
        cramped
            .voxelize(&torus(20, 10), &signed.clone().grid(1000).band(9.0))
            .unwrap_err()
            .is_out_of_memory()
    );
    for size in [1e-40, 1e40] {
        let error = cramped.voxelize(&mesh(&cuboid([0.0; 3], [size; 3])), &signed).unwrap_err();
        assert!(error.to_string().contains("32-bit"), "{error}");
    }
}

#[test]
fn parts_touch_though_their_file_has_rounded_them_apart() {
    let turn = DQuat::from_scaled_axis(DVec3::new(0.4, 0.3, -0.2));
    let halves = [cuboid([-1.0; 3], [1.0, 1.0, 0.0]), cuboid([-1.0, -1.0, 2e-4], [1.0; 3])];
    let rounded = |point| (turn * DVec3::from(point)).to_array().map(|c| (c * 1e4).round() / 1e4);
    let (stack, options) =
        (mesh(&moved(&halves.concat(), rounded)), Options::new().grid(63).center(true));
    let to_whole = |centre| to_box(turn.inverse() * centre, [[-1.0; 3], [1.0; 3]]);
    // A centre in the gap is outside, and next to it.
    assert_within(&distances(&stack, &options), 0.05, |centre, value| {
        if (0.0..3e-4).contains(&value) { 0.0 } else { value - to_whole(centre) }
    });
    let grown = on_cpu(&stack, &options.offset(0.1));
    assert!(
        all_where([63; 3], |voxel| to_whole(grown.grid().center_of(voxel).into()) < 0.09)
            .into_iter()
            .all(|voxel| grown.get(voxel))
    );
}

#[test]
fn a_tangle_of_rods_within_a_box_is_buried() {
    let (mut rng, whole) = (Rng::with_seed(1), [[-2.0; 3], [2.0; 3]]);
    let rod = |_| {
        let turn = DQuat::from_scaled_axis(DVec3::new(rng.f64(), rng.f64(), rng.f64()) * 6.0);
        moved(&cuboid([-0.2, -0.2, -1.8], [0.2, 0.2, 1.8]), |point| {
            (turn * DVec3::from(point)).into()
        })
    };
    let soup: Vec<_> = (0..60).flat_map(rod).chain(cuboid(whole[0], whole[1])).collect();
    assert_within(&distances(&mesh(&soup), &Options::new().grid(32)), EXACT, |centre, value| {
        value - to_box(centre, whole)
    });
}

#[test]
fn a_sheets_own_voxels_lie_on_the_surface_of_a_smaller_offset() {
    let sheet = [[[0.0, 0.0, 0.0], [9.0, 0.0, 1.0], [0.0, 7.0, 3.0]]];
    let voxels = distances(
        &mesh(&sheet),
        &Options::new().voxel_size(0.5).mode(Mode::Conservative).offset(0.05),
    );
    assert_within(&voxels, EXACT, |centre, value| {
        let level = to_triangle(centre, &sheet[0]) - 0.05;
        value - if value.is_sign_negative() { level.min(0.0) } else { level }
    });
}

#[test]
fn with_too_many_crossings_the_voxels_tell_what_is_buried() {
    let (mut rng, whole) = (Rng::with_seed(2), [[-2.0; 3], [2.0; 3]]);
    let rod = |_| {
        let turn = DQuat::from_scaled_axis(DVec3::new(rng.f64(), rng.f64(), rng.f64()) * 6.0);
        moved(&cuboid([-0.1, -0.1, -1.8], [0.1, 0.1, 1.8]), |point| {
            (turn * DVec3::from(point)).into()
        })
    };
    let soup: Vec<_> = (0..3000).flat_map(rod).chain(cuboid(whole[0], whole[1])).collect();
    let options = Options::new().grid(20).pad(2).field(Field::Distance).fill(Fill::Nonzero);
    let done = Voxelizer::new(Device::Cpu).voxelize(&mesh(&soup), &options).unwrap();
    assert!(done.report.warnings().any(|text| text.contains("so many faces cross")));
    assert_within(&done.voxels, 2.0, |centre, value| value - to_box(centre, whole));
}
