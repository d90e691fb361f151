//! The materials of MTL and glTF, the textures of PLY, and their images.

use std::f64::consts::FRAC_PI_2;
use std::fs;

use png::{BitDepth, ColorType};
use serde_json::{Value, json};
use voxvk::Mesh;

use crate::mesh::containers::{
    BLUE, F32, GREEN, Gltf, RED, U16, WHITE, data_uri, orange_jpeg, png, quarters_png,
    quarters_tgas,
};
use crate::mesh::samples::{GREY, Model, PLY_FORMATS, corner_colors, facets, list, ply};

/// Its corners lie on the top left, top right and bottom left pixel of a 2 × 2 image.
const TRIANGLE: &str =
    "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt .25 .75\nvt .75 .75\nvt .25 .25\nf 1/1 2/-2 3/3/1\n";

/// Reads the first of the files.
fn read(files: &[(&str, &[u8])]) -> Mesh {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    let path = folder.path().join(files[0].0);
    assert!(!Mesh::read(&path).unwrap().has_colors());
    Mesh::read_with_colors(path).unwrap()
}

fn with_material(body: &str, material: &str, image: &[u8]) -> Mesh {
    read(&[
        ("mesh.obj", format!("mtllib my looks.mtl\nusemtl skin #1\n{body}").as_bytes()),
        (
            "my looks.mtl",
            format!("newmtl skin #1\r\n{material}\r\nnewmtl skin\r\nKd 1 0 1\r\n").as_bytes(),
        ),
        ("maps/Fur 1.png", image),
    ])
}

#[test]
fn texture_names_and_options_vary() {
    for (material, expected) in [
        ("map_Kd maps/Fur 1.png", [RED, GREEN, BLUE]),
        ("Kd 0 0 0\nMAP_KD maps\\\\fur 1.PNG  ", [RED, GREEN, BLUE]),
        ("map_Kd \"C:\\Users\\me\\maps\\Fur 1.png\" # fur", [RED, GREEN, BLUE]),
        ("map_Kd -bm 1 -blendu on -mm 0 1 -o 0.5 maps/Fur 1.png", [GREEN, RED, WHITE]),
        ("map_Kd -s 1 -1 1 maps/Fur 1.png", [BLUE, WHITE, RED]),
        ("map_Kd -clamp on -o 0.5 0 0 maps/Fur 1.png", [GREEN, GREEN, WHITE]),
        ("Kd 0.2 0.4 1", [[51, 102, 255]; 3]),
        ("Kd 0.2\nmap_Kd absent.png", [[51; 3]; 3]),
        ("Kd 0 0 0", [[0; 3]; 3]),
        ("Kd 0 0 0\nmap_Kd absent.png", [GREY; 3]),
        ("Kd spectral a.rfl\nmap_Kd maps", [GREY; 3]),
    ] {
        assert_eq!(
            corner_colors(&with_material(TRIANGLE, material, &quarters_png()), 0),
            expected,
            "{material}"
        );
    }
}

#[test]
fn materials_come_from_several_libraries_and_may_be_missing() {
    let face = "f 1 2 3\n";
    let obj = format!(
        "{TRIANGLE}usemtl b\nusemtl a\n{face}usemtl c\n{face}usemtl b\n{face}mtllib a.mtl no.mtl sub/b.mtl\n"
    );
    let mesh = read(&[
        ("mesh.obj", obj.as_bytes()),
        ("a.mtl", b"\xef\xbb\xbfnewmtl a\nKd 1 0 0"),
        ("sub/b.mtl", b"newmtl b\nKd 0 0 1\nmap_Kd b.png"),
        ("sub/b.png", &quarters_png()),
    ]);
    assert_eq!([0, 1, 2, 3].map(|at| corner_colors(&mesh, at)[0]), [GREY, RED, GREY, BLUE]);
    assert!(!read(&[("mesh.obj", obj.as_bytes())]).has_colors());
}

