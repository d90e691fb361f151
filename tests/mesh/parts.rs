//! The parts of a file, their names, and the space that a header states.

use std::fmt::Write;

use serde_json::json;
use voxvk::{Mesh, MeshSpace};

use crate::mesh::containers::{F32, gzip, model_part, package};
use crate::mesh::samples::{Model, PLY_FORMATS, assert_parts_make_the_whole, edit, facets};

const CORNERS: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 9 9 9\n";

/// Each part's name and number of triangles.
#[track_caller]
fn assert_parts(bytes: impl AsRef<[u8]>, expected: &[(&str, usize)]) {
    let parts = Mesh::parts_from_bytes(bytes.as_ref()).unwrap();
    assert_parts_make_the_whole(&parts, &Mesh::from_bytes(bytes.as_ref()).unwrap());
    let found: Vec<_> = parts.iter().map(|part| (part.name(), part.triangles().len())).collect();
    assert_eq!(found, expected);
}

/// From statements with `;` between them, where `f` is a triangle and `q` a quad.
fn obj(statements: &str) -> String {
    let line = |statement| match statement {
        "f" => "f 1 2 3",
        "q" => "f 4 3 2 1",
        other => other,
    };
    CORNERS.to_owned() + &statements.split(';').map(line).collect::<Vec<_>>().join("\n")
}

#[test]
fn obj_objects_are_parts_and_a_name_that_recurs_is_one() {
    assert_parts(obj("o b;f;g x;q;o none;o a #2 ;f;O b;f"), &[("b", 4), ("a #2", 1)]);
    assert_parts(obj("q;o a;f;o b;f"), &[("mesh", 2), ("a", 1), ("b", 1)]);
    assert_parts(obj("o;f;o;q"), &[("mesh 1", 1), ("mesh 2", 2)]);
    assert_parts(obj("o a;f;o curve;l 1 2"), &[("a", 1)]);
}

#[test]
fn obj_groups_are_parts_if_there_is_one_object_at_most() {
    assert_parts(obj("f;g left arm;q;g b;f;g;f;g b;f"), &[("mesh", 2), ("left arm", 2), ("b", 2)]);
    assert_parts(obj("o car;f;g wheel;q;o car;f"), &[("car", 2), ("wheel", 2)]);
    assert_parts(obj("g wheel;o car;f;g door;q"), &[("wheel", 1), ("door", 2)]);
}

#[test]
fn names_survive_any_encoding_and_are_safe_to_print() {
    let file = |name: &[u8]| [CORNERS.as_bytes(), b"o ", name, b"\r\nf 1 2 3\r\n"].concat();
    assert_parts(file("Tür".as_bytes()), &[("Tür", 1)]);
    assert_parts(file(b"T\xfcr"), &[("Tür", 1)]);
    assert_parts(file(b"a\tb"), &[("a b", 1)]);
    assert_parts(file(&[b'a'; 999]), &[(&"a".repeat(256), 1)]);
}

#[test]
fn each_solid_of_a_text_stl_is_a_part() {
    let solid = |name: &str| Model::octahedron().ascii_stl().replacen(" part", name, 1);
    let solids = [" lid #1", "box", " box", "", " 3D Slicer output. SPACE=RAS"].map(solid).concat();
    let expected = [("lid #1", 8), ("box", 8), ("box", 8), ("mesh 4", 8), ("mesh 5", 8)];
    assert_parts(format!("solid hollow\nendsolid\n{solids}"), &expected);
    assert_parts(solid(" one line").replace('\n', " "), &[("one line", 8)]);
}

#[test]
fn parts_run_across_the_chunks_of_a_large_file() {
    let (mut obj, mut stl) = (String::new(), String::new());
    let models: Vec<_> = (0..1000).map(|seed| Model::random(seed, 30, 40)).collect();
    for (number, model) in models.iter().enumerate() {
        stl += &model.ascii_stl().replace("part", &number.to_string());
        writeln!(obj, "o {number}").unwrap();
        for [x, y, z] in model.facets().into_iter().flatten() {
            writeln!(obj, "v {x} {y} {z}").unwrap();
        }
        (1..=40)
            .rev()
            .map(|at| -3 * at)
            .for_each(|a| writeln!(obj, "f {a} {} {}", a + 1, a + 2).unwrap());
    }
    for text in [obj, stl] {
        let parts = Mesh::parts_from_bytes(text.as_bytes()).unwrap();
        assert_eq!(parts.len(), models.len());
        for (number, (part, model)) in parts.iter().zip(&models).enumerate() {
            assert!(part.name() == number.to_string() && facets(part) == model.facets());
        }
    }
}

#[test]
fn each_placed_copy_in_a_gltf_scene_is_a_part() {
    let mut gltf = Model::octahedron().gltf();
    let moves = gltf.accessor(F32, "VEC3", &[0.0, 0.0, 50.0, 0.0, 0.0, 90.0]);
    let copies = json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": moves}}});
    gltf.json["nodes"] = json!([
        {"name": "group", "children": [1, 2, 3, 4]},
        {"name": "left", "mesh": 0, "scale": [-1, 1, 1]},
        {"name": "hidden", "mesh": 0, "scale": [0, 0, 0]},
        {"name": 7, "mesh": 0},
        {"name": "bolt", "mesh": 0, "extensions": copies},
    ]);
    gltf.json["scenes"] = json!([{"nodes": [0]}]);
    assert_parts(gltf.glb(), &[("left", 8), ("mesh 2", 8), ("bolt", 8), ("bolt", 8)]);
    gltf.json["meshes"][0]["name"] = "gem".into();
    assert_parts(gltf.text(), &[("left", 8), ("gem", 8), ("bolt", 8), ("bolt", 8)]);
}

