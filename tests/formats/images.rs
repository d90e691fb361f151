//! The formats for scans and image stacks: their names, refusals, progress and failures.
//! `tests/python/test_scans.py` reads them back with other programs.

use std::path::PathBuf;

use voxvk::{
    Device, ErrorKind, Field, Format, Grid, MeshSpace, Options, Progress, SaveOptions, Voxelizer,
    Voxels,
};

use crate::support::rig::{bytes_of, on_cpu, unit_grid};
use crate::support::shapes::{self, cuboid, mesh};

fn oblique() -> Grid {
    let steps = [[0.3, 0.4, 0.0], [0.8, -0.6, 0.0], [0.0, 0.0, 2.5]];
    Grid::of_scan([21, 13, 7], [-3.0, 1.0, 0.5], steps, MeshSpace::Lps).unwrap()
}

fn labels(options: &Options, low: f64) -> Voxels {
    let part = |n: f64| mesh(&cuboid([low + n; 3], [low + n + 5.0; 3])).with_name("a\n\0é\"");
    Voxelizer::new(Device::Cpu).labels(&[part(0.0), part(2.0)], options).unwrap().voxels
}

#[test]
fn the_longest_extension_names_the_format() {
    for (name, format) in [
        ("a.NII", Some(Format::Nii)),
        ("a.b.Nii.Gz", Some(Format::NiiGz)),
        ("a.seg.nrrd", Some(Format::SegNrrd)),
        ("aseg.nrrd", Some(Format::Nrrd)),
        ("seg.nrrd", Some(Format::Nrrd)),
        ("a.TIFF", Some(Format::Tif)),
        ("a%d.npy", Some(Format::Npy)),
        ("a.gz", None),
        (".svo", None),
        ("a.png", None),
        ("%d/a.png", None),
        ("part#2.png", None),
        ("my%20dog.png", None),
    ] {
        assert_eq!(Format::from_path(name).ok(), format, "{name}");
    }
    for (name, first) in [
        ("a/%d.png", "a/0.png"),
        ("z%03d_é.PNG", "z000_é.PNG"),
        ("##.png", "00.png"),
        ("a#%d.%010d.png", "a#%d.0000000000.png"),
    ] {
        assert_eq!(Format::from_path(name).unwrap().files(name), [PathBuf::from(first)]);
    }
}

#[test]
fn every_format_takes_fields_on_any_grid_and_can_be_cancelled() {
    let (folder, cancelled) = (tempfile::tempdir().unwrap(), Progress::new());
    cancelled.cancel();
    for options in [unit_grid([9, 8, 7]), unit_grid([1; 3]), Options::new().like(oblique())] {
        let block = mesh(&cuboid([0.3; 3], [5.5; 3]));
        let fractions = on_cpu(&block, &options.clone().field(Field::Fraction));
        for voxels in [labels(&options, 0.0), labels(&options, 99.0), fractions] {
            for &format in Format::ALL {
                let own = tempfile::tempdir_in(&folder).unwrap();
                let save = |progress: &Progress| {
                    let options = SaveOptions::new().mark_free(true).progress(progress.clone());
                    voxels.save_with([own.path().join(format!("a.{format}"))], &options)
                };
                if (format, voxels.field()) == (Format::SegNrrd, Some(Field::Fraction)) {
                    assert_eq!(save(&Progress::new()).unwrap_err().kind(), ErrorKind::Usage);
                    continue;
                }
                assert_eq!(save(&cancelled).unwrap_err().kind(), ErrorKind::Cancelled, "{format}");
                assert_eq!(own.path().read_dir().unwrap().count(), 0, "{format}");
                let progress = Progress::new();
                save(&progress).unwrap();
                assert!(progress.fraction().is_none_or(|done| done == 1.0), "{format}");
            }
        }
    }
}

#[test]
fn a_stack_appears_whole_or_not_at_all() {
    let (folder, voxels) = (tempfile::tempdir().unwrap(), labels(&unit_grid([9, 8, 30]), 0.0));
    std::fs::create_dir(folder.path().join("17.png")).unwrap();
    let error = voxels.save(folder.path().join("%d.png")).unwrap_err();
    assert!(error.path().unwrap().ends_with("17.png"), "{error}");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    let error = voxels.write_to(std::io::sink(), Format::PngStack).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Usage);
}

#[test]
fn what_a_format_cannot_hold_is_refused_before_any_work() {
    let (ring, large) = (shapes::torus(20, 9), Options::new().grid(3000));
    let fractions = large.clone().field(Field::Fraction);
    for format in [Format::Npy, Format::NiiGz, Format::Vti, Format::Tif] {
        assert!(format.check(&ring, &large).is_ok(), "{format}");
        assert_eq!(format.check(&ring, &fractions).unwrap_err().kind(), ErrorKind::Limit);
    }
    let error = Format::SegNrrd.check(&ring, &fractions.grid(8)).unwrap_err();
    assert!(error.to_string().contains("no field fraction"), "{error}");

    let far = Grid::from_steps([9; 3], [1e6, 0.0, 0.0], oblique().steps()).unwrap();
    let error = Format::Bt.check(&ring, &Options::new().like(far)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
}

#[test]
fn free_space_in_a_map_costs_only_its_surface() {
    let (folder, dims) = (tempfile::tempdir().unwrap(), [16_384; 3]);
    let voxels = on_cpu(&mesh(&cuboid([5.0; 3], [30.0; 3])), &unit_grid(dims));
    let path = folder.path().join("a.bt");
    voxels.save_with([&path], &SaveOptions::new().mark_free(true)).unwrap();
    let (marked, plain) = (std::fs::read(path).unwrap(), bytes_of(&voxels, Format::Bt));
    assert!(marked != plain && marked.len() < plain.len() + 10);
}

#[test]
fn the_grid_of_a_written_file_is_read_again() {
    let (folder, voxels) =
        (tempfile::tempdir().unwrap(), labels(&Options::new().like(oblique()), 0.0));
    for format in [Format::Nii, Format::NiiGz, Format::Nrrd, Format::SegNrrd] {
        let path = folder.path().join(format!("a.{format}"));
        voxels.save(&path).unwrap();
        let grid = Grid::read(&path).unwrap().in_space(MeshSpace::Lps);
        assert_eq!(grid.dims(), oblique().dims());
        let [found, expected] = [grid, oblique()].map(|grid| grid.center_of([20, 12, 6]));
        assert!((0..3).all(|axis| (found[axis] - expected[axis]).abs() < 1e-5), "{format}");
    }
}
