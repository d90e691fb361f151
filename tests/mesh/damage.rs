//! Cut and mutated files give an error or a sound mesh, never a panic.

use serde_json::{Value, json};
use voxvk::{ErrorKind, Mesh};

use crate::mesh::containers::{orange_jpeg, package, quarters_png, rich_gltf, rich_model_part};
use crate::mesh::samples::{Model, facets};
use crate::mesh::scene_samples;

#[test]
fn no_truncation_is_misread() {
    let model = Model::octahedron();
    let whole = model.facets();
    for (name, bytes) in model.all_files() {
        for length in 0..bytes.len() {
            match Mesh::from_bytes(&bytes[..length]) {
                // OBJ has neither counts nor an end mark, so whole faces can go unnoticed.
                Ok(mesh) if name == "OBJ" => assert!(whole.starts_with(&facets(&mesh))),
                Ok(mesh) => assert_eq!(facets(&mesh), whole, "{name} cut to {length}"),
                Err(error) => assert_eq!(error.kind(), ErrorKind::Input, "{name}: {error}"),
            }
        }
    }
}

#[test]
fn a_cut_in_the_body_is_called_a_truncation() {
    for (name, bytes) in Model::octahedron().all_files() {
        for length in (bytes.len() * 3 / 4..bytes.len() - 30).filter(|_| name != "OBJ") {
            let error = Mesh::from_bytes(&bytes[..length]).unwrap_err().to_string();
            assert!(error.contains("truncated"), "{name} cut to {length}: {error}");
        }
    }
}

#[test]
fn no_truncation_of_a_scene_or_of_packed_data_is_misread() {
    for (name, bytes) in scene_samples::all() {
        let whole = facets(&Mesh::from_bytes(&bytes).unwrap());
        for length in 0..bytes.len() {
            match Mesh::from_bytes_with_colors(&bytes[..length]) {
                Ok(mesh) => assert_eq!(facets(&mesh), whole, "{name} cut to {length}"),
                Err(error) => assert_eq!(error.kind(), ErrorKind::Input, "{name}: {error}"),
            }
        }
    }
}

#[test]
fn mutated_scenes_and_packed_data_are_refused_or_sound() {
    for (name, original) in scene_samples::all() {
        assert_survives(3000, name, &original, |bytes| bytes);
    }
}

fn mutate(bytes: &mut Vec<u8>, rng: &mut fastrand::Rng) {
    const WORDS: [&str; 14] = [
        "\n",
        "\r",
        " ",
        "-",
        "/",
        "\\\n",
        "#",
        ".",
        "0",
        "99999999999",
        "e308",
        "nan",
        "list ",
        "\0",
    ];
    let at = rng.usize(..bytes.len());
    let end = bytes.len().min(at + rng.usize(1..20));
    match rng.u8(..5) {
        0 => bytes[at] = rng.u8(..),
        1 => bytes[at] ^= 1 << rng.u8(..8),
        2 => drop(bytes.drain(at..end)),
        3 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
        _ => drop(bytes.splice(at..at, WORDS[rng.usize(..WORDS.len())].bytes())),
    }
}

#[test]
fn mutated_files_are_refused_or_sound() {
    let mut model = Model::octahedron();
    model.faces.extend([vec![0, 2, 1, 3], vec![0, 4, 2, 5, 1, 3]]);
    let mut files = model.all_files();
    files.push(("UTF-16", model.obj().encode_utf16().flat_map(u16::to_le_bytes).collect()));
    for format in crate::mesh::samples::PLY_FORMATS {
        files.push(("strips", crate::mesh::samples::edit(model.ply(format), "face", "tristrips")));
    }
    files.push(("COFF", model.dressed_off("STCNOFF", " 0 0 1 9 9 9 9 0 0", " 1 0 0").into()));
    files.push(("scene", rich_gltf().glb()));
    for (name, original) in files {
        assert_survives_mutation(name, &original, |bytes| bytes);
    }
}

/// Mutating a whole package would seldom get past its checksums.
#[test]
fn mutated_parts_and_images_are_refused_or_sound() {
    assert_survives_mutation("3MF part", rich_model_part().as_bytes(), |part| package(part, &[]));
    let mut rng = fastrand::Rng::with_seed(7);
    for original in [quarters_png(), orange_jpeg()] {
        for _ in 0..1000 {
            let (mut gltf, mut image) = (rich_gltf(), original.clone());
            mutate(&mut image, &mut rng);
            gltf.json["images"][0]["bufferView"] = gltf.view(&image).into();
            assert!(is_read("image", &gltf.glb()));
        }
    }
}

#[test]
fn every_gltf_value_may_be_wrong() {
    fn pointers(value: &Value, path: String, found: &mut Vec<String>) {
        match value {
            Value::Array(items) => {
                items
                    .iter()
                    .enumerate()
                    .for_each(|(at, item)| pointers(item, format!("{path}/{at}"), found));
            }
            Value::Object(map) => {
                map.iter().for_each(|(key, item)| pointers(item, format!("{path}/{key}"), found))
            }
            _ => {}
        }
        found.extend((!path.is_empty()).then_some(path));
    }
    let original = rich_gltf();
    assert!(is_read("original", &original.glb()));
    let mut paths = Vec::new();
    pointers(&original.json, String::new(), &mut paths);
    let wrong =
        json!([null, 0, 1, 2, 5, -1, 0.5, 4294967296u64, 281474976710655u64, 1e308, "", [], {}]);
    for path in paths {
        for value in wrong.as_array().unwrap() {
            let mut gltf = original.clone();
            *gltf.json.pointer_mut(&path).unwrap() = value.clone();
            let is_read = is_read(&path, &gltf.glb());
            let only_color = ["/materials", "/textures", "/samplers", "/images"];
            assert!(is_read || !only_color.iter().any(|start| path.starts_with(start)), "{path}");
        }
    }
}

fn assert_survives_mutation(name: &str, original: &[u8], wrap: impl Fn(Vec<u8>) -> Vec<u8>) {
    assert_survives(10_000, name, original, wrap);
}

fn assert_survives(runs: usize, name: &str, original: &[u8], wrap: impl Fn(Vec<u8>) -> Vec<u8>) {
    let mut rng = fastrand::Rng::with_seed(6);
    let read = (0..runs).filter(|_| {
        let mut bytes = original.to_vec();
        (0..rng.usize(1..5)).for_each(|_| mutate(&mut bytes, &mut rng));
        is_read(name, &wrap(bytes))
    });
    let read = read.count();
    assert!(read > 0 && read < runs, "{name}: {read} of {runs} read");
}

/// Checks that the mesh is sound, or else that the message is.
fn is_read(name: &str, bytes: &[u8]) -> bool {
    match Mesh::from_bytes_with_colors(bytes) {
        Ok(mesh) => {
            assert!(facets(&mesh).as_flattened().as_flattened().iter().all(|v| v.is_finite()));
            for triangle in 0..mesh.triangles().len() {
                mesh.color_at(triangle, [0.2, 0.3, 0.5]);
            }
            true
        }
        Err(error) => {
            let message = error.to_string();
            assert!(
                matches!(error.kind(), ErrorKind::Input | ErrorKind::Limit),
                "{name}: {message}"
            );
            assert!(message.len() < 600 && !message.contains(char::is_control), "{message}");
            false
        }
    }
}