/// Two shapes, an assembly of them, and a wrapper that only places that.
fn threemf(items: &[u32], settings: &[(&str, &[u8])]) -> Vec<u8> {
    let resources = [
        &Model::octahedron().object(r#"id="1" name="nut &amp; bolt""#),
        &Model::random(1, 9, 5).object(r#"id="2""#),
        r#"<object id="3" name="pair"><components><component objectid="1"/><component objectid="2"/></components></object>
        <object id="4"><components><component objectid="3"/></components></object>"#,
    ];
    let build: String = items.iter().map(|id| format!(r#"<item objectid="{id}"/>"#)).collect();
    package(model_part(&resources.concat(), &build), settings)
}

#[test]
fn the_items_of_a_3mf_build_are_parts_or_else_what_the_only_one_is_made_of() {
    assert_parts(
        threemf(&[4, 2, 1, 1], &[]),
        &[("pair", 13), ("mesh 2", 5), ("nut & bolt", 8), ("nut & bolt", 8)],
    );
    assert_parts(threemf(&[4], &[]), &[("nut & bolt", 8), ("mesh 2", 5)]);
    assert_parts(threemf(&[1], &[]), &[("nut & bolt", 8)]);
    assert_parts(threemf(&[2], &[]), &[("mesh", 5)]);
}

#[test]
fn a_slicers_volumes_are_parts_with_its_names() {
    let name = |name: &str| format!(r#"<metadata key="name" value="{name}"/>"#);
    let volume = |first: u32, last: u32, inner: &str| {
        format!(r#"<volume firstid="{first}" lastid="{last}">{inner}</volume>"#)
    };
    let modifier = name("infill") + r#"<metadata key="modifier" value="1"/>"#;
    let volumes =
        [volume(0, 1, &name("red")), volume(2, 4, &modifier), volume(5, 7, &name("blue"))];
    let prusa =
        format!(r#"<config><object id="1">{}{}</object></config>"#, name("toy"), volumes.concat());
    let prusa = [("Metadata/Slic3r_PE_model.config", prusa.as_bytes())];
    assert_parts(threemf(&[1], &prusa), &[("red", 2), ("blue", 3)]);
    assert_parts(threemf(&[1, 2], &prusa), &[("toy", 5), ("mesh 2", 5)]);

    let [toy, red, blue] = ["toy", "red", "blue"].map(name);
    let bambu = format!(
        r#"<config><object id="3">{toy}<part id="1">{red}</part><part id="2" subtype="normal_part">{blue}</part></object></config>"#
    );
    let with = |items: &[u32], text: &str| {
        threemf(items, &[("Metadata/model_settings.config", text.as_bytes())])
    };
    assert_parts(with(&[3], &bambu), &[("red", 8), ("blue", 5)]);
    assert_parts(with(&[3, 2], &bambu), &[("toy", 13), ("mesh 2", 5)]);
    assert_parts(with(&[3], &bambu.replace("normal_part", "modifier_part")), &[("toy", 8)]);
}

#[test]
fn a_file_gives_its_name_and_side_files_and_the_name_does_not_count_in_comparisons() {
    let (folder, model) = (tempfile::tempdir().unwrap(), Model::octahedron());
    let write = |name: &str, bytes: &[u8]| {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        folder.path().join(name)
    };
    let path = write("left.lung.ply.GZ", &gzip(model.ascii_ply()));
    let mesh = Mesh::read(&path).unwrap();
    assert_eq!([mesh.name(), Mesh::read_parts(&path).unwrap()[0].name()], ["left.lung"; 2]);
    assert_eq!(mesh, Mesh::from_bytes(model.ascii_ply().as_bytes()).unwrap());

    write("a.bin", &model.gltf().buffer);
    let path = write("a.gltf", model.gltf().with_uri("a.bin").as_bytes());
    assert_eq!(Mesh::read_parts(path).unwrap()[0].side_files(), [folder.path().join("a.bin")]);
    for (_, bytes) in model.all_files() {
        let parts = Mesh::parts_from_bytes(&bytes).unwrap();
        assert_eq!(parts.len(), 1);
        assert_parts_make_the_whole(&parts, &Mesh::from_bytes(&bytes).unwrap());
    }
}

#[test]
fn a_header_states_its_space_as_3d_slicer_writes_it() {
    let model = Model::octahedron();
    let cases = [
        ("3D Slicer output. SPACE=RAS", Some(MeshSpace::Ras)),
        ("SPACE=LPS; mm", Some(MeshSpace::Lps)),
        ("COLORSPACE=RAS SPACE=RASTER", None),
    ];
    for (remark, space) in cases {
        let mut files = vec![
            model.binary_stl(format!("{remark:>80}").as_bytes(), 8),
            model.ascii_stl().replace("part", remark).into(),
            format!("# by VTK\nmtllib a.mtl\n\n# {remark}\n{}", model.obj()).into(),
        ];
        let comment = format!("comment {remark}\nelement vertex");
        files.extend(PLY_FORMATS.map(|format| edit(model.ply(format), "element vertex", &comment)));
        for bytes in files.into_iter().flat_map(|bytes| [gzip(&bytes), bytes]) {
            assert_eq!(Mesh::from_bytes_with_colors(&bytes).unwrap().space(), space);
            assert_eq!(Mesh::parts_from_bytes(&bytes).unwrap()[0].space(), space);
        }
    }
    let [late, early] = [model.obj() + "# SPACE=RAS\n", format!("# SPACE=RAS\n{}", model.obj())]
        .map(|text| Mesh::from_bytes(text.as_bytes()).unwrap());
    assert!(late.space().is_none() && late == early);
}
