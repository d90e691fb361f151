//! Comparing two results.

use std::collections::HashSet;

use fastrand::Rng;
use voxvk::{Fill, Mode, Options};

use crate::support::rig::{on_cpu, unit_grid};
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
    folder.refuse("compare solid.svo other.svo", 1, "placed differently");
}
