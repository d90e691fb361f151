//! glTF and GLB: accessors, buffers and what is refused.

use std::fs;

use serde_json::json;
use voxvk::Mesh;

use crate::mesh::containers::{F32, I8, I16, U8, U16, data_uri, encode};
use crate::mesh::samples::{Model, assert_reads, assert_refused, edit, facets};

#[test]
fn strips_and_fans_keep_their_winding() {
    let mut model = Model::octahedron();
    for (mode, indices, faces) in [
        (
            5,
            vec![0.0, 1.0, 2.0, 3.0, 3.0, 4.0, 4.0, 5.0, 0.0],
            vec![[0, 1, 2], [1, 3, 2], [4, 5, 0]],
        ),
        (6, vec![5.0, 1.0, 2.0, 3.0], vec![[5, 1, 2], [5, 2, 3]]),
        (4, vec![5.0, 3.0, 1.0], vec![[5, 3, 1]]),
    ] {
        model.faces = faces.into_iter().map(Vec::from).collect();
        for component in [U8, U16] {
            let mut gltf = model.gltf();
            gltf.primitive()["indices"] = gltf.accessor(component, "SCALAR", &indices).into();
            gltf.primitive()["mode"] = mode.into();
            assert_reads("indexed", gltf.glb(), &model);
        }
    }
}

#[test]
fn points_and_lines_add_nothing_and_indices_are_optional() {
    let mut model = Model::octahedron();
    let mut gltf = model.gltf();
    let primitive = |mode| json!({"attributes": {"POSITION": 0}, "mode": mode});
    gltf.json["meshes"][0]["primitives"] = (0..=4).map(primitive).collect();
    model.faces = vec![vec![0, 1, 2], vec![3, 4, 5]];
    assert_reads("modes", gltf.glb(), &model);
    gltf.json["meshes"][0]["primitives"] = (0..4).map(primitive).collect();
    assert_refused(gltf.glb(), &["no faces", "points and lines"]);
}

#[test]
fn quantized_and_interleaved_positions_are_decoded() {
    for (component, low, high) in
        [(I8, -128.0, 127.0), (U8, 0.0, 255.0), (I16, -32768.0, 32767.0), (U16, 0.0, 65535.0)]
    {
        let vertices = vec![[low, 0.0, high], [high, 51.0, 0.0], [0.0, high, low]];
        let mut model = Model { vertices, faces: vec![vec![0, 1, 2]] };
        let mut gltf = model.gltf();
        let padded: Vec<_> = model.vertices.iter().flat_map(|&[x, y, z]| [9.0, x, y, z]).collect();
        let bytes = encode(component, &padded);
        let view = gltf.view(&bytes);
        gltf.json["bufferViews"][view]["byteStride"] = (bytes.len() / 3).into();
        gltf.json["accessors"][0] = json!({
            "bufferView": view, "byteOffset": bytes.len() / 12, "componentType": component, "type": "VEC3", "count": 3.0,
        });
        gltf.json["extensionsRequired"] = json!(["KHR_mesh_quantization"]);
        assert_reads("integers", gltf.glb(), &model);
        gltf.json["accessors"][0]["normalized"] = true.into();
        model
            .vertices
            .as_flattened_mut()
            .iter_mut()
            .for_each(|value| *value = (*value / high).max(-1.0));
        assert_reads("normalized", gltf.glb(), &model);
    }
}

#[test]
fn sparse_values_replace_stored_ones_or_zeros() {
    let mut model = Model::octahedron();
    let mut gltf = model.gltf();
    let changes = [[7.0, 8.0, 9.0], [-7.0, -8.0, -9.0]];
    let (indices, values) =
        (gltf.view(&[1, 4, 1]), gltf.view(&encode(F32, changes.as_flattened())));
    gltf.json["accessors"][0]["sparse"] = json!({
        "count": 2, "indices": {"bufferView": indices, "componentType": U8}, "values": {"bufferView": values},
    });
    [model.vertices[1], model.vertices[4]] = changes;
    assert_reads("over a view", gltf.glb(), &model);

    gltf.json["accessors"][0]["bufferView"].take();
    model.vertices.fill([0.0; 3]);
    [model.vertices[1], model.vertices[4]] = changes;
    assert_reads("over zeros", gltf.glb(), &model);

    gltf.json["accessors"][0]["sparse"]["indices"]["byteOffset"] = 1.into();
    assert_refused(gltf.glb(), &["accessors[0].sparse.indices", "increasing"]);
}

