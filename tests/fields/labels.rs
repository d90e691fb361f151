//! Labels against their parts voxelized one by one.

use fastrand::Rng;
use voxvk::{Device, Field, Format, Mesh, Mode, Options, Variant, Voxelization, Voxelizer, Voxels};

use crate::support::rig::{Rig, all_where, bytes_of, oblique_grid, on_cpu, unit_grid};
use crate::support::shapes::{cuboid, inside_out, mesh, octahedron};

fn label(parts: &[Mesh], options: &Options) -> Voxelization {
    Voxelizer::new(Device::Cpu).labels(parts, options).unwrap()
}

fn scattered(rng: &mut Rng, dims: [u32; 3], count: usize) -> Vec<Mesh> {
    let part = |_| {
        let at = dims.map(|dim| rng.f64() * f64::from(dim));
        let size = rng.f64().powi(2) * 40.0 + 0.3;
        mesh(&match rng.u8(..3) {
            0 => octahedron(at, size),
            1 => inside_out(&octahedron(at, size)),
            _ => cuboid(at.map(|c| (c - size).floor()), at.map(|c| c + size)),
        })
    };
    (0..count).map(part).collect()
}

#[test]
fn each_part_is_filled_by_itself_and_the_later_wins() {
    for (seed, count, mode) in
        [(1, 1, Mode::Solid), (2, 9, Mode::Solid), (3, 300, Mode::Solid), (4, 7, Mode::Thin)]
    {
        let dims = [130, 70, 41];
        let (parts, options) =
            (scattered(&mut Rng::with_seed(seed), dims, count), unit_grid(dims).mode(mode));
        let mut expected = vec![0u16; 130 * 70 * 41];
        for (label, part) in (1..).zip(&parts) {
            for [x, y, z] in on_cpu(part, &options).iter() {
                expected[((x * 70 + y) * 41 + z) as usize] = label;
            }
        }
        let (voxels, mut found) = (label(&parts, &options).voxels, vec![9u16; expected.len()]);
        voxels.copy_values([0; 3], dims, &mut found).unwrap();
        assert!(found == expected, "seed {seed}");
        for (voxel, &label) in all_where(dims, |_| true).into_iter().zip(&expected).step_by(7) {
            assert_eq!(voxels.value(voxel), f32::from(label));
        }
        let mut counts = vec![0; count + 1];
        expected.iter().for_each(|&label| counts[usize::from(label)] += 1);
        assert_eq!(
            voxels.labels().iter().map(|label| label.count).collect::<Vec<_>>(),
            counts[1..]
        );
        assert_eq!(voxels.copy_values([0; 3], [1; 3], &mut [0u8]).is_ok(), count < 256);
        assert_eq!(Voxels::read_from(&bytes_of(&voxels, Format::Svo)[..]).unwrap(), voxels);
    }
}

#[test]
fn every_device_gives_the_same_labels() {
    let (parts, options) = (scattered(&mut Rng::with_seed(5), [70; 3], 5), unit_grid([70; 3]));
    for variant in [Variant::Fast, Variant::Combined] {
        let done = Rig::new().0.labels(&parts, &options.clone().variant(variant)).unwrap();
        assert!(done.report.vulkan_device().is_some() && done.report.submissions() >= 5);
        assert_eq!(done.voxels, label(&parts, &options).voxels);
    }
}

#[test]
fn parts_that_touch_leave_no_gap_though_their_corners_differ() {
    // Many centres lie at the height of this one.
    let seam = oblique_grid(0.2).center_of([40, 45, 15])[2];
    let base = mesh(&cuboid([-0.9, -0.9, -0.5], [0.9, 0.9, seam]));
    let top = mesh(&cuboid([-0.8, -0.7, seam], [0.75, 0.83, 0.4]));
    let options = Options::new().like(oblique_grid(0.2));
    let alone = [&base, &top].map(|part| on_cpu(part, &options));
    let voxels = label(&[base, top], &options).voxels;
    let mut closed = 0;
    for voxel in all_where(voxels.grid().dims(), |_| true) {
        let [x, y, z] = voxels.grid().center_of(voxel);
        let is_in_one = alone.iter().any(|part| part.get(voxel));
        if x.abs().max(y.abs()) < 0.65 && z.abs() < 0.3 {
            assert!(voxels.get(voxel), "{voxel:?} is a gap");
            closed += u32::from(!is_in_one);
        } else if (z - seam).abs() > 1e-3 {
            assert_eq!(voxels.get(voxel), is_in_one);
        }
    }
    assert!(closed > 0, "rounding must have opened a gap for this to be a test");
}

#[test]
fn a_real_gap_stays() {
    let parts = [cuboid([0.0; 3], [3.48, 4.0, 4.0]), cuboid([3.52, 0.0, 0.0], [8.0, 4.0, 4.0])];
    let voxels = label(&parts.map(|soup| mesh(&soup)), &unit_grid([8, 4, 4])).voxels;
    assert_eq!([2, 3, 4].map(|x| voxels.value([x, 1, 1])), [1.0, 0.0, 2.0]);
}

#[test]
fn the_grid_covers_all_parts_and_lost_ones_are_named() {
    let parts = [
        mesh(&cuboid([1.0; 3], [2.0; 3])).with_name("core"),
        mesh(&cuboid([0.0; 3], [4.0; 3])).with_name("shell"),
        mesh(&cuboid([7.9, 0.0, 0.0], [8.0, 0.1, 0.1])),
    ];
    let Voxelization { voxels, report, .. } = label(&parts, &Options::new().grid(8));
    assert_eq!((voxels.grid().voxel_size(), voxels.field()), (1.0, Some(Field::Label)));
    assert_eq!(voxels.label_names(), ["core", "shell", "label 3"]);
    let warnings: Vec<_> = report.warnings().collect();
    assert!(warnings[0].starts_with("label 3 (label 3): the result is empty"), "{warnings:?}");
    assert!(warnings[1].starts_with("label 1 (core): later parts cover"), "{warnings:?}");
}

#[test]
fn the_most_labels_are_taken_and_more_refused() {
    let part = |n: u32| {
        let at = [n % 256, n / 256, 0].map(f64::from);
        mesh(&octahedron(at.map(|c| c + 0.5), 0.4))
    };
    let (parts, options): (Vec<_>, _) =
        ((0..1 << 16).map(part).collect(), unit_grid([256, 256, 1]));
    let error = Voxelizer::new(Device::Cpu).labels(&parts, &options).unwrap_err();
    assert_eq!(error.kind(), voxvk::ErrorKind::Limit);
    let voxels = label(&parts[..Field::MAX_LABELS], &options).voxels;
    assert_eq!([[254, 255, 0], [255, 255, 0]].map(|voxel| voxels.value(voxel)), [65_535.0, 0.0]);
    assert!(Voxelizer::new(Device::Cpu).labels([], &options).is_err());
}