#[test]
fn texture_coordinates_survive_ear_clipping() {
    let dart = "v 0 0 0\nv 2 1 0\nv 4 0 0\nv 2 4 0\nvt .75 .25\nvt .25 .25\nvt .75 .75\nvt .25 .75\nf 1/4 2/3 3/2 4/1\n";
    let mesh = with_material(dart, "map_Kd maps/Fur 1.png", &quarters_png());
    assert_ne!(mesh.triangles()[0], [0, 1, 2]);
    for (index, triangle) in mesh.triangles().iter().enumerate() {
        assert_eq!(
            corner_colors(&mesh, index),
            triangle.map(|corner| [RED, GREEN, BLUE, WHITE][corner as usize])
        );
    }
}

#[test]
fn images_of_every_kind_are_decoded_or_done_without() {
    let color = |image: &[u8]| {
        corner_colors(&with_material(TRIANGLE, "map_Kd maps/Fur 1.png", image), 0)[0]
    };
    for (kind, depth, data, expected) in [
        (ColorType::Rgba, BitDepth::Eight, &[1, 2, 3, 0][..], [1, 2, 3]),
        (ColorType::Rgb, BitDepth::Sixteen, &[1, 1, 2, 2, 3, 3], [1, 2, 3]),
        (ColorType::GrayscaleAlpha, BitDepth::Eight, &[77, 9], [77; 3]),
        (ColorType::Grayscale, BitDepth::One, &[0x80], WHITE),
        (ColorType::Indexed, BitDepth::Four, &[0x10], GREEN),
    ] {
        assert_eq!(color(&png(1, 1, kind, depth, data)), expected);
    }
    let orange = color(&orange_jpeg());
    assert!(orange.iter().zip([227, 139, 89]).all(|(a, b)| a.abs_diff(b) <= 2), "{orange:?}");

    let too_wide = png(16_385, 1, ColorType::Grayscale, BitDepth::Eight, &[0; 16_385]);
    let mut claims_much = orange_jpeg();
    claims_much[76..80].copy_from_slice(&[0x20, 0, 0x20, 0]);
    for image in [&too_wide[..], &claims_much, &quarters_png()[..50], b"GIF89a", b""] {
        assert_eq!(color(image), GREY);
    }
}

#[test]
fn tga_images_are_decoded_unless_they_are_cut() {
    let colors =
        |image: &[u8]| corner_colors(&with_material(TRIANGLE, "map_Kd maps/Fur 1.png", image), 0);
    for image in quarters_tgas() {
        assert_eq!(colors(&image), [RED, GREEN, BLUE]);
        (0..image.len()).for_each(|length| assert_eq!(colors(&image[..length]), [GREY; 3]));
    }
}

/// The corners of a dart, whose fan folds over, and their places on the pixels of [`quarters_png`].
const DART: [[f64; 5]; 4] = [
    [0.0, 0.0, 0.0, 0.25, 0.75],
    [2.0, 1.0, 0.0, 0.75, 0.75],
    [4.0, 0.0, 0.0, 0.25, 0.25],
    [2.0, 4.0, 0.0, 0.75, 0.25],
];

fn assert_quarters(mesh: &Mesh, triangles: std::ops::Range<usize>) {
    for index in triangles {
        let expected = mesh.triangles()[index].map(|at| [RED, GREEN, BLUE, WHITE][at as usize]);
        assert_eq!(corner_colors(mesh, index), expected);
    }
}

