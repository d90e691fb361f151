//! Reading with a memory limit, a handle or from a stream, and what a reading reports.

use std::fs;
use std::io::{self, Read};

use png::{BitDepth, ColorType};
use serde_json::json;
use voxvk::{ErrorKind, Mesh, Progress, ReadOptions};

use crate::mesh::containers::{
    F32, gzip, model_part, package, png, rich_gltf, rich_model_part, zip,
};
use crate::mesh::samples::Model;
use crate::mesh::scene_samples;

fn limited(bytes: &[u8], limit_bytes: usize) -> voxvk::Result<Mesh> {
    Mesh::read_from_with(
        bytes,
        &ReadOptions::new().colors(true).memory_limit(Some(limit_bytes as u64)),
    )
}

fn every_kind() -> Vec<(&'static str, Vec<u8>)> {
    let mut files = [Model::octahedron().all_files(), scene_samples::all()].concat();
    files.extend([("rich GLB", rich_gltf().glb()), ("rich 3MF", package(rich_model_part(), &[]))]);
    files
}

#[test]
fn any_limit_gives_the_whole_mesh_or_says_that_memory_is_out() {
    for (name, bytes) in every_kind() {
        let expected = Mesh::from_bytes_with_colors(&bytes).unwrap();
        let mut limits = std::iter::successors(Some(64), |limit| Some(limit + limit / 8));
        let fits = |&limit: &usize| match limited(&bytes, limit) {
            Ok(mesh) => {
                assert!(mesh == expected && mesh.warnings().eq(expected.warnings()), "{name}");
                true
            }
            Err(error) => {
                assert!(error.is_out_of_memory(), "{name} within {limit}: {error}");
                false
            }
        };
        assert!((65..1 << 20).contains(&limits.find(fits).unwrap()), "{name}");
    }
}

#[test]
fn the_limit_covers_what_a_small_file_inflates_to() {
    const SIZE_BYTES: usize = 1 << 20;
    let ball = Model::octahedron();
    let mut copies = Model::random(1, 100, 200).gltf();
    let moves = copies.accessor(F32, "VEC3", &[0.0; 3 * 220]);
    copies.json["nodes"][0]["extensions"] =
        json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": moves}}});
    let mut textured = rich_gltf();
    let image = png(512, 512, ColorType::Grayscale, BitDepth::Eight, &vec![7; 512 * 512]);
    textured.json["images"][0]["bufferView"] = textured.view(&image).into();
    let repeated = Model { faces: vec![vec![0, 1, 2]; 30_000], ..ball.clone() };
    let vertices = (0..60 * 60).map(|at| [f64::from(at % 60), f64::from(at / 60), 0.0]).collect();
    let squares = (0..60 * 59).filter(|at| at % 60 < 59);
    let sheet = Model {
        vertices,
        faces: squares
            .flat_map(|at| [vec![at, at + 1, at + 61], vec![at, at + 61, at + 60]])
            .collect(),
    };
    let mut files = vec![
        ("gzip", gzip(ball.obj() + &"\n".repeat(SIZE_BYTES))),
        (
            "ZIP",
            zip(
                &[("3D/3dmodel.model", (ball.model_part() + &" ".repeat(SIZE_BYTES)).as_bytes())],
                true,
            ),
        ),
        ("instances", copies.glb()),
        ("PNG", textured.glb()),
        ("meshopt", repeated.meshopt_gltf().glb()),
        ("Draco", sheet.draco()),
    ];
    if cfg!(feature = "fbx") {
        files.push(("FBX", repeated.fbx().binary()));
    }
    for (name, bytes) in files {
        assert!(bytes.len() < SIZE_BYTES / 4, "{name}");
        let error = limited(&bytes, SIZE_BYTES / 2).unwrap_err();
        assert!(
            error.is_out_of_memory() && error.to_string().contains("the limit is"),
            "{name}: {error}"
        );
        assert!(limited(&bytes, 5 * SIZE_BYTES).is_ok(), "{name}");
    }
}

/// Gives a few bytes at a time, without end, and cancels on the way.
struct Endless(Progress, usize);

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1 += 1;
        if self.1 == 100 {
            self.0.cancel();
        }
        io::repeat(b'\n').take(10).read(buffer)
    }
}

#[test]
fn a_cancelled_reading_stops() {
    let progress = Progress::new();
    let options = ReadOptions::new().progress(progress.clone());
    let mut stream = Endless(progress.clone(), 0);
    assert_eq!(
        Mesh::read_from_with(&mut stream, &options).unwrap_err().kind(),
        ErrorKind::Cancelled
    );
    assert_eq!((stream.1, progress.task()), (100, "reading"));
    let error =
        Mesh::read_from_with(io::repeat(b'\n'), &ReadOptions::new().memory_limit(Some(1 << 20)));
    assert!(error.unwrap_err().is_out_of_memory());

    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, Model::octahedron().obj()).unwrap();
    let error = Mesh::read_parts_with(&file, &options).unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::Cancelled, Some(file.path())));
}

#[test]
fn a_mesh_and_its_parts_keep_the_warnings() {
    let ball = Model::octahedron();
    let objects = ball.object(r#"id="1""#) + &ball.object(r#"id="2" type="support""#);
    let file = package(model_part(&objects, r#"<item objectid="1"/><item objectid="2"/>"#), &[]);
    let mut meshes = Mesh::read_parts_from_with(&file[..], &ReadOptions::new()).unwrap();
    meshes.push(Mesh::from_bytes(&file).unwrap());
    for mesh in meshes {
        assert!(
            mesh.warnings().len() == 1
                && mesh.warnings().all(|text| text.contains("object 2: left out"))
        );
    }
    let obj = format!("mtllib gone.mtl\n{}", ball.obj());
    let mesh = Mesh::from_bytes_with_colors(obj.as_bytes()).unwrap();
    assert!(mesh.warnings().any(|text| text.contains("gone.mtl")));
    assert_eq!(Mesh::from_bytes(obj.as_bytes()).unwrap().warnings().len(), 0);
}

#[test]
fn a_plain_reading_notices_the_colours_that_it_leaves() {
    let (ball, mut files) = (Model::octahedron(), every_kind());
    files.push(("COFF", ball.dressed_off("COFF", " 1 0 0 1", "").into()));
    files.push(("OFF faces", ball.dressed_off("OFF", "", " 1 0 0").into()));
    files.push(("OBJ vertices", format!("v 0 0 0 1 0 0\n{}", ball.obj()).into()));
    for (name, bytes) in files {
        let colored = Mesh::from_bytes_with_colors(&bytes).unwrap();
        assert_eq!(
            Mesh::from_bytes(&bytes).unwrap().has_unread_colors(),
            colored.has_colors(),
            "{name}"
        );
        assert!(!colored.has_unread_colors(), "{name}");
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.obj");
    fs::write(&path, format!("mtllib a.mtl\nusemtl a\n{}", ball.obj())).unwrap();
    assert!(!Mesh::read(&path).unwrap().has_unread_colors());
    for (material, expected) in
        [("Kd 0.8 0.8 0.8", false), ("Kd 1 0 0", true), ("map_Kd a.png", true)]
    {
        fs::write(folder.path().join("a.mtl"), format!("newmtl a\n{material}")).unwrap();
        let mesh = Mesh::read(&path).unwrap();
        assert_eq!(
            (mesh.has_unread_colors(), mesh.side_files().len()),
            (expected, 0),
            "{material}"
        );
    }
}
