//! What voxvk writes, it reads back; and damaged, it refuses. `tests/python/test_read_back.py` has the
//! files of other programs.

use fastrand::Rng;
use voxvk::{
    DenseOptions, ErrorKind, Field, Format, Grid, LoadOptions, MeshSpace, Mode, Options, Progress,
    SaveOptions, UpAxis, Voxels,
};

use super::header_samples::{NRRD, Nifti};
use crate::support::rig::{bytes_of, oblique_grid, on_cpu, sorted, unit_grid};
use crate::support::shapes::{self, cuboid, mesh};

const IMAGES: [Format; 7] = [
    Format::Npz,
    Format::Nrrd,
    Format::SegNrrd,
    Format::Nii,
    Format::NiiGz,
    Format::Vti,
    Format::Tif,
];
const NAMES: [&str; 4] = ["a \"b\" c:=d", "<é&骨🦴>\\n", "", "two\nlines\t"];

fn again(voxels: &Voxels, format: Format) -> Voxels {
    let bytes = bytes_of(voxels, format);
    assert_eq!(Format::detect(&bytes[..bytes.len().min(1024)]), Some(format));
    Voxels::read_from(&bytes[..]).unwrap_or_else(|error| panic!("{format}: {error}"))
}

fn values(voxels: &Voxels) -> Vec<u32> {
    let dims = voxels.grid().dims();
    let mut array = vec![0f32; dims.iter().product::<u32>() as usize];
    voxels.copy_values([0; 3], dims, &mut array).unwrap();
    array.into_iter().map(f32::to_bits).collect()
}

fn labelled(grid: Grid, labels: u16) -> Voxels {
    let array: Vec<_> =
        (0..grid.dims().iter().product::<u32>()).map(|at| (at / 7) as u16 % (labels + 1)).collect();
    Voxels::from_dense(grid, &array, &DenseOptions::new().label_names(NAMES)).unwrap()
}

#[test]
fn images_come_back_with_their_place_and_their_values() {
    let (ring, oblique) = (shapes::torus(12, 7), Options::new().like(oblique_grid(1.0)));
    let (plain, block) = (Options::new().grid(19).pad(1), mesh(&cuboid([1.0; 3], [3.0; 3])));
    let cases = [
        on_cpu(&ring, &oblique),
        on_cpu(&ring, &oblique.clone().mesh_space(MeshSpace::Ras)),
        labelled(oblique_grid(1.0), 4),
        labelled(oblique_grid(1.0), 300),
        on_cpu(&ring, &plain.clone().stretch(true).field(Field::Fraction)),
        // These fractions are all 0 or 1.
        on_cpu(&block, &unit_grid([4, 5, 6]).field(Field::Fraction)),
        on_cpu(&ring, &plain.clone().field(Field::Distance)),
        on_cpu(&ring, &plain.clone().field(Field::Distance).band(2.0)),
        on_cpu(&ring, &plain.field(Field::Unsigned).band(3.0)),
    ];
    for (case, voxels) in cases.iter().enumerate() {
        for format in IMAGES {
            if format == Format::SegNrrd && voxels.field().is_some_and(|it| it != Field::Label) {
                continue;
            }
            let back = again(voxels, format);
            let facts = |it: &Voxels| (it.field(), it.band(), it.label_names().to_vec());
            assert_eq!(facts(&back), facts(voxels), "{format}, case {case}");
            assert!(values(&back) == values(voxels), "{format}, case {case}");
            let comparison = voxels.compare(&back).unwrap();
            let is_unsigned = voxels.field() == Some(Field::Unsigned);
            assert!(comparison.only_a == 0 && (comparison.only_b == 0 || is_unsigned));

            let (grid, own) = (back.grid(), voxels.grid());
            let own = grid.space().map_or(*own, |space| own.in_space(space));
            if format != Format::Tif || own.is_aligned() {
                let [found, expected] = [grid, &own].map(|it| it.center_of(own.dims()));
                assert!((0..3).all(|c| (found[c] - expected[c]).abs() < 1e-5), "{format} {case}");
            }
        }
    }
}

#[test]
fn an_npz_keeps_colours_and_normals() {
    for mode in [Mode::Solid, Mode::Thin] {
        let options = Options::new().grid(24).mode(mode).colors(true).normals(true);
        let voxels = on_cpu(&shapes::torus(12, 7), &options);
        assert_eq!(again(&voxels, Format::Npz), voxels);
    }
}

#[test]
fn a_vox_comes_back_on_its_dims_whichever_way_it_was_turned() {
    let folder = tempfile::tempdir().unwrap();
    let soup = [cuboid([250.0, 1.0, 2.0], [263.0, 4.0, 9.0]), cuboid([300.0; 3], [302.0; 3])];
    for dims in [[255, 7, 10], [801, 303, 1100]] {
        let voxels = on_cpu(&mesh(&soup.concat()), &unit_grid(dims));
        for up in [UpAxis::Y, UpAxis::Z] {
            let path = folder.path().join("a.vox");
            voxels.save_with([&path], &SaveOptions::new().up(up)).unwrap();
            assert_eq!(Voxels::load(&path).unwrap(), voxels, "{dims:?} with {up} up");
            let upright = Voxels::load_with(&path, &LoadOptions::new().up(UpAxis::Z)).unwrap();
            let [x, y, z] = dims;
            assert_eq!(upright.grid().dims(), if up == UpAxis::Y { [x, z, y] } else { dims });
        }
    }
    let labels = labelled(Grid::unplaced([9, 8, 7]).unwrap(), 20);
    assert!(values(&again(&labels, Format::Vox)) == values(&labels));
}

