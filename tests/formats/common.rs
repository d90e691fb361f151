//! What all voxel formats have in common, and the readers of .npy and .binvox.
//! `tests/python/` reads each format back with other programs.

use fastrand::Rng;
use voxvk::{ErrorKind, Format, Mode, Options, Voxels};

use crate::support::rig::{bytes_of, on_cpu, sorted, unit_grid};
use crate::support::shapes::{self, cuboid, mesh};

#[test]
fn every_format_takes_empty_full_and_single_results() {
    let folder = tempfile::tempdir().unwrap();
    for (low, high, dims) in [(9.0, 10.0, [2, 3, 1]), (0.0, 64.0, [64; 3]), (0.0, 1.0, [1; 3])] {
        let voxels = on_cpu(
            &mesh(&cuboid([low; 3], [high; 3])),
            &unit_grid(dims).colors(true).normals(true),
        );
        for &format in Format::ALL {
            let path = folder.path().join(format!("a.{format}"));
            voxels.save(&path).unwrap();
            assert!(format.files(&path).iter().all(|file| file.metadata().unwrap().len() > 0));
            if format.is_readable() {
                assert_eq!(sorted(&Voxels::load(&path).unwrap()), sorted(&voxels), "{format}");
            }
        }
    }
    // .octree has two more files, and the longest stack 63.
    assert_eq!(folder.path().read_dir().unwrap().count(), Format::ALL.len() + 2 + 63);
}

#[test]
fn binvox_keeps_a_cubic_grid_and_npy_the_voxels() {
    let voxels = on_cpu(&shapes::torus(20, 9), &Options::new().grid(131));
    let again = |format| Voxels::read_from(&bytes_of(&voxels, format)[..]).unwrap();
    assert_eq!(voxels.compare(&again(Format::Binvox)).unwrap().jaccard_distance(), 0.0);
    assert_eq!(again(Format::Npy).svo_words(), voxels.svo_words());
}

#[test]
fn damaged_dense_files_are_refused_and_never_panic() {
    let (voxels, mut rng) =
        (on_cpu(&shapes::torus(8, 4), &Options::new().grid(9)), Rng::with_seed(1));
    for format in [Format::Npy, Format::Binvox] {
        let bytes = bytes_of(&voxels, format);
        for length in 0..bytes.len() {
            assert_eq!(Voxels::read_from(&bytes[..length]).unwrap_err().kind(), ErrorKind::Input);
        }
        assert!(Voxels::read_from(&[&bytes[..], &[1, 1]].concat()[..]).is_err());
        let mutated = |_: &u32| {
            let mut altered = bytes.clone();
            altered[rng.usize(..120)] = rng.choice(*b"0123456789 ,()-.e\n\xff\0").unwrap();
            Voxels::read_from(&altered[..]).is_err()
        };
        assert!((0..2000).filter(mutated).count() > 500);
    }
}

#[test]
fn ambiguous_or_impossible_dense_files_are_refused_by_name() {
    let npy = |header: &str, data: &[u8]| {
        [b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes(), data].concat()
    };
    let header =
        |descr, shape| format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': {shape}}}");
    for (bytes, keyword) in [
        (npy(&header("|b1", "(4, 4)"), &[0; 16]), "three axes"),
        (npy(&header("|b1", "(4, 0, 4)"), &[]), "each axis"),
        (npy(&header("<c8", "(1, 1, 1)"), &[0; 8]), "save it as bool"),
        (npy(&header("<f4", "(1, 1, 1)"), &0.5f32.to_le_bytes()), "other than 0 and 1"),
        (npy(&header("|b1", "(65536, 65536, 65536)"), &[0; 99]), "truncated"),
        (b"#binvox 1\ndim 2 3 4\ndata\n\0\x18".to_vec(), "cube"),
        (b"#binvox 1\ndim 2 2 2\nscale 1,5\ndata\n\0\x08".to_vec(), "line 3"),
    ] {
        let error = Voxels::read_from(&bytes[..]).unwrap_err().to_string();
        assert!(error.contains(keyword), "{error}");
    }
}

#[test]
fn absurd_outputs_are_refused_before_any_work() {
    let (ring, huge) = (shapes::torus(20, 9), Options::new().grid(16_384));
    for &format in Format::ALL {
        assert!(format.check(&ring, &Options::new().grid(1024)).is_ok(), "{format}");
        match format.check(&ring, &huge) {
            Ok(()) => assert!(
                matches!(
                    format,
                    Format::Svo | Format::Vdb | Format::Bt | Format::Stl | Format::Obj
                ),
                "{format}"
            ),
            Err(error) => assert!(error.to_string().contains("GiB; write .svo or .vdb"), "{error}"),
        }
    }
    assert!(Format::Ply.check(&ring, &huge.mode(Mode::Thin)).is_ok());

    let block = on_cpu(&mesh(&cuboid([-1.0; 3], [2e3; 3])), &unit_grid([1024; 3]));
    assert_eq!(block.write_to(std::io::sink(), Format::Vox).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_binvox_header_may_have_comments_anywhere() {
    let bytes = b"#binvox 1\n# a\n  translate 1 2 3 # b\n\nscale 4\ndim 2 2 2\t\ndata\n\x01\x08";
    let voxels = Voxels::read_from(&bytes[..]).unwrap();
    assert_eq!((voxels.count(), voxels.grid().origin()), (8, [1.0, 2.0, 3.0]));
}