#[test]
fn ply_vertices_lie_in_the_texture_that_a_comment_names() {
    for (format, [u, v]) in
        PLY_FORMATS.into_iter().zip([["s", "t"], ["u", "v"], ["texture_u", "texture_v"]])
    {
        let properties =
            ["x", "y", "z", u, v].map(|name| format!("property float {name}\n")).concat();
        let header = format!(
            "comment TextureFile C:\\art\\Fur 1.png\nelement vertex 4\n{properties}element face 2\nproperty list uchar int vertex_indices\n"
        );
        let vertices = DART.map(|vertex| vertex.map(|value| ("float", value)).to_vec());
        let faces = [[0.0, 1.0, 3.0], [1.0, 2.0, 3.0]].map(|face| list("uchar", "int", face));
        let file = ply(format, &header, vertices.into_iter().chain(faces));
        let mesh = read(&[("a.ply", &file), ("fur 1.png", &quarters_png())]);
        assert_quarters(&mesh, 0..2);
        assert_eq!((mesh.side_files().len(), mesh.warnings().len()), (1, 0));
        let alone = read(&[("a.ply", &file)]);
        assert!(!alone.has_colors() && alone.warnings().any(|text| text.contains("Fur 1.png")));
        assert!(Mesh::from_bytes(&file).unwrap().has_unread_colors());
    }
}

#[test]
fn ply_faces_choose_among_textures_or_keep_their_own_colour() {
    let header = "comment TextureFile a.png\ncomment TextureFile b.png\nelement vertex 4\nproperty float x\n\
        property float y\nproperty float z\nelement face 5\nproperty list uchar float texcoord\n\
        property list uchar int vertex_indices\nproperty int texnumber\nproperty uchar red\n\
        property uchar green\nproperty uchar blue\n";
    let face = |(corners, has_uvs, texture): (&[usize], bool, f64)| {
        let uvs = corners.iter().filter(|_| has_uvs).flat_map(|&at| [DART[at][3], DART[at][4]]);
        let corners = list("uchar", "int", corners.iter().map(|&at| at as f64));
        let rest = vec![("int", texture), ("uchar", 1.0), ("uchar", 2.0), ("uchar", 3.0)];
        [list("uchar", "float", uvs), corners, rest].concat()
    };
    let faces = [
        (&[0, 1, 2, 3][..], true, 1.0),
        (&[3, 1, 2], true, 1.0),
        (&[0, 1, 3], true, 0.0),
        (&[0, 1, 3], true, -1.0),
        (&[0, 1, 3], false, 1.0),
    ];
    let grey = png(1, 1, ColorType::Grayscale, BitDepth::Eight, &[77]);
    for format in PLY_FORMATS {
        let vertices =
            DART.map(|vertex| vertex[..3].iter().map(|&value| ("float", value)).collect());
        let file = ply(format, header, vertices.into_iter().chain(faces.map(face)));
        let mesh = read(&[("a.ply", &file), ("a.png", &grey), ("b.png", &quarters_png())]);
        assert_quarters(&mesh, 0..3);
        assert_eq!(
            [3, 4, 5].map(|at| corner_colors(&mesh, at)[0]),
            [[77; 3], [1, 2, 3], [1, 2, 3]]
        );
    }
}

