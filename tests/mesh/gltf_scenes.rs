//! glTF: scenes, transforms, instances and poses.

use glam::{DMat4, DVec3};
use serde_json::{Value, json};
use voxvk::Mesh;

use crate::mesh::containers::{F32, U8};
use crate::mesh::samples::{Model, assert_past_limit, assert_reads, assert_refused, volume};

fn with_nodes(nodes: Value) -> Vec<u8> {
    let mut gltf = Model::octahedron().gltf();
    gltf.json["nodes"] = nodes;
    gltf.glb()
}

#[test]
fn transforms_nest_in_double_precision() {
    let far = 1e9 + 0.125;
    let nodes = json!([
        // A third of a turn around the diagonal takes x to y, y to z and z to x.
        {"children": [1], "translation": [far, 0, 0], "rotation": [0.5, 0.5, 0.5, 0.5], "scale": [2, 1, 1]},
        {"mesh": 0, "matrix": [1, 0, 0, 0, 3, 1, 0, 0, 0, 0, 1, 0, 5, 6, 7, 1]},
    ]);
    let moved =
        Model::octahedron().moved(|[x, y, z]| [z + 7.0 + far, 2.0 * (x + 3.0 * y + 5.0), y + 6.0]);
    assert_reads("nested", with_nodes(nodes), &moved);
}

#[test]
fn mirrored_copies_still_face_outward() {
    let one = volume(&Mesh::from_bytes(&with_nodes(json!([{"mesh": 0}]))).unwrap());
    let nodes = json!([
        {"mesh": 0, "children": [1], "scale": [-1, 1, 1]},
        {"mesh": 0, "children": [2], "scale": [1, -2, 1]},
        {"mesh": 0, "scale": [-1, -1, -2]},
    ]);
    assert!(one > 0.0);
    assert!((volume(&Mesh::from_bytes(&with_nodes(nodes)).unwrap()) - 7.0 * one).abs() < 1e-9);
}

#[test]
fn only_the_default_scene_is_read() {
    let model = Model::octahedron();
    let shifted = model.moved(|[x, y, z]| [x + 1.0, y, z]);
    let mut gltf = model.gltf();
    gltf.json["nodes"] = json!([{"mesh": 0}, {"mesh": 0, "translation": [1, 0, 0]}]);
    gltf.json["scenes"] = json!([{"nodes": [0]}, {"nodes": [1]}]);
    gltf.json["scene"] = 1.into();
    assert_reads("named", gltf.glb(), &shifted);
    gltf.json["scene"].take();
    assert_reads("first", gltf.glb(), &model);
    gltf.json["scenes"].take();
    assert_reads("all roots", gltf.glb(), &model.joined(&shifted));
}

#[test]
fn hidden_nodes_are_left_out() {
    let nodes = json!([
        {"mesh": 0, "children": [1, 2]},
        {"mesh": 0, "scale": [0, 0, 0]},
        {"children": [3], "extensions": {"KHR_node_visibility": {"visible": false}}},
        {"mesh": 0},
    ]);
    assert_reads("hidden", with_nodes(nodes), &Model::octahedron());
}

#[test]
fn gpu_instances_apply_before_their_node() {
    let model = Model::octahedron();
    let mut gltf = model.gltf();
    let attributes = json!({
        "TRANSLATION": gltf.accessor(F32, "VEC3", &[1.0, 0.0, 0.0, 0.0, 4.0, 0.0]),
        "ROTATION": gltf.accessor(F32, "VEC4", &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0]),
        "SCALE": gltf.accessor(F32, "VEC3", &[1.0, 1.0, 1.0, 1.0, 1.0, 3.0]),
    });
    gltf.json["nodes"][0] = json!({
        "mesh": 0, "scale": [2, 1, 1], "extensions": {"EXT_mesh_gpu_instancing": {"attributes": attributes}},
    });
    let first = model.moved(|[x, y, z]| [2.0 * (x + 1.0), y, z]);
    let second = model.moved(|[x, y, z]| [-2.0 * x, 4.0 - y, 3.0 * z]);
    assert_reads("instances", gltf.glb(), &first.joined(&second));
    gltf.json["accessors"][2]["count"] = 1.into();
    assert_refused(gltf.glb(), &["EXT_mesh_gpu_instancing", "differ"]);
}

