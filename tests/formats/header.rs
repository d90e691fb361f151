//! The grid in a file's header. `tests/python/test_like.py` has those that other programs write.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use fastrand::Rng;
use voxvk::{ErrorKind, Format, Grid, MeshSpace, Options};

use super::header_samples::{DIMS, FIRST_CENTER, METAIMAGE, NRRD, Nifti, STEPS, VTI, scan_headers};
use crate::mesh::containers::gzip;
use crate::mesh::samples::{Model, edit};
use crate::support::rig::{bytes_of, on_cpu};
use crate::support::shapes;

fn read(bytes: impl AsRef<[u8]>) -> voxvk::Result<Grid> {
    Grid::read_from(Cursor::new(bytes))
}

#[track_caller]
fn assert_grid(bytes: impl AsRef<[u8]>, dims: [u32; 3], center: [f64; 3], steps: [[f64; 3]; 3]) {
    let grid = read(bytes).unwrap();
    let found = [grid.steps().as_flattened(), &grid.center_of([0; 3])].concat();
    let expected = [steps.as_flattened(), &center].concat();
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6);
    assert!(is_near && grid.dims() == dims, "{grid:?}");
}

#[track_caller]
fn assert_sample(bytes: impl AsRef<[u8]>) {
    assert_grid(bytes, DIMS, FIRST_CENTER, STEPS);
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, phrase: &str) {
    let error = read(bytes).unwrap_err();
    assert!(error.kind() == ErrorKind::Input && error.to_string().contains(phrase), "{error}");
}

fn nifti(change: impl FnOnce(&mut Nifti)) -> Vec<u8> {
    let mut header = Nifti::default();
    change(&mut header);
    header.bytes()
}

fn metaimage() -> String {
    format!("{METAIMAGE} = LOCAL\n")
}

fn diagonal([x, y, z]: [f64; 3]) -> [[f64; 3]; 3] {
    [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]]
}

#[test]
fn every_header_gives_the_same_grid_in_its_own_space() {
    let (ras, lps) = (Some(MeshSpace::Ras), Some(MeshSpace::Lps));
    for (header, space) in scan_headers().iter().zip([ras, ras, ras, ras, lps, lps, None]) {
        assert_sample(header);
        assert_sample(gzip(header));
        assert_eq!(read(header).unwrap().space(), space);
    }
}

