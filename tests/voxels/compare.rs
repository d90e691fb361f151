//! Comparing two results.

use std::collections::HashSet;

use fastrand::Rng;
use voxvk::{Fill, Format, Grid, MeshSpace, Mode, Options, Voxels};

use crate::support::rig::{bytes_of, oblique_grid, on_cpu, unit_grid};
use crate::support::shapes::{self, cuboid, mesh};

#[test]
fn counts_equal_those_of_plain_sets() {
    for seed in 0..12 {
        let mut rng = Rng::with_seed(seed);
        let dims = [rng.u32(1..140), rng.u32(1..40), rng.u32(1..40)];
        let [a, b] = [Mode::Solid, Mode::ALL[seed as usize % 4]].map(|mode| {
            let options = unit_grid(dims).mode(mode).fill(Fill::Nonzero);
            on_cpu(&mesh(&shapes::awkward_soup(&mut rng, dims, 20)), &options)
        });
        let [set_a, set_b] = [&a, &b].map(|voxels| voxels.iter().collect::<HashSet<_>>());
        let found = a.compare(&b).unwrap();
        let expected =
            [&set_a & &set_b, &set_a - &set_b, &set_b - &set_a].map(|set| set.len() as u64);
        assert_eq!([found.common, found.only_a, found.only_b], expected, "seed {seed}");
    }
}

#[test]
fn measures_are_as_defined_also_for_empty_sets() {
    let slab = |from: f64, to: f64| {
        on_cpu(&mesh(&cuboid([from, 0.0, 0.0], [to; 3])), &unit_grid([8, 1, 1]))
    };
    let measures = |a: &voxvk::Voxels, b| {
        a.compare(b).map(|c| (c.jaccard_distance(), c.relative_count_error())).unwrap()
    };
    let (four, six, none) = (slab(0.0, 4.0), slab(2.0, 8.0), slab(9.0, 10.0));
    assert_eq!(measures(&four, &six), (0.75, 0.5));
    assert_eq!(measures(&four, &none), (1.0, 1.0));
    assert_eq!(measures(&none, &four), (1.0, f64::INFINITY));
    assert_eq!(measures(&none, &none), (0.0, 0.0));
}

#[test]
fn grids_that_are_placed_differently_are_refused() {
    let cube = mesh(&cuboid([0.0; 3], [4.0; 3]));
    let base = on_cpu(&cube, &unit_grid([4; 3]));
    let boxed = |min, max| Options::new().grid(4).bounds([min; 3], [max; 3]);
    for other in [unit_grid([4, 4, 5]), boxed(0.001, 4.001), boxed(0.0, 4.001)] {
        let error = base.compare(&on_cpu(&cube, &other)).unwrap_err();
        assert!(error.to_string().contains("placed differently"), "{error}");
    }
}

#[test]
fn a_result_goes_with_each_of_its_files_and_not_with_those_of_another_grid() {
    let ring = shapes::torus(12, 7);
    let steps = [[0.3, 0.0, 0.0], [0.0, 0.3, 0.0], [0.0, 0.0, 0.7]];
    let scan = |first| Grid::of_scan([900, 9, 5], first, steps, MeshSpace::Ras).unwrap();
    for options in [
        Options::new().grid(21),
        Options::new().like(oblique_grid(1.0)),
        Options::new().like(scan([-260.1, -1.1, -1.3])),
        Options::new().like(scan([-260.1, -1.1, -1.3])).mesh_space(MeshSpace::Ras),
    ] {
        let voxels = on_cpu(&ring, &options);
        let grid = voxels.grid();
        let moved = Grid::from_steps(grid.dims(), grid.origin().map(|c| c + 0.001), grid.steps());
        let longer = Grid::from_steps(grid.dims().map(|dim| dim + 1), grid.origin(), grid.steps());
        let [moved, longer] =
            [moved, longer].map(|grid| on_cpu(&ring, &Options::new().like(grid.unwrap())));
        assert!(voxels.count() > 0);
        for &format in Format::ALL.iter().filter(|format| format.is_readable()) {
            if format == Format::Binvox && grid.dims()[0] > 100 {
                continue;
            }
            let again = Voxels::read_from(&bytes_of(&voxels, format)[..]).unwrap();
            for [a, b] in [[&voxels, &again], [&again, &voxels]] {
                assert_eq!(a.compare(b).unwrap().jaccard_distance(), 0.0, "{format}");
                let union = a.union(b).unwrap();
                assert_eq!(union.grid().dims(), grid.dims());
                assert!(union.compare(&moved).is_err(), "{format} has lost the place");
            }
            let is_placed = match format {
                Format::Npy | Format::Vox => false,
                Format::Binvox => grid.is_plain(),
                Format::Tif => grid.is_aligned(),
                _ => true,
            };
            assert_eq!(again.compare(&moved).is_err(), is_placed, "{format}");
            assert!(again.compare(&longer).is_err(), "{format}");
        }
    }
}

#[test]
fn a_binvox_with_voxels_in_its_padding_is_of_another_grid() {
    let cube = mesh(&cuboid([0.0; 3], [4.0; 3]));
    let full = bytes_of(&on_cpu(&cube, &unit_grid([4; 3])), Format::Binvox);
    let flat = on_cpu(&cube, &unit_grid([4, 4, 2]));
    assert!(Voxels::read_from(&full[..]).unwrap().compare(&flat).is_err());
}

#[cfg(feature = "cli")]
#[test]
fn the_command_reports_and_refuses() {
    let folder = crate::support::folder::Folder::new();
    folder.succeed("box.obj --grid 8 -o solid.svo");
    folder.succeed("box.obj --grid 8 -o filled.svo --mode filled");
    folder.succeed("box.obj --grid 9 -o other.svo");
    let found = folder.json("compare solid.svo filled.svo");
    assert_eq!([&found["common"], &found["only_a"], &found["only_b"]], [64, 0, 56]);
    assert_eq!([&found["jaccard_distance"], &found["relative_count_error"]], [56.0 / 120.0, 0.875]);
    assert!(folder.succeed("compare solid.svo filled.svo").contains("46.6667%"));
    folder.succeed("convert solid.svo solid.npy");
    assert_eq!(
        folder.json("compare solid.npy filled.svo -o a.png --size 16 --device cpu")["only_b"],
        56
    );
    folder.refuse("compare solid.npy other.svo", 1, "without a placement");
    folder.refuse("compare solid.svo other.svo", 1, "placed differently");
}
