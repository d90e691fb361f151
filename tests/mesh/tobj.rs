//! The conversion from tobj's models, and that tobj and our reader find the same triangles.

use std::f64::consts::TAU;
use std::fmt::Write;

use tobj::{LoadOptions, Model};
use voxvk::{Device, ErrorKind, Mesh, Options, Voxelizer};

const CUBE_VERTICES: &str =
    "v 0 0 0\nv 1 0 0\nv 1 2 0\nv 0 2 0\nv 0 0 3\nv 1 0 3\nv 1 2 3\nv 0 2 3\n";
const CUBE_QUADS: [[i32; 4]; 6] =
    [[1, 4, 3, 2], [5, 6, 7, 8], [1, 2, 6, 5], [2, 3, 7, 6], [3, 4, 8, 7], [4, 1, 5, 8]];

/// A cube of quads. `corner` spells a corner, given its vertex and its face, both from 1.
fn cube(corner: impl Fn(i32, i32) -> String) -> String {
    let faces = CUBE_QUADS
        .iter()
        .zip(1..)
        .map(|(quad, face)| format!("f {}\n", quad.map(|vertex| corner(vertex, face)).join(" ")));
    CUBE_VERTICES.to_owned() + &faces.collect::<String>()
}

fn plain_cube() -> String {
    cube(|vertex, _| vertex.to_string())
}

/// A closed torus of triangles, whose numbers f32 cannot hold.
fn torus() -> String {
    const STEPS: usize = 24;
    let mut text = String::new();
    let places = || (0..STEPS).flat_map(|i| (0..STEPS).map(move |j| (i, j)));
    for (i, j) in places() {
        let [around, across] = [i, j].map(|step| TAU * step as f64 / STEPS as f64);
        let radius = 2.0 + 0.7 * across.cos();
        let [x, y, z] = [radius * around.cos(), radius * around.sin(), 0.7 * across.sin()];
        writeln!(text, "v {x:.6} {y:.6} {z:e}").unwrap();
    }
    for (i, j) in places() {
        let [a, b, c, d] = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]
            .map(|(i, j)| i % STEPS * STEPS + j % STEPS + 1);
        writeln!(text, "f {a} {b} {c}\nf {a} {c} {d}").unwrap();
    }
    text
}

fn every_load_option() -> impl Iterator<Item = LoadOptions> {
    (0..16).map(|bits| LoadOptions {
        triangulate: bits & 1 != 0,
        single_index: bits & 2 != 0,
        ignore_points: bits & 4 != 0,
        ignore_lines: bits & 8 != 0,
    })
}

fn load(text: &str, options: &LoadOptions) -> Vec<Model> {
    let no_materials = |_: &_| Err(tobj::LoadError::OpenFileFailed);
    tobj::load_obj_buf(&mut text.as_bytes(), options, no_materials).unwrap().0
}

/// tobj renumbers the vertices, so triangles are compared by their positions.
fn corners(mesh: &Mesh) -> Vec<[[f64; 3]; 3]> {
    let position = |index: u32| mesh.vertices()[index as usize];
    mesh.triangles().iter().map(|triangle| triangle.map(position)).collect()
}

/// What our reader finds, rounded to tobj's floats.
fn our_corners(text: &str) -> Vec<[[f64; 3]; 3]> {
    fn is_f32<Float>(_: &[Float]) -> bool {
        size_of::<Float>() == 4
    }
    let mut found = corners(&Mesh::from_bytes(text.as_bytes()).unwrap());
    if is_f32(&tobj::Mesh::default().positions) {
        for value in found.as_flattened_mut().as_flattened_mut() {
            *value = f64::from(*value as f32);
        }
    }
    found
}

#[track_caller]
fn assert_readers_agree(text: &str, triangles: usize) {
    for text in [text.to_owned(), text.replace('\n', "\r\n")] {
        let ours = our_corners(&text);
        assert_eq!(ours.len(), triangles);
        for options in every_load_option() {
            let theirs = Mesh::try_from(&load(&text, &options)).unwrap();
            assert_eq!(corners(&theirs), ours, "{options:?}");
        }
    }
}

