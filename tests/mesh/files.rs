//! Reading from paths, and files that are not meshes.

use std::{fs, io};

use voxvk::{ErrorKind, Mesh};

use crate::mesh::containers::{gzip, zip};
use crate::mesh::samples::{Model, assert_refused, facets};

#[test]
fn the_name_does_not_decide_the_format() {
    let folder = tempfile::tempdir().unwrap();
    let model = Model::octahedron();
    for (format, bytes) in model.all_files() {
        for name in ["mesh", "mesh.obj", "mesh.STL", "größe 1.ply"] {
            let path = folder.path().join(name);
            fs::write(&path, &bytes).unwrap();
            assert_eq!(facets(&Mesh::read(&path).unwrap()), model.facets(), "{format} as {name}");
        }
    }
}

#[test]
fn a_file_of_several_blocks_is_loaded_whole() {
    let model = Model::random(7, 1000, 200_000);
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, model.binary_stl(b"", 200_000)).unwrap();
    assert!(facets(&Mesh::read(&file).unwrap()) == model.facets());
}

#[cfg(unix)]
#[test]
fn a_pipe_is_read() {
    use std::io::Write;
    use std::os::fd::AsRawFd;

    let model = Model::octahedron();
    let (reader, mut writer) = io::pipe().unwrap();
    writer.write_all(model.obj().as_bytes()).unwrap();
    drop(writer);
    let mesh = Mesh::read(format!("/dev/fd/{}", reader.as_raw_fd())).unwrap();
    assert_eq!(facets(&mesh), model.facets());
}

/// The file is sparse, so it takes no room.
#[cfg(unix)]
#[test]
fn a_file_past_the_size_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(65 << 30).unwrap();
    assert_eq!(Mesh::read(&file).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn errors_name_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mesh.obj");
    let error = Mesh::read(&path).unwrap_err();
    assert_eq!((error.path(), error.io_kind()), (Some(&*path), Some(io::ErrorKind::NotFound)));
    assert_eq!(Mesh::read(folder.path()).unwrap_err().kind(), ErrorKind::Io);

    fs::write(&path, "v 0 0 zero\n").unwrap();
    let message = Mesh::read(&path).unwrap_err().to_string();
    assert!(message.starts_with(&format!("{}: line 1: ", path.display())), "{message}");
}

#[test]
fn other_files_are_named_for_what_they_are() {
    assert_refused("", &["empty"]);
    assert_refused("\u{feff} \r\n# note\n", &["empty"]);
    assert_refused("version https://git-lfs.github.com/spec/v1\nsize 1\n", &["git lfs pull"]);
    assert_refused("\n<!DOCTYPE html>\n", &["web page"]);
    assert_refused(b"\x1f\x8b\x08\0", &["gzip"]);
    assert_refused("Dear reader,\nthis is a letter.\n", &["no mesh", "PLY, OBJ, STL"]);
    let mut rng = fastrand::Rng::with_seed(8);
    for length in [60, 84 + 50 * 20, 5000] {
        assert_refused((0..length).map(|_| rng.u8(..)).collect::<Vec<_>>(), &["not a mesh"]);
    }
}

#[test]
fn scenes_and_cad_models_are_named_with_a_way_to_convert_them() {
    assert_refused("#usda 1.0\ndef Mesh \"a\" {}\n", &["USD", "Blender"]);
    assert_refused(b"PXR-USDC\0\x08\0", &["USD", "Blender"]);
    assert_refused(zip(&[("scene.usdc", b"PXR-USDC")], false), &["USD", "Blender"]);
    assert_refused("ISO-10303-21;\nHEADER;\n", &["STEP", "FreeCAD"]);
    assert_refused(format!("{:72}S      1\n", "a part"), &["IGES", "FreeCAD"]);
    assert_refused("BLENDER-v300REND", &[".blend", "export it as glTF"]);
    assert_refused(gzip("BLENDER_v249REND"), &[".blend"]);
    assert_refused(b"\x28\xb5\x2f\xfd", &[".blend"]);
    #[cfg(not(feature = "fbx"))]
    assert_refused(Model::octahedron().fbx().text(), &["FBX", "cargo feature"]);
}

#[test]
fn a_voxel_file_is_told_to_use_convert() {
    use voxvk::{Device, Format, Options, Voxelizer};
    let mesh = Mesh::from_bytes(Model::octahedron().obj().as_bytes()).unwrap();
    let done = Voxelizer::new(Device::Cpu).voxelize(&mesh, &Options::new().grid(8)).unwrap();
    for name in
        ["svo", "npy", "npz", "binvox", "vox", "nrrd", "nii", "nii.gz", "vti", "tif", "vdb", "bt"]
    {
        let format = Format::from_path(format!("a.{name}")).unwrap();
        let mut bytes = Vec::new();
        done.voxels.write_to(&mut bytes, format).unwrap();
        let advice = if format.is_readable() { "to write it" } else { "on an .svo" };
        assert_refused(bytes, &["a voxel file", "voxvk convert", advice]);
    }
}
