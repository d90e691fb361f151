//! Cut and mutated files give an error or a sound mesh, never a panic.

use voxvk::{ErrorKind, Mesh};

use crate::samples::{Model, facets};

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
    for format in crate::samples::PLY_FORMATS {
        files.push(("strips", crate::samples::edit(model.ply(format), "face", "tristrips")));
    }
    let mut rng = fastrand::Rng::with_seed(6);
    for (name, original) in files {
        let (mut read, mut refused) = (0, 0);
        for _ in 0..10_000 {
            let mut bytes = original.clone();
            (0..rng.usize(1..5)).for_each(|_| mutate(&mut bytes, &mut rng));
            match Mesh::from_bytes(&bytes) {
                Ok(mesh) => {
                    read += 1;
                    assert!(
                        facets(&mesh).as_flattened().as_flattened().iter().all(|v| v.is_finite())
                    );
                }
                Err(error) => {
                    refused += 1;
                    let message = error.to_string();
                    assert_eq!(error.kind(), ErrorKind::Input, "{name}: {message}");
                    assert!(
                        message.len() < 600 && !message.contains(char::is_control),
                        "{message}"
                    );
                }
            }
        }
        assert!(read > 0 && refused > 0, "{name}: {read} read, {refused} refused");
    }
}