#[test]
fn nifti_takes_the_sform_then_the_qform_then_the_spacing() {
    assert_sample(nifti(|h| h.qform = [0.0; 6]));
    assert_sample(nifti(|h| (h.codes, h.sform) = ([2, 0], [f64::NAN; 12])));
    assert_sample(nifti(|h| (h.version, h.is_big_endian, h.codes) = (2, true, [1, 0])));
    assert_grid(nifti(|h| h.codes = [0, 0]), DIMS, [0.0; 3], diagonal([-1.25, -2.5, 3.0]));
    let half_turn = |h: &mut Nifti| (h.codes, h.qform) = ([1, 0], [0.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
    assert_grid(nifti(half_turn), DIMS, [0.0; 3], diagonal([-1.25, 2.5, 3.0]));
}

#[test]
fn nifti_gives_its_axes_in_space_and_in_millimetres() {
    assert_sample(nifti(|h| h.dim = [5, 5, 6, 7, 1, 3, 0, 0]));
    let slice = [2, 5, 6, 0, 0, 0, 0, 0];
    assert_grid(nifti(|h| h.dim = slice), [5, 6, 1], FIRST_CENTER, STEPS);
    let flat = nifti(|h| (h.dim, h.sform[10]) = (slice, 0.0));
    assert_grid(flat, [5, 6, 1], FIRST_CENTER, [STEPS[0], STEPS[1], [0.0, 0.0, 1.0]]);
    for (units, factor) in [(0, 1.0), (1 | 8, 1e3), (3, 1e-3)] {
        let scaled = |vector: [f64; 3]| vector.map(|c| c * factor);
        assert_grid(nifti(|h| h.units = units), DIMS, scaled(FIRST_CENTER), STEPS.map(scaled));
    }
}

#[test]
fn nrrd_knows_every_spelling_of_a_space() {
    let named = |name: &str| NRRD.replace("left-posterior-superior", name);
    for name in
        ["LPS", "Left Posterior Superior", "scanner-xyz", "3D-right-handed", "3D-left-handed"]
    {
        assert_sample(named(name));
        assert_eq!(read(named(name)).unwrap().space(), Some(MeshSpace::Lps));
    }
    for name in ["RAS", "ras", "right-anterior-superior"] {
        assert_sample(named(name));
        assert_eq!(read(named(name)).unwrap().space(), Some(MeshSpace::Ras));
    }
    let flipped = |[x, y, z]: [f64; 3]| [x, -y, z];
    for name in ["LAS", "left-anterior-superior"] {
        assert_grid(named(name), DIMS, flipped(FIRST_CENTER), STEPS.map(flipped));
    }
    assert_sample(NRRD.replace("space: left-posterior-superior", "space dimension: 3"));
    assert_refused(named("RPI"), "line 5, \"space: RPI\"");
}

#[test]
fn nrrd_leaves_out_the_axes_that_are_not_in_space() {
    let header = |space: &str, sizes: &str, directions: &str, origin: &str| {
        let rank = sizes.split(' ').count();
        format!(
            "NRRD0005\ndimension: {rank}\nspace: {space}\nsizes: {sizes}\n\
             space directions: {directions}\nspace origin: ({origin})\n\n"
        )
    };
    for (at, none) in ["none", "(nan,NaN,nan)", "NONE", "none"].into_iter().enumerate() {
        let mut sizes = vec!["5", "6", "7"];
        let mut directions = vec!["( 0.75, 1, 0 )", "(-2,1.5,0)", "(0,0,-3e0)"];
        sizes.insert(at, "100000");
        directions.insert(at, none);
        assert_sample(header("LPS", &sizes.join(" "), &directions.join(" "), "10,-20,30.5"));
    }
    let with_time = "(0,0,0,2) (0.75,1,0,0) (-2,1.5,0,0) (0,0,-3,0)";
    for space in ["RAST", "left-posterior-superior-time", "scanner-xyz-time"] {
        assert_sample(header(space, "9 5 6 7", with_time, "10,-20,30.5,4"));
    }
    let slice = header("LPS", "5 6", "(0,2,0) (0,0,3)", "1,2,3");
    assert_grid(
        slice,
        [5, 6, 1],
        [1.0, 2.0, 3.0],
        [[0.0, 2.0, 0.0], [0.0, 0.0, 3.0], [1.0, 0.0, 0.0]],
    );
}

#[test]
fn nrrd_without_directions_goes_by_spacings_and_ends() {
    let header = |fields: &str| format!("NRRD0001\ndimension: 4\nsizes: 3 5 6 7\n{fields}\n\n");
    let steps = diagonal([1.0, -2.0, 3.0]);
    assert_grid(header("spacings: NaN 1 -2 3"), DIMS, [0.0; 3], steps);
    assert_grid(header("kinds: RGB-color space domain ???"), DIMS, [0.0; 3], diagonal([1.0; 3]));
    let start = "axis mins: nan 10 20 30\ncenterings: ??? node cell ???";
    for rest in ["spacings: nan 1 -2 3", "axismaxs: nan 14 8 51"] {
        assert_grid(header(&format!("{start}\n{rest}")), DIMS, [10.0, 19.0, 31.5], steps);
    }
}

#[test]
fn metaimage_knows_each_name_of_a_field() {
    let synonyms = [
        ("Offset", "Position"),
        ("Offset", "Origin"),
        ("TransformMatrix", "Rotation"),
        ("TransformMatrix", "Orientation"),
        ("ElementSpacing", "ElementSize"),
        ("ElementType", "ElementSize = 9 9 9\nPosition = 9 9 9\nElementType"),
    ];
    synonyms.into_iter().for_each(|(from, to)| assert_sample(metaimage().replace(from, to)));
    let slice = "NDims=2\nDimSize=5 6\nElementSpacing=2 3 4\nElementDataFile=a.raw";
    assert_grid(slice, [5, 6, 1], [0.0; 3], diagonal([2.0, 3.0, 1.0]));
}

#[test]
fn vti_has_a_voxel_for_each_value_of_its_first_array() {
    let cells = VTI.replace("<PointData>", "<PointData/><CellData>");
    assert_grid(&cells, [4, 5, 6], [9.375, -18.75, 29.0], STEPS);
    assert_eq!(read(&cells).unwrap().origin(), FIRST_CENTER);
    assert_grid(VTI.replace("0 4 0 5 0 6", "0 4 0 5 -2 -2"), [5, 6, 1], [10.0, -20.0, 36.5], STEPS);
    assert_sample(VTI.replace("<DataArray Name=\"a\">", "</PointData></Piece></ImageData>"));
}

#[test]
fn text_headers_are_read_as_editors_save_them() {
    let detached = NRRD.replace("\n\n", "\ndata file: missing.raw.gz");
    let listed = NRRD.replace("\n\n", "\ndata file: LIST\na.raw\nb.raw\n");
    for text in [NRRD, &detached, &listed, &metaimage(), VTI] {
        assert_sample(text);
        assert_sample(format!("\u{feff}{text}"));
        for line_end in ["\r\n", "\r", " \t\n"] {
            assert_sample(text.replace('\n', line_end));
        }
        let units = || "\u{feff}".encode_utf16().chain(text.encode_utf16());
        assert_sample(units().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        assert_sample(units().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    }
}

#[test]
fn voxel_files_give_the_grid_that_they_were_made_on() {
    let mesh = shapes::torus(8, 4);
    let voxels = on_cpu(&mesh, &Options::new().grid(16));
    for format in [Format::Svo, Format::Npz, Format::Binvox, Format::Vti] {
        let grid = read(bytes_of(&voxels, format)).unwrap();
        assert_eq!((grid, grid.space()), (*voxels.grid(), None), "{format}");
    }
    let scan = Grid::of_scan(DIMS, FIRST_CENTER, STEPS, MeshSpace::Lps).unwrap();
    let voxels = on_cpu(&mesh, &Options::new().like(scan));
    for format in [Format::Svo, Format::Npz, Format::Vti, Format::Nrrd] {
        assert_sample(bytes_of(&voxels, format));
    }
    assert_eq!(read(bytes_of(&voxels, Format::NiiGz)).unwrap(), scan.in_space(MeshSpace::Ras));
}

#[test]
fn files_without_a_grid_are_refused_by_name() {
    let voxels = on_cpu(&shapes::torus(8, 4), &Options::new().grid(9));
    let names = [
        (Format::Npy, ".npy array"),
        (Format::Vox, "MagicaVoxel"),
        (Format::Bt, "OctoMap"),
        (Format::Vdb, "OpenVDB"),
        (Format::Glb, "a mesh"),
    ];
    names.into_iter().for_each(|(format, name)| assert_refused(bytes_of(&voxels, format), name));
    for (_, bytes) in Model::octahedron().all_files() {
        assert_refused(bytes, "this is ");
    }
    assert_refused(Model::octahedron().obj(), "a mesh");
    assert_refused(Model::octahedron().binary_stl(b"", 8), "a mesh");
    assert_refused(b"II*\0", "TIFF");
    assert_refused([&b"II*\0"[..], &[0; 124], b"DICM"].concat(), "dcm2niix");
    assert_refused(edit(nifti(|_| ()), "n+1", "\0\0\0"), "Analyze");
    assert_refused(nifti(|h| h.intent = 3006), "CIFTI");
    assert_refused(VTI.replace("ImageData", "PolyData"), "no image");
    assert_refused(metaimage().replace("= Image", "= Tube"), "only an `Image`");
    assert_refused([7; 500], "raw data");

    let folder = tempfile::tempdir().unwrap();
    let error = Grid::read(folder.path()).unwrap_err();
    assert!(error.to_string().contains("DICOM") && error.path() == Some(folder.path()));
    assert_eq!(Grid::read(folder.path().join("a.nii")).unwrap_err().kind(), ErrorKind::Io);
}

#[test]
fn absurd_headers_are_refused_with_their_cause() {
    assert_refused(nifti(|h| h.dim[0] = 8), "dim[0] is 8");
    assert_refused(nifti(|h| h.dim[2] = -6), "-6 voxels along axis 2");
    assert_refused(nifti(|h| (h.version, h.dim[1]) = (2, (1 << 32) + 5)), "1 to 65536");
    assert_refused(nifti(|h| h.sform = [0.0; 12]), "axis 1 is zero");
    assert_refused(nifti(|h| h.sform[3] = f64::NAN), "origin is not finite");
    assert_refused(nifti(|h| (h.codes, h.pixdim[2]) = ([1, 0], f64::NAN)), "not finite");
    for (from, to, cause) in [
        ("5 6 7", "5 6 65537", "65537 voxels"),
        ("5 6 7", "5 6", "must have 3"),
        ("5 6 7", "5 6 7.5", "whole number"),
        ("dimension: 3", "dimension: 99999999999", "limit is 16"),
        ("(0,0,-3)", "(0,0,0)", "axis 3 is zero"),
        ("(0,0,-3)", "(0,0,inf)", "not finite"),
        ("(0,0,-3)", "(1.5,2,0)", "in a plane"),
        ("30.5", "30,5", "has 3 numbers"),
        ("encoding: raw", "sizes: 1 1 1", "twice"),
        ("(-2,1.5,0) (0,0,-3)", "none none", "this has 1"),
    ] {
        assert_refused(NRRD.replace(from, to), cause);
    }
    assert_refused(metaimage().replace("2.5", "2,5"), "decimal point");
    assert_refused(metaimage().replace("2.5", "0"), "axis 2 is zero");
    assert_refused(metaimage().replace("DimSize", "Size"), "no `DimSize`");
    assert_refused(VTI.replace("0 4 0", "0 -1 0"), "0 voxels");
}

/// A header and then one byte without end. Like a pipe, it cannot seek.
struct Endless(io::Chain<Cursor<Vec<u8>>, io::Repeat>, usize);

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|count| self.1 += count)
    }
}

impl Seek for Endless {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[test]
fn only_the_header_is_read_and_that_must_end() {
    let endless = |start: &[u8]| Endless(Cursor::new(start.to_vec()).chain(io::repeat(b'\n')), 0);
    let mut rng = Rng::with_seed(1);
    let noise: Vec<_> = (0..1 << 20).map(|_| rng.u8(..)).collect();
    for header in scan_headers() {
        for file in [gzip([&header[..], &noise].concat()), header] {
            let mut file = endless(&file);
            assert!(Grid::read_from(&mut file).is_ok() && file.1 < 100_000);
        }
    }
    for start in ["NRRD0004\n#", "NDims = 3\n#", "<VTKFile>"] {
        let file = Endless(Cursor::new(start.into()).chain(io::repeat(b'a')), 0);
        assert!(Grid::read_from(file).unwrap_err().to_string().contains("no end within"));
    }
}

#[test]
fn no_truncation_gives_another_grid_and_no_damage_a_panic() {
    for header in scan_headers() {
        (0..header.len()).for_each(|length| assert_refused(&header[..length], ""));
    }
    let voxels = on_cpu(&shapes::torus(8, 4), &Options::new().grid(9));
    let own = [Format::Svo, Format::Npz, Format::Binvox].map(|format| bytes_of(&voxels, format));
    let mut rng = Rng::with_seed(2);
    for bytes in scan_headers().into_iter().flat_map(|header| [gzip(&header), header]).chain(own) {
        let whole = read(&bytes).unwrap();
        for length in 0..bytes.len() {
            match read(&bytes[..length]) {
                Ok(grid) => assert_eq!(grid, whole),
                Err(error) => assert_eq!(error.kind(), ErrorKind::Input, "{error}"),
            }
        }
        for _ in 0..1000 {
            let mut altered = bytes.clone();
            altered[rng.usize(..bytes.len())] = rng.choice(*b"019 ,()-.e:=<\n\x7f\xff\0").unwrap();
            let error = read(altered).err().map(|error| error.to_string()).unwrap_or_default();
            assert!(!error.contains(char::is_control), "{error:?}");
        }
    }
}