#[test]
fn readers_agree_on_triangles() {
    assert_readers_agree(&torus(), 1152);
}

#[test]
fn readers_agree_on_quads_and_mixed_faces() {
    assert_readers_agree(&plain_cube(), 12);
    let house = "v 0 0 0\nv 2 0 0\nv 2 2 0\nv 1 3 0\nv 0 2 0\nv 1 1 1\n";
    assert_readers_agree(&format!("{house}f 1 2 6\nf 1 2 3 4 5\nf 2 3 4 6\nf 4 5 6\n"), 7);
}

#[test]
fn readers_agree_on_negative_indices() {
    let first = cube(|vertex, _| (vertex - 9).to_string());
    assert_readers_agree(&format!("{first}{}", first.replace(" 0\n", " -4\n")), 24);
}

#[test]
fn readers_agree_on_several_objects() {
    let second = cube(|vertex, _| (vertex + 8).to_string()).replace("v 0", "v 5");
    let text = format!(
        "# two boxes\nmtllib absent.mtl\no first\nusemtl red\ns off\n{}\n\
         o empty\no second\n{second}g bridge\nf 2 9 12 3\n",
        plain_cube()
    );
    assert_eq!(load(&text, &LoadOptions::default()).len(), 3);
    assert_readers_agree(&text, 26);
}

#[test]
fn readers_agree_on_texture_and_normal_indices() {
    let extras = "vt 0.25 0.75\nvn 0 0 1\n".repeat(6);
    assert_readers_agree(&(extras.clone() + &cube(|v, face| format!("{v}/{face}"))), 12);
    assert_readers_agree(&(extras.clone() + &cube(|v, face| format!("{v}//{face}"))), 12);
    assert_readers_agree(&(extras + &cube(|v, face| format!("{v}/{face}/-{face}"))), 12);
}

#[test]
fn points_and_lines_add_no_surface() {
    assert_readers_agree(&(plain_cube() + "v 9 9 9\np 9\nf 9\nl 1 9\nf 9 2\nf 1 2 3\n"), 13);
}

#[test]
fn both_give_the_same_voxels_though_tobj_splits_the_vertices() {
    let text = "vn 0 0 1\n".repeat(6) + &cube(|vertex, face| format!("{vertex}//{face}"));
    let theirs = Mesh::try_from(&load(&text, &tobj::GPU_LOAD_OPTIONS)).unwrap();
    assert_eq!(theirs.vertices().len(), 24);
    let mut voxelizer = Voxelizer::new(Device::Cpu);
    for mesh in [theirs, Mesh::from_bytes(text.as_bytes()).unwrap()] {
        let voxels = voxelizer.voxelize(&mesh, &Options::new().grid(12)).unwrap().voxels;
        assert_eq!(voxels.count(), 4 * 8 * 12);
    }
}

#[test]
fn a_concave_polygon_keeps_its_outline_unless_tobj_cuts_it() {
    // The second model's indices have to be moved before its positions are looked at.
    let text = plain_cube() + "o dart\nv 0 0 0\nv 2 1 0\nv 4 0 0\nv 2 4 0\nf -4 -3 -2 -1\n";
    let area = |[a, b, c]: &[[f64; 3]; 3]| {
        ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).abs() / 2.0
    };
    for options in every_load_option() {
        let found = corners(&Mesh::try_from(&load(&text, &options)).unwrap());
        let covered: f64 = found[12..].iter().map(area).sum();
        assert_eq!(covered, if options.triangulate { 10.0 } else { 6.0 }, "{options:?}");
        assert_eq!(found == our_corners(&text), !options.triangulate);
    }
}

#[test]
fn tobj_takes_a_polyline_for_a_face() {
    let text = plain_cube() + "l 1 2 7\n";
    assert_eq!(our_corners(&text).len(), 12);
    let theirs = Mesh::try_from(&load(&text, &tobj::GPU_LOAD_OPTIONS)).unwrap();
    assert_eq!(theirs.triangles().len(), 13);
}

