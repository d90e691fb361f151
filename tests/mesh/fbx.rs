//! FBX, each file as text and binary.

use voxvk::{Mesh, UpAxis};

use crate::mesh::containers::quarters_png;
use crate::mesh::fbx_samples::Value::{Bytes, Id, Indices, Reals, Text};
use crate::mesh::fbx_samples::{Fbx, Value, link, properties};
use crate::mesh::samples::{
    Model, assert_parts_make_the_whole, assert_past_limit, assert_reads, assert_refused,
    corner_colors, facets, volume,
};

fn both(file: &Fbx) -> [Vec<u8>; 2] {
    [file.text().into(), file.binary()]
}

fn leaf(name: &'static str, value: Value) -> Fbx {
    Fbx(name, vec![value], vec![])
}

/// `kind` is the record's name, the object's name and its subtype.
fn add(file: &mut Fbx, id: i64, parent: i64, kind: [&'static str; 3], within: Vec<Fbx>) {
    file.within("Objects").2.push(Fbx(kind[0], vec![Id(id), Text(kind[1]), Text(kind[2])], within));
    file.within("Connections").2.push(link(id, parent));
}

fn add_copy(file: &mut Fbx, id: i64, parent: i64, settings: &[(&'static str, &[f64])]) {
    add(file, id, parent, ["Model", "Model::copy", "Mesh"], vec![properties(settings)]);
    file.within("Connections").2.push(link(1, id));
}

#[test]
fn polygons_are_read_with_their_material() {
    let mut model = Model::octahedron();
    model.faces.push(vec![0, 2, 1, 3]);
    for bytes in both(&model.fbx()) {
        assert_reads("FBX", &bytes, &model);
        assert_eq!(
            corner_colors(&Mesh::from_bytes_with_colors(&bytes).unwrap(), 9),
            [[255, 0, 51]; 3]
        );
    }
}

#[test]
fn copies_are_placed_and_named_unless_they_are_hidden() {
    let model = Model::octahedron();
    let mut file = model.fbx();
    add_copy(
        &mut file,
        10,
        0,
        &[("Lcl Translation", &[8.0, 0.0, 0.0]), ("GeometricScaling", &[2.0; 3])],
    );
    add_copy(&mut file, 11, 10, &[("Lcl Scaling", &[1.0, 1.0, -1.0])]);
    add_copy(&mut file, 12, 0, &[("Visibility", &[0.0])]);
    let blue = properties(&[("DiffuseColor", &[0.0, 0.0, 1.0])]);
    add(&mut file, 13, 10, ["Material", "Material::blue", ""], vec![blue]);
    for bytes in both(&file) {
        let whole = Mesh::from_bytes_with_colors(&bytes).unwrap();
        let parts = Mesh::parts_from_bytes(&bytes).unwrap();
        assert_parts_make_the_whole(&parts, &whole);
        assert_eq!(parts.iter().map(Mesh::name).collect::<Vec<_>>(), ["thing", "copy", "copy"]);
        assert_eq!(
            facets(&parts[1]),
            model.moved(|[x, y, z]| [2.0 * x + 8.0, 2.0 * y, 2.0 * z]).facets()
        );
        assert_eq!(parts[2].bounds(), [[6.75, -0.5, -12.0], [10.5, 3.0, 0.75]]);
        assert!(volume(&parts[2]) > 0.0);
        assert_eq!([0, 8].map(|at| corner_colors(&whole, at)[0]), [[255, 0, 51], [0, 0, 255]]);
    }
}

#[test]
fn a_skin_follows_its_bones() {
    let model = Model::octahedron();
    let mut file = model.fbx();
    let identity = || Reals(glam::DMat4::IDENTITY.to_cols_array().to_vec());
    let cluster = vec![
        leaf("Indexes", Indices((0..6).collect())),
        leaf("Weights", Reals(vec![1.0; 6])),
        leaf("Transform", identity()),
        leaf("TransformLink", identity()),
    ];
    add(&mut file, 20, 1, ["Deformer", "Deformer::skin", "Skin"], vec![]);
    add(&mut file, 21, 20, ["Deformer", "SubDeformer::arm", "Cluster"], cluster);
    let moved = properties(&[("Lcl Translation", &[0.0, 5.0, 0.0])]);
    add(&mut file, 22, 0, ["Model", "Model::arm", "LimbNode"], vec![moved]);
    file.within("Connections").2.push(link(22, 21));
    add_copy(&mut file, 23, 0, &[]);
    for bytes in both(&file) {
        assert_reads("skin", bytes, &model.moved(|[x, y, z]| [x, y + 5.0, z]));
    }
}

#[test]
fn the_result_is_in_metres_with_the_stated_up_axis() {
    let model = Model::octahedron();
    for ([unit, right, up, front, sign], up_axis, expected) in [
        ([25.0, 0.0, 1.0, 2.0, 1.0], UpAxis::Y, model.moved(|v| v.map(|x| x / 4.0))),
        ([100.0, 0.0, 2.0, 1.0, -1.0], UpAxis::Z, model.clone()),
        ([100.0, 2.0, 0.0, 1.0, 1.0], UpAxis::Y, model.moved(|[x, y, z]| [z, x, y])),
    ] {
        let mut file = model.fbx();
        file.within("GlobalSettings").2 = vec![properties(&[
            ("UnitScaleFactor", &[unit]),
            ("CoordAxis", &[right]),
            ("UpAxis", &[up]),
            ("FrontAxis", &[front]),
            ("FrontAxisSign", &[sign]),
        ])];
        for mesh in both(&file).map(|bytes| Mesh::from_bytes(&bytes).unwrap()) {
            assert_eq!((mesh.up_axis(), facets(&mesh)), (up_axis, expected.facets()));
        }
    }
}

#[test]
fn corner_colours_come_before_the_material_and_an_embedded_texture_before_both() {
    let layer = |name, data, values| {
        let mapping = leaf("MappingInformationType", Text("ByVertice"));
        let reference = leaf("ReferenceInformationType", Text("Direct"));
        Fbx(name, vec![Id(0)], vec![mapping, reference, leaf(data, Reals(values))])
    };
    let mut file = Model::octahedron().fbx();
    file.within("Objects").within("Geometry").2.extend([
        layer(
            "LayerElementColor",
            "Colors",
            (0..6).flat_map(|at| [0.0, f64::from(at) / 5.0, 1.0, 1.0]).collect(),
        ),
        layer("LayerElementUV", "UV", [0.25, 0.75].repeat(6)),
    ]);
    let colors = |file: &Fbx| {
        both(file).map(|b| corner_colors(&Mesh::from_bytes_with_colors(&b).unwrap(), 0))
    };
    assert_eq!(colors(&file), [[[0, 0, 255], [0, 102, 255], [0, 204, 255]]; 2]);

    let name = || leaf("RelativeFilename", Text("a.png"));
    add(&mut file, 30, 3, ["Texture", "Texture::a", ""], vec![name()]);
    let connection = file.within("Connections").2.last_mut().unwrap();
    connection.1 = vec![Text("OP"), Id(30), Id(3), Text("DiffuseColor")];
    add(
        &mut file,
        31,
        30,
        ["Video", "Video::a", "Clip"],
        vec![name(), leaf("Content", Bytes(quarters_png()))],
    );
    assert_eq!(colors(&file), [[[255, 0, 0]; 3]; 2]);
}

#[test]
fn flaws_and_scenes_past_a_limit_are_refused() {
    let mut model = Model::octahedron();
    let mut deep = model.fbx();
    (100..1200).for_each(|id| add_copy(&mut deep, id, if id == 100 { 0 } else { id - 1 }, &[]));
    both(&deep).iter().for_each(|bytes| assert_past_limit(bytes, "1024 levels"));

    let mut wide = Model::random(1, 10, 60_000).fbx();
    (100..5000).for_each(|id| add_copy(&mut wide, id, 0, &[]));
    assert_past_limit(wide.binary(), "triangles");

    model.faces[3][1] = 6;
    both(&model.fbx()).iter().for_each(|bytes| assert_refused(bytes, &["FBX"]));
    model.faces.clear();
    assert_refused(model.fbx().binary(), &["no faces"]);
}