#[test]
fn data_uris_and_encodings_vary() {
    let model = Model::octahedron();
    let gltf = model.gltf();
    let uri = data_uri(&gltf.buffer);
    let escaped: String = gltf.buffer.iter().map(|byte| format!("%{byte:02X}")).collect();
    let wrapped = format!("{}\r\n{}", &uri[..80], &uri[80..]);
    for uri in [uri.trim_end_matches('='), &wrapped, &format!("DATA:,{escaped}")] {
        assert_reads(uri, gltf.with_uri(uri), &model);
    }
    let marked = format!("\u{feff}\r\n{}", gltf.text());
    assert_reads("UTF-8", &marked, &model);
    assert_reads(
        "UTF-16",
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(),
        &model,
    );
    assert_refused(gltf.with_uri("data:;base64,@@@@"), &["buffers[0].uri", "base64"]);
}

#[test]
fn side_files_are_regular_and_local() {
    let model = Model::octahedron();
    let gltf = model.gltf();
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("data")).unwrap();
    for name in ["data/größe 1.bin", "100%25.bin", "wide\u{3000}space.bin"] {
        fs::write(folder.path().join(name), &gltf.buffer).unwrap();
    }
    fs::write(folder.path().join("short.bin"), &gltf.buffer[1..]).unwrap();
    let read = |uri: &str| {
        let path = folder.path().join("mesh.gltf");
        fs::write(&path, gltf.with_uri(uri)).unwrap();
        Mesh::read(path)
    };
    for uri in [
        "data/gr%C3%B6%C3%9Fe%201.bin",
        ".\\data\\größe 1.bin",
        "100%25.bin",
        "data/../wide\u{3000}space.bin",
    ] {
        assert_eq!(facets(&read(uri).unwrap()), model.facets(), "{uri}");
    }
    for (uri, phrase) in [
        ("absent.bin", "cannot read \"absent.bin\""),
        ("short.bin", "truncated"),
        ("data", "not a regular file"),
        ("https://example.invalid/mesh.bin", "only local paths"),
        ("file://example.invalid/mesh.bin", "only local paths"),
        ("%5C%5Cexample.invalid%5Cmesh.bin", "only local paths"),
    ] {
        let message = read(uri).unwrap_err().to_string();
        assert!(message.contains("buffers[0]") && message.contains(phrase), "{message}");
    }
    assert_refused(gltf.with_uri("short.bin"), &["no side files"]);
}

#[test]
fn an_unknown_extension_is_refused_and_compression_falls_back_on_plain_data() {
    let model = Model::octahedron();
    let mut gltf = model.gltf();
    gltf.json["extensionsRequired"] = json!(["KHR_materials_unlit", "VENDOR_bends"]);
    assert_refused(gltf.glb(), &["extensionsRequired[1]", "VENDOR_bends"]);
    let mut gltf = model.gltf();
    gltf.primitive()["extensions"] = json!({"KHR_draco_mesh_compression": {}});
    assert_reads("fallback", gltf.glb(), &model);
    gltf.json["accessors"][0]["bufferView"].take();
    assert_refused(gltf.glb(), &["meshes[0].primitives[0]", "draco_mesh_compression.bufferView"]);
}

#[test]
fn flaws_are_refused_with_their_path() {
    for (pointer, value, phrases) in [
        ("/asset/version", json!("1.0"), ["asset.version", "gltf-pipeline"]),
        ("/scene", json!(1), ["scene:", "out of range"]),
        ("/nodes/0/mesh", json!("0"), ["nodes[0].mesh", "found a string"]),
        ("/nodes/0", json!(5), ["nodes[0]", "an object"]),
        ("/accessors/0/count", json!(4_000_000_000u64), ["accessors[0]", "has 72 bytes"]),
        ("/accessors/0/count", json!(5), ["accessors[1]", "out of range"]),
        ("/accessors/0/type", json!("VEC2"), ["accessors[0].type", "VEC3"]),
        ("/accessors/0/bufferView", json!(null), ["accessors[0]", "no data"]),
        ("/accessors/1/count", json!(23), ["meshes[0].primitives[0]", "23 corners"]),
        ("/accessors/1/componentType", json!(F32), ["accessors[1]", "unsigned"]),
        ("/bufferViews/1/byteOffset", json!(76), ["bufferViews[1]", "has 168 bytes"]),
    ] {
        let mut gltf = Model::octahedron().gltf();
        *gltf.json.pointer_mut(pointer).unwrap() = value;
        assert_refused(gltf.glb(), &phrases);
    }
    let mut model = Model::octahedron();
    assert_refused(edit(model.gltf().glb(), "glTF\x02", "glTF\x01"), &["byte 4", "version 1"]);
    model.vertices[3][1] = f64::NAN;
    assert_refused(model.gltf().glb(), &["meshes[0].primitives[0]", "vertex 3", "not finite"]);
    assert_refused("{\n\"asset\": nothing}", &["malformed", "line 2"]);
    assert_refused("{\"name\": 1}", &["not glTF"]);
}