fn triangle() -> Gltf {
    Model { vertices: vec![[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], faces: vec![vec![0, 1, 2]] }
        .gltf()
}

/// Laid on the image like [`TRIANGLE`] by set 0, and on the white pixel by set 1.
fn textured(info: Value, sampler: Value) -> Gltf {
    let mut gltf = triangle();
    let uvs = [0.25, 0.25, 0.75, 0.25, 0.25, 0.75];
    gltf.primitive()["attributes"]["TEXCOORD_0"] = gltf.accessor(F32, "VEC2", &uvs).into();
    gltf.primitive()["attributes"]["TEXCOORD_1"] = gltf.accessor(F32, "VEC2", &[0.75; 6]).into();
    gltf.primitive()["material"] = 0.into();
    gltf.json["materials"] = json!([{"pbrMetallicRoughness": {"baseColorTexture": info}}]);
    gltf.json["textures"] = json!([{"source": 0, "sampler": 0}]);
    gltf.json["samplers"] = json!([sampler]);
    gltf.json["images"] = json!([{"bufferView": gltf.view(&quarters_png())}]);
    gltf
}

fn colored(gltf: &Gltf) -> Mesh {
    Mesh::from_bytes_with_colors(&gltf.glb()).unwrap()
}

#[test]
fn gltf_textures_are_placed_and_wrapped() {
    let moved = |transform| json!({"index": 0, "extensions": {"KHR_texture_transform": transform}});
    for (info, sampler, expected) in [
        (json!({"index": 0}), json!({}), [RED, GREEN, BLUE]),
        (json!({"index": 0, "texCoord": 1}), json!({}), [WHITE; 3]),
        (moved(json!({"texCoord": 1})), json!({}), [WHITE; 3]),
        (moved(json!({"offset": [1, -1]})), json!({}), [RED, GREEN, BLUE]),
        (moved(json!({"offset": [1, 0]})), json!({"wrapS": 33648}), [GREEN, RED, WHITE]),
        (moved(json!({"offset": [0, 1]})), json!({"wrapT": 33071}), [BLUE, WHITE, BLUE]),
        (moved(json!({"offset": [0.2, 0]})), json!({"magFilter": 9728}), [RED, GREEN, BLUE]),
        // (u, v) becomes (v, -3u).
        (moved(json!({"rotation": FRAC_PI_2, "scale": [3, 1]})), json!({}), [RED, BLUE, GREEN]),
    ] {
        assert_eq!(
            corner_colors(&colored(&textured(info.clone(), sampler)), 0),
            expected,
            "{info}"
        );
    }
}

#[test]
fn gltf_colours_multiply_and_blend_as_light() {
    let mut gltf = textured(json!({"index": 0}), json!({}));
    // Half of full light is 188 in sRGB, and a quarter is 137.
    assert_eq!(colored(&gltf).color_at(0, [0.5, 0.5, 0.0]), [188, 188, 0]);
    gltf.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = json!([0.5, 0.5, 1, 1]);
    let colors = [1.0, 1.0, 1.0, 1.0, 0.5, 1.0, 1.0, 1.0, 0.0].map(|value| value * 65535.0);
    gltf.primitive()["attributes"]["COLOR_0"] = gltf.accessor(U16, "VEC3", &colors).into();
    assert_eq!(corner_colors(&colored(&gltf), 0), [[188, 0, 0], [0, 137, 0], [0; 3]]);
    gltf.primitive()["material"].take();
    assert_eq!(colored(&gltf).color_at(0, [0.5, 0.0, 0.5]), [255, 255, 188]);
}

#[test]
fn every_byte_comes_back_from_its_light() {
    for byte in 0..=255u8 {
        let value = f64::from(byte) / 255.0;
        let light =
            if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
        let mut gltf = triangle();
        gltf.primitive()["material"] = 0.into();
        gltf.json["materials"] =
            json!([{"pbrMetallicRoughness": {"baseColorFactor": [light, -1, 2, 1]}}]);
        assert_eq!(colored(&gltf).color_at(0, [0.1, 0.2, 0.7]), [byte, 0, 255]);
    }
}

#[test]
fn gltf_images_are_embedded_beside_or_missing() {
    let mut gltf = textured(json!({"index": 0}), json!({}));
    gltf.json["nodes"][0]["scale"] = json!([-1, 1, 1]);
    for (uri, expected) in [
        (data_uri(&quarters_png()), [RED, BLUE, GREEN]),
        ("maps/a%20b.png".to_owned(), [RED, BLUE, GREEN]),
        ("absent.png".to_owned(), [WHITE; 3]),
        (data_uri(b"no image"), [WHITE; 3]),
    ] {
        gltf.json["images"] = json!([{"uri": uri}]);
        let mesh =
            read(&[("mesh.gltf", gltf.text().as_bytes()), ("maps/a b.png", &quarters_png())]);
        assert_eq!(corner_colors(&mesh, 0), expected, "{uri}");
    }
    gltf.primitive()["material"] = 9.into();
    assert!(!colored(&gltf).has_colors());
    assert_eq!(facets(&colored(&gltf)).len(), 1);
}
