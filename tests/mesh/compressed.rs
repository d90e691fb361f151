//! Draco and meshopt.

use serde_json::json;
use voxvk::Mesh;

use crate::mesh::samples::{
    Facet, Model, assert_past_limit, assert_refused, corner_colors, facets,
};
use crate::mesh::scene_samples::color_of;

/// Both codecs may reorder faces, and turn a face's corners round.
fn sorted(facets: Vec<Facet>) -> Vec<[[u64; 3]; 3]> {
    let turned = |facet: Facet| {
        let [a, b, c] = facet.map(|corner| corner.map(f64::to_bits));
        [a, b, c].min([b, c, a]).min([c, a, b])
    };
    let mut facets: Vec<_> = facets.into_iter().map(turned).collect();
    facets.sort_unstable();
    facets
}

#[test]
fn compressed_meshes_keep_their_faces() {
    let model = Model::octahedron();
    let khronos = model.meshopt_gltf().text().replace("EXT_meshopt", "KHR_meshopt");
    for bytes in
        [model.draco(), model.draco_gltf().glb(), model.meshopt_gltf().glb(), khronos.into()]
    {
        assert_eq!(sorted(facets(&Mesh::from_bytes(&bytes).unwrap())), sorted(model.facets()));
    }
}

#[test]
fn draco_colours_stay_with_their_vertices() {
    let model = Model::octahedron();
    let mesh = Mesh::from_bytes_with_colors(&model.draco()).unwrap();
    for (triangle, facet) in facets(&mesh).into_iter().enumerate() {
        assert_eq!(corner_colors(&mesh, triangle), facet.map(color_of));
    }
    // In glTF the same bytes are amounts of light.
    let scene = Mesh::from_bytes_with_colors(&model.draco_gltf().glb()).unwrap();
    let srgb =
        |byte: u8| (269.025 * (f64::from(byte) / 255.0).powf(1.0 / 2.4) - 14.025).round() as u8;
    for (triangle, facet) in facets(&scene).into_iter().enumerate() {
        assert_eq!(corner_colors(&scene, triangle), facet.map(|at| color_of(at).map(srgb)));
    }
}

#[test]
fn flaws_are_refused_with_their_place() {
    let model = Model::octahedron();
    assert_refused(b"DRACO\x02\x03\0\x01\0\0", &["point cloud"]);
    assert_refused(&model.draco()[..30], &["Draco", "truncated"]);
    let mut gltf = model.draco_gltf();
    gltf.primitive()["extensions"]["KHR_draco_mesh_compression"]["attributes"]["POSITION"] =
        json!(9);
    assert_refused(gltf.glb(), &["attributes.POSITION", "no such attribute"]);
    for (key, value, phrase) in [
        ("count", json!(1u64 << 40), "too short"),
        ("byteStride", json!(7), "damaged"),
        ("byteLength", json!(20), "truncated"),
        ("mode", json!("STRIPS"), "STRIPS"),
        ("filter", json!("BLUR"), "BLUR"),
    ] {
        let mut gltf = model.meshopt_gltf();
        gltf.json["bufferViews"][0]["extensions"]["EXT_meshopt_compression"][key] = value;
        assert_refused(gltf.glb(), &["bufferViews[0].extensions", phrase]);
    }
}

#[test]
fn a_view_that_would_unpack_past_the_limit_is_refused_unread() {
    let mut gltf = Model::octahedron().meshopt_gltf();
    gltf.buffer.resize(5 << 20, 0);
    let view = &mut gltf.json["bufferViews"][0]["extensions"]["EXT_meshopt_compression"];
    (view["byteLength"], view["count"]) = (json!(5 << 20), json!(400_000_000));
    assert_past_limit(gltf.glb(), "4 GiB");
}