#[test]
fn every_truncation_is_refused_and_no_damage_panics() {
    let (voxels, mut rng) = (labelled(Grid::unplaced([5, 3, 2]).unwrap(), 3), Rng::with_seed(1));
    for format in IMAGES.into_iter().chain([Format::Vox]) {
        let bytes = bytes_of(&voxels, format);
        // These need neither their closing tags nor the last checksum.
        let spare_bytes = match format {
            Format::Vti => "\n  </AppendedData>\n</VTKFile>\n".len(),
            Format::Tif => 16,
            _ => 0,
        };
        for length in 0..bytes.len() {
            match Voxels::read_from(&bytes[..length]) {
                Ok(cut) => assert!(
                    length + spare_bytes >= bytes.len() && values(&cut) == values(&voxels),
                    "{format} {length}"
                ),
                Err(error) => assert_eq!(error.kind(), ErrorKind::Input, "{format}: {error}"),
            }
        }
        let mut refused = 0;
        for _ in 0..400 {
            let mut altered = bytes.clone();
            altered[rng.usize(..bytes.len())] = rng.choice(*b"019 ,(-.\n\"\xff\x7f\x01\0").unwrap();
            if let Err(error) = Voxels::read_from(&altered[..]) {
                assert!(error.kind() != ErrorKind::Io, "{format}: {error}");
                refused += 1;
            }
        }
        assert!(refused > 10, "{format}: {refused}");
    }
}

#[test]
fn a_wrong_checksum_is_noticed() {
    let voxels = labelled(Grid::unplaced([5, 3, 2]).unwrap(), 3);
    for format in [Format::Nrrd, Format::NiiGz, Format::Npz] {
        let mut bytes = bytes_of(&voxels, format);
        let directory = bytes.windows(4).position(|mark| mark == b"PK\x01\x02");
        let at = directory.filter(|_| format == Format::Npz).map_or(bytes.len() - 8, |at| at + 16);
        bytes[at] ^= 1;
        let error = Voxels::read_from(&bytes[..]).unwrap_err().to_string();
        assert!(error.contains("damaged"), "{error}");
    }
}

#[test]
fn what_cannot_be_read_is_refused_by_name() {
    let nrrd = |from: &str, to: &str| [NRRD.replace(from, to).as_bytes(), &[1; 420]].concat();
    let nifti = |dim| Nifti { dim, ..Nifti::default() }.bytes();
    for (bytes, keyword) in [
        (nrrd("raw", "bzip2"), "gzip, raw or ascii"),
        (nrrd("uint8", "block"), "no integer"),
        (nrrd("uint8", "short"), "`endian`"),
        (nrrd("encoding", "data file: a.raw\nencoding"), "another file"),
        (nrrd("5 6 7", "6000 6000 6000"), "truncated"),
        (nrrd("raw", "ascii"), "no number"),
        (nifti([4, 5, 6, 7, 2, 1, 1, 1]), "one volume"),
        (nifti([3, 5, 6, 7, 1, 1, 1, 1]), "datatype 0"),
    ] {
        let error = Voxels::read_from(&bytes[..]).unwrap_err().to_string();
        assert!(error.contains(keyword), "{error}");
    }
    let endless = NRRD
        .replace("5 6 7", "65536 65536 65536")
        .replace("Segment0_Name:=sizes: 1 2 3", "field:=distance");
    assert!(Voxels::read_from(endless.as_bytes()).unwrap_err().is_out_of_memory());
}

#[test]
fn an_nrrds_array_starts_after_its_line_ends_and_skips() {
    let header = NRRD.replace("encoding", "line skip: 1\nbyte skip: 2\nencoding");
    let bytes = [header.replace('\n', "\r\n").as_bytes(), b"a line\n..\n", &[0; 209]].concat();
    let voxels = Voxels::read_from(&bytes[..]).unwrap();
    assert_eq!((sorted(&voxels), voxels.value([0; 3])), (vec![[0; 3]], 10.0));
}

#[test]
fn reading_can_be_cancelled() {
    let (folder, progress) = (tempfile::tempdir().unwrap(), Progress::new());
    let voxels = labelled(Grid::unplaced([5, 3, 2]).unwrap(), 3);
    progress.cancel();
    for format in IMAGES.into_iter().chain([Format::Vox, Format::Npy, Format::Binvox]) {
        let path = folder.path().join(format!("a.{format}"));
        voxels.save(&path).unwrap();
        let error =
            Voxels::open_with(&path, &LoadOptions::new().progress(progress.clone())).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Cancelled, "{format}");
    }
}