#[test]
fn morph_weights_come_from_the_node_or_else_the_mesh() {
    let model = Model::octahedron();
    let mut gltf = model.gltf();
    let shifts = gltf.accessor(F32, "VEC3", &[4.0, 0.0, 0.0].repeat(6));
    gltf.primitive()["targets"] = json!([{"POSITION": shifts}]);
    assert_reads("no weights", gltf.glb(), &model);
    gltf.json["meshes"][0]["weights"] = json!([0.25]);
    gltf.json["nodes"] = json!([{"mesh": 0, "children": [1]}, {"mesh": 0, "weights": [0.5]}]);
    let shifted = |by: f64| model.moved(|[x, y, z]| [x + by, y, z]);
    assert_reads("weights", gltf.glb(), &shifted(1.0).joined(&shifted(2.0)));
}

#[test]
fn joints_place_a_skinned_mesh_and_its_node_does_not() {
    let model = Model::octahedron();
    let mut gltf = model.gltf();
    let binds =
        [DMat4::IDENTITY, DMat4::from_translation(DVec3::Z * -4.0)].map(|m| m.to_cols_array());
    let binds = gltf.accessor(F32, "MAT4", binds.as_flattened());
    gltf.primitive()["attributes"]["JOINTS_0"] =
        gltf.accessor(U8, "VEC4", &[0.0, 1.0, 9.0, 9.0].repeat(6)).into();
    gltf.primitive()["attributes"]["WEIGHTS_0"] =
        gltf.accessor(F32, "VEC4", &[0.75, 0.25, 0.0, 0.0].repeat(6)).into();
    gltf.json["skins"] = json!([{"joints": [1, 2], "inverseBindMatrices": binds}]);
    gltf.json["nodes"] = json!([
        {"mesh": 0, "skin": 0, "scale": [100, 100, 100]},
        {"children": [2], "translation": [1, 0, 0]},
        {"translation": [0, 8, 0]},
    ]);
    assert_reads("skin", gltf.glb(), &model.moved(|[x, y, z]| [x + 1.0, y + 2.0, z - 1.0]));
    gltf.json["nodes"][1]["scale"] = json!([-1, 1, 1]);
    assert!(volume(&Mesh::from_bytes(&gltf.glb()).unwrap()) > 0.0);
}

#[test]
fn broken_hierarchies_are_refused() {
    for (nodes, phrases) in [
        (json!([{"mesh": 0, "children": [0]}]), ["nodes[0]", "cycle"]),
        (
            json!([{"children": [1]}, {"children": [2]}, {"children": [1]}]),
            ["nodes[2].children[0]", "cycle"],
        ),
        (json!([{"children": [1]}]), ["nodes[0].children[0]", "out of range"]),
        (json!([{"mesh": 0, "rotation": [0, 0, 0, 0]}]), ["nodes[0].rotation", "quaternion"]),
        (json!([{"mesh": 0, "scale": [1, 1]}]), ["nodes[0].scale", "3 numbers"]),
        (
            json!([{"mesh": 0, "matrix": [1, 0, 0, 5, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]}]),
            ["nodes[0].matrix", "column order"],
        ),
    ] {
        assert_refused(with_nodes(nodes), &phrases);
    }
}

#[test]
fn depth_and_instancing_are_limited() {
    let chain = |length| {
        with_nodes(
            (1..length)
                .map(|next| json!({"children": [next]}))
                .chain([json!({"mesh": 0})])
                .collect(),
        )
    };
    assert_reads("deep", chain(1024), &Model::octahedron());
    assert_past_limit(chain(1025), "1024 levels");

    let mut gltf = Model::random(12, 10, 20_000).gltf();
    let places = gltf.accessor(U8, "VEC3", &[0.0; 60_000]);
    gltf.json["nodes"][0]["extensions"] =
        json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": places}}});
    assert_past_limit(gltf.glb(), "400000000 triangles");
}

#[test]
fn a_node_with_two_parents_is_placed_under_each() {
    let model = Model::octahedron();
    let mut gltf = model.gltf();
    gltf.json["scenes"][0]["nodes"] = json!([0, 1, 2]);
    gltf.json["nodes"] = json!([
        {"children": [2, 2], "translation": [10, 0, 0]},
        {"children": [2], "translation": [0, 20, 0]},
        {"children": [3], "scale": [2, 2, 2]},
        {"mesh": 0, "name": "wheel"},
    ]);
    let at = |dx, dy| model.moved(|[x, y, z]| [2.0 * x + dx, 2.0 * y + dy, 2.0 * z]);
    assert_reads("shared", gltf.glb(), &at(10.0, 0.0).joined(&at(0.0, 20.0)));
    assert_eq!(Mesh::parts_from_bytes(&gltf.glb()).unwrap().len(), 2);

    let doubling = (0..80).map(|node| json!({"children": [node / 2 * 2 + 2, node / 2 * 2 + 3]}));
    gltf.json["nodes"] = doubling.chain([json!({"mesh": 0}), json!({})]).collect();
    assert_past_limit(gltf.glb(), "shared nodes");
}
