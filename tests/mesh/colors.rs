//! Vertex and face colours, and the up axis.

use voxvk::{Mesh, UpAxis};

use crate::mesh::containers::{BLUE, GREEN, RED, model_part, package, rich_model_part};
use crate::mesh::samples::{GREY, Model, PLY_FORMATS, corner_colors, facets, list, ply};

fn read(bytes: impl AsRef<[u8]>) -> Mesh {
    let plain = Mesh::from_bytes(bytes.as_ref()).unwrap();
    let colored = Mesh::from_bytes_with_colors(bytes.as_ref()).unwrap();
    assert!(!plain.has_colors() && colored.has_colors());
    assert_eq!(facets(&plain), facets(&colored));
    colored
}

#[test]
fn files_without_colours_are_grey_and_know_their_up_axis() {
    for (name, bytes) in Model::octahedron().all_files() {
        let mesh = Mesh::from_bytes_with_colors(&bytes).unwrap();
        assert!(!mesh.has_colors(), "{name}");
        assert_eq!(corner_colors(&mesh, 7), [GREY; 3]);
        let is_cad = name.contains("STL") || name == "3MF";
        assert_eq!(mesh.up_axis(), if is_cad { UpAxis::Z } else { UpAxis::Y }, "{name}");
    }
}

#[test]
fn given_colours_are_counted_and_interpolated() {
    let mesh =
        Mesh::new(vec![[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], vec![[0, 1, 2]]).unwrap();
    assert_eq!(mesh.up_axis(), UpAxis::Y);
    assert!(mesh.clone().with_vertex_colors(vec![RED]).is_err());
    assert!(mesh.clone().with_face_colors(vec![RED; 3]).is_err());
    let mesh = mesh.with_vertex_colors(vec![RED, GREEN, BLUE]).unwrap();
    assert_eq!(mesh.color_at(0, [0.2, 0.2, 0.6]), [51, 51, 153]);
    assert_eq!(
        mesh.with_face_colors(vec![[1, 2, 3]]).unwrap().color_at(0, [1.0 / 3.0; 3]),
        [1, 2, 3]
    );
}

#[test]
fn ply_colours_have_any_type_and_order() {
    for format in PLY_FORMATS {
        for (kind, full) in [
            ("uchar", 255.0),
            ("ushort", 65535.0),
            ("int", 255.0),
            ("float", 1.0),
            ("double", 255.0),
        ] {
            let colors = ["blue", "alpha", "diffuse_red", "green"]
                .map(|name| format!("property {kind} {name}\n"))
                .concat();
            let header = |on_vertices: &str, on_faces: &str| {
                format!(
                    "element vertex 4\nproperty float x\nproperty float y\nproperty float z\n{on_vertices}\
                     element face 2\n{on_faces}property list uchar int vertex_indices\n"
                )
            };
            let position =
                |at: usize| [at % 2, at / 2, 0].map(|value| ("float", value as f64)).to_vec();
            let color = |at: usize| {
                [at == 2, true, at == 0, at == 1].map(|on| (kind, f64::from(on) * full)).to_vec()
            };
            let faces = [vec![0.0, 1.0, 3.0, 2.0], vec![0.0, 1.0, 2.0]]
                .map(|face| list("uchar", "int", face));

            let vertices = (0..4).map(|at| [position(at), color(at)].concat());
            let mesh = read(ply(format, &header(&colors, ""), vertices.chain(faces.clone())));
            assert_eq!(corner_colors(&mesh, 2), [RED, GREEN, BLUE], "{format} {kind}");

            let faces = faces.into_iter().enumerate().map(|(at, face)| [color(at), face].concat());
            let mesh = read(ply(format, &header("", &colors), (0..4).map(position).chain(faces)));
            assert_eq!(
                [0, 1, 2].map(|at| corner_colors(&mesh, at)),
                [[RED; 3], [RED; 3], [GREEN; 3]]
            );
        }
    }
}

#[test]
fn off_colours_sit_between_normals_and_texture_coordinates() {
    let model = Model::octahedron();
    for bytes in [
        model.dressed_off("COFF", " 255 51 0", "").into_bytes(),
        model.dressed_off("STCNOFF", " 0 0 1 1.0 0.2 0 1 .5 .5", " 3").into_bytes(),
        model.dressed_off("COFF", " 9 9 9 255", " 255 51 0 255").into_bytes(),
        model.binary_off("CNOFF", &[0.0, 0.0, 1.0, 1.0, 0.2, 0.0, 1.0], &[]),
        model.binary_off("OFF", &[], &[1.0, 0.2, 0.0]),
    ] {
        assert_eq!(corner_colors(&read(bytes), 5), [[255, 51, 0]; 3]);
    }
}

#[test]
fn colours_stay_with_their_faces_across_chunks() {
    let model = Model::random(4, 20_000, 40_000);
    let color =
        |face: usize| if face % 1000 < 700 { [face as u8, 200, (face >> 8) as u8] } else { GREY };
    let text = model.off();
    let lines =
        text.lines().enumerate().map(|(line, text)| match line.checked_sub(20_002).map(color) {
            None | Some(GREY) => format!("{text}\n"),
            Some([r, g, b]) => format!("{text} {r} {g} {b}\n"),
        });
    let mesh = read(lines.collect::<String>());
    assert!((0..40_000).all(|face| corner_colors(&mesh, face) == [color(face); 3]));
}

#[test]
fn obj_vertex_colours_are_fractions_or_bytes() {
    for full in [1, 255] {
        let mesh = read(format!("v 0 0 0 {full} 0 0\nv 1 0 0 1\nv 0 1 0 0 0 {full} 1\nf 1 2 3\n"));
        assert_eq!(corner_colors(&mesh, 0), [RED, GREY, BLUE]);
    }
}

#[test]
fn threemf_colours_follow_their_corners_into_a_mirror() {
    let mesh = read(package(rich_model_part().replace(r#"p3="0""#, ""), &[]));
    assert_eq!(
        [0, 1, 8].map(|at| corner_colors(&mesh, at)),
        [[RED, GREEN, RED], [GREEN; 3], [RED, RED, GREEN]]
    );
}

#[test]
fn threemf_base_materials_colour_only_their_objects() {
    let model = Model::octahedron();
    let resources = [
        r##"<basematerials id="5"><base displaycolor="red"/><base displaycolor="#0a0B0cFF"/></basematerials>"##,
        &model.object(r#"id="1""#),
        &model.object(r#"id="2" pid="5" pindex="1""#),
        &model.object(r#"id="3" pid="5" pindex="0""#),
        &model.object(r#"id="4" pid="6" pindex="0""#),
    ];
    let build: String = (1..=4).map(|id| format!(r#"<item objectid="{id}"/>"#)).collect();
    let mesh = read(package(model_part(&resources.concat(), &build), &[]));
    assert_eq!(
        [0, 8, 16, 24].map(|at| corner_colors(&mesh, at)[0]),
        [GREY, [10, 11, 12], GREY, GREY]
    );
}
