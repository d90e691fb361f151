//! What must hold for any input: no panic, and a sound result or a short, printable error.

#[path = "../../tests/mesh/containers.rs"]
pub mod containers;
#[path = "../../tests/mesh/fbx_samples.rs"]
pub mod fbx_samples;
#[path = "../../tests/formats/header_samples.rs"]
pub mod header_samples;
#[path = "../../tests/mesh/samples.rs"]
pub mod samples;
#[path = "../../tests/mesh/scene_samples.rs"]
pub mod scene_samples;

use std::sync::LazyLock;

use voxvk::{Error, ErrorKind, Format, Grid, Mesh, ReadOptions, Voxels};

use self::containers::{glb, package, rich_gltf};

fn check_error(error: &Error) {
    let message = error.to_string();
    assert!(message.len() < 2000 && !message.contains(char::is_control), "{message:?}");
}

/// Reads with and without colours, and in parts, none of which may change the geometry.
pub fn check_mesh(bytes: &[u8]) {
    let (plain, colored) = (Mesh::from_bytes(bytes), Mesh::from_bytes_with_colors(bytes));
    plain.as_ref().err().into_iter().chain(colored.as_ref().err()).for_each(check_error);
    match (Mesh::parts_from_bytes(bytes), &plain) {
        (Ok(parts), plain) => samples::assert_parts_make_the_whole(&parts, plain.as_ref().unwrap()),
        (Err(error), plain) => assert!(plain.is_err() || error.kind() == ErrorKind::Limit),
    }
    // A limit that small files run into at any stage.
    let options =
        ReadOptions::new().colors(true).memory_limit(Some((crc32fast::hash(bytes) >> 16).into()));
    match Mesh::read_from_with(bytes, &options) {
        Ok(mesh) => assert!(colored.as_ref().is_ok_and(|own| own.triangles() == mesh.triangles())),
        Err(error) => assert!(colored.is_err() || error.is_out_of_memory()),
    }
    if let Ok(mesh) = &colored {
        check_colors(mesh);
        let facets = samples::facets(mesh);
        assert!(facets.as_flattened().as_flattened().iter().all(|value| value.is_finite()));
        assert!(plain.is_ok_and(|plain| samples::facets(&plain) == facets));
    }
}

fn check_colors(mesh: &Mesh) {
    for triangle in 0..mesh.triangles().len() {
        mesh.color_at(triangle, [0.2, 0.3, 0.5]);
    }
}

/// No image is a reason to refuse its mesh.
pub fn check_texture(image: &[u8]) {
    /// Stands for the image's length in the JSON, which is made only once.
    const LENGTH: u32 = 987_654_321;
    static SCENE: LazyLock<(String, Vec<u8>)> = LazyLock::new(|| {
        let mut gltf = rich_gltf();
        let view = gltf.view(&[]);
        gltf.json["images"][0]["bufferView"] = view.into();
        gltf.json["bufferViews"][view]["byteLength"] = LENGTH.into();
        gltf.json["buffers"] = serde_json::json!([{"byteLength": gltf.buffer.len()}]);
        (gltf.json.to_string(), gltf.buffer)
    });
    let json = SCENE.0.replace(&LENGTH.to_string(), &image.len().to_string());
    let file = glb(json.as_bytes(), &[&SCENE.1, image].concat());
    check_colors(&Mesh::from_bytes_with_colors(&file).unwrap());
}

/// Form feeds divide `bytes` into the root part, another model part and two slicers' settings.
pub fn check_parts(bytes: &[u8]) {
    let mut parts = bytes.split(|&byte| byte == 0x0c);
    let root = parts.next().unwrap_or_default();
    let others: Vec<_> =
        ["b.model", "Metadata/model_settings.config", "Metadata/Slic3r_PE_model.config"]
            .into_iter()
            .zip(parts)
            .collect();
    check_mesh(&package(root, &others));
}

/// A grid that is accepted is one that a caller could have made.
pub fn check_header(bytes: &[u8]) {
    match Grid::read_from(std::io::Cursor::new(bytes)) {
        Ok(grid) => {
            assert!(Grid::from_steps(grid.dims(), grid.origin(), grid.steps()).unwrap() == grid)
        }
        Err(error) => check_error(&error),
    }
}

/// With each signature in front, so that the fuzzer stays with one reader.
pub fn check_voxels_after(signatures: &[&[u8]], bytes: &[u8]) {
    signatures.iter().for_each(|signature| check_voxels(&[signature, bytes].concat()));
}

/// Voxels that are accepted can be walked, and written and read again.
pub fn check_voxels(bytes: &[u8]) {
    /// A few bytes can hold 2⁴⁸ voxels.
    const MOST_WALKED: u64 = 2000;
    let voxels = match Voxels::read_from(bytes) {
        Ok(voxels) => voxels,
        Err(error) => return check_error(&error),
    };
    let walked =
        voxels.iter().take(MOST_WALKED as usize).inspect(|&index| assert!(voxels.get(index)));
    assert_eq!(walked.count() as u64, voxels.count().min(MOST_WALKED));
    assert!(voxels.iter().take(MOST_WALKED as usize).all(|index| !voxels.value(index).is_nan()));
    assert!(voxels.labels().iter().all(|label| label.count <= voxels.count()));
    let mut written = Vec::new();
    voxels.write_to(&mut written, Format::Svo).unwrap();
    assert!(Voxels::read_from(&written[..]).unwrap() == voxels);
}