#[test]
fn a_model_and_its_mesh_convert_like_a_slice() {
    let models = load(&plain_cube(), &LoadOptions::default());
    let whole = Mesh::try_from(models.as_slice()).unwrap();
    assert_eq!(Mesh::try_from(&models[0]).unwrap(), whole);
    assert_eq!(Mesh::try_from(&models[0].mesh).unwrap(), whole);
}

#[test]
fn a_malformed_model_is_refused_by_name() {
    type Damage = fn(&mut tobj::Mesh);
    let cases: [(Damage, &str); 8] = [
        (|mesh| mesh.positions.push(0.0), "`positions` has 25 numbers"),
        (|mesh| mesh.indices[5] = 8, "face 1 (counted from 0): vertex index 8 is out of range"),
        (|mesh| mesh.indices[0] = u32::MAX, "4294967295 is out of range for 8 vertices"),
        (|mesh| mesh.positions[3] /= 0.0, "vertex 1 is at [NaN, 2.0, 0.0], which is not finite"),
        (|mesh| mesh.face_arities[0] = 3, "has 24 entries, but `face_arities` adds up to 23"),
        (|mesh| mesh.face_arities.push(1), "adds up to 25"),
        (|mesh| mesh.face_arities = vec![u32::MAX, 25], "adds up to 4294967320"),
        (
            |mesh| (mesh.indices, mesh.face_arities) = (vec![0, 1, 2, 3], Vec::new()),
            "has 4 entries, but without `face_arities` it needs a multiple of 3",
        ),
    ];
    let good = load(&format!("o box\n{}", plain_cube()), &LoadOptions::default()).remove(0);
    for (damage, cause) in cases {
        // Between good models, into whose vertices a bad index must not reach.
        let mut models = vec![good.clone(); 3];
        damage(&mut models[1].mesh);
        let results = [
            (Mesh::try_from(&models), "model 1 (\"box\"): "),
            (Mesh::try_from(&models[1]), "model \"box\": "),
            (Mesh::try_from(&models[1].mesh), "the tobj mesh: "),
        ];
        for (result, subject) in results {
            let error = result.unwrap_err();
            let message = error.to_string();
            assert_eq!(error.kind(), ErrorKind::Input);
            assert!(message.starts_with(subject) && message.contains(cause), "{message}");
        }
    }
}

#[test]
fn a_face_with_too_many_corners_is_refused() {
    let mut mesh = load(&plain_cube(), &LoadOptions::default()).remove(0).mesh;
    (mesh.indices, mesh.face_arities) = (vec![0; 65_537], vec![65_537]);
    let error = Mesh::try_from(&mesh).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert!(error.to_string().ends_with("it has 65537 corners; the limit is 65536"), "{error}");
}

#[test]
fn models_without_a_face_are_refused() {
    assert!(Mesh::try_from(&Vec::<Model>::new()).unwrap_err().to_string().contains("empty"));
    for options in every_load_option() {
        let error = Mesh::try_from(&load("v 0 0 0\nv 1 0 0\nl 1 2\n", &options)).unwrap_err();
        assert!(error.to_string().contains("no faces"), "{error}");
    }
}

#[test]
fn random_arrays_give_an_error_or_the_right_number_of_triangles() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..5000 {
        let face_arities: Vec<_> = (0..random.usize(..4)).map(|_| random.u32(..8)).collect();
        let corners = face_arities.iter().sum::<u32>() + random.u32(..8) / 7;
        let mesh = tobj::Mesh {
            positions: (0..random.usize(14..19)).map(|_| random.i8(-2..3).into()).collect(),
            indices: (0..corners).map(|_| random.u32(..6)).collect(),
            face_arities,
            ..tobj::Mesh::default()
        };
        if let Ok(converted) = Mesh::try_from(&mesh) {
            let from = |least| -> usize {
                let faces = mesh.face_arities.iter().filter(|&&arity| arity >= least);
                faces.map(|&arity| arity as usize - 2).sum()
            };
            assert!((from(4)..=from(3)).contains(&converted.triangles().len()), "{mesh:?}");
            accepted += 1;
        }
    }
    assert!((200..4000).contains(&accepted), "{accepted}");
}
