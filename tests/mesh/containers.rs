//! Writers for OFF, glTF, 3MF, gzip and images.

use std::fmt::Write as _;
use std::io::Write;

use base64::Engine;
use flate2::Compression;
use flate2::write::{DeflateEncoder, GzEncoder};
use serde_json::{Value, json};

use super::samples::{Model, spaced};

impl Model {
    pub fn off(&self) -> String {
        self.dressed_off("OFF", "", "")
    }

    /// With these values after each position and after each face.
    pub fn dressed_off(&self, keyword: &str, vertex_end: &str, face_end: &str) -> String {
        let mut text = format!("{keyword}\n{} {} 0\n", self.vertices.len(), self.faces.len());
        for vertex in &self.vertices {
            writeln!(text, "{}{vertex_end}", spaced(vertex.iter())).unwrap();
        }
        for face in &self.faces {
            writeln!(text, "{} {}{face_end}", face.len(), spaced(face.iter())).unwrap();
        }
        text
    }

    pub fn binary_off(&self, keyword: &str, vertex_end: &[f32], face_color: &[f32]) -> Vec<u8> {
        let count = |count: usize| (count as u32).to_be_bytes();
        let mut words = vec![count(self.vertices.len()), count(self.faces.len()), count(0)];
        for vertex in &self.vertices {
            let values = vertex.iter().map(|&value| value as f32).chain(vertex_end.iter().copied());
            words.extend(values.map(f32::to_be_bytes));
        }
        for face in &self.faces {
            words.push(count(face.len()));
            words.extend(face.iter().copied().chain([face_color.len()]).map(count));
            words.extend(face_color.iter().map(|value| value.to_be_bytes()));
        }
        [format!("{keyword} BINARY\n").as_bytes(), words.as_flattened()].concat()
    }

    fn corners(&self) -> impl Iterator<Item = [usize; 3]> {
        self.faces.iter().flat_map(|f| f[1..].windows(2).map(|e| [f[0], e[0], e[1]]))
    }

    /// One node with one primitive. Accessor 0 has the positions and accessor 1 the indices.
    pub fn gltf(&self) -> Gltf {
        let json = json!({
            "asset": {"version": "2.0"},
            "scene": 0,
            "scenes": [{"nodes": [0]}],
            "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
            "accessors": [],
            "bufferViews": [],
        });
        let mut gltf = Gltf { json, buffer: Vec::new() };
        gltf.accessor(F32, "VEC3", self.vertices.as_flattened());
        gltf.accessor(
            U32,
            "SCALAR",
            &self.corners().flatten().map(|c| c as f64).collect::<Vec<_>>(),
        );
        gltf
    }

    /// A 3MF `object` element with these attributes.
    pub fn object(&self, attributes: &str) -> String {
        let mut xml = format!("<object {attributes}><mesh><vertices>\n");
        for [x, y, z] in &self.vertices {
            writeln!(xml, r#"<vertex x="{x}" y="{y}" z="{z}"/>"#).unwrap();
        }
        xml += "</vertices><triangles>\n";
        for [a, b, c] in self.corners() {
            writeln!(xml, r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#).unwrap();
        }
        xml + "</triangles></mesh></object>\n"
    }

    pub fn model_part(&self) -> String {
        model_part(&self.object(r#"id="1""#), r#"<item objectid="1"/>"#)
    }
}

pub const I8: u32 = 5120;
pub const U8: u32 = 5121;
pub const I16: u32 = 5122;
pub const U16: u32 = 5123;
pub const U32: u32 = 5125;
pub const F32: u32 = 5126;

#[derive(Clone)]
pub struct Gltf {
    pub json: Value,
    pub buffer: Vec<u8>,
}

impl Gltf {
    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    fn push(&mut self, list: &str, entry: Value) -> usize {
        let list = self.json[list].as_array_mut().unwrap();
        list.push(entry);
        list.len() - 1
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.buffer.len(), "byteLength": bytes.len()});
        self.buffer.extend(bytes);
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    pub fn accessor(&mut self, component: u32, kind: &str, values: &[f64]) -> usize {
        let width = match kind {
            "SCALAR" => 1,
            "MAT4" => 16,
            _ => kind[3..].parse().unwrap(),
        };
        let view = self.view(&encode(component, values));
        let count = values.len() / width;
        self.push(
            "accessors",
            json!({"bufferView": view, "componentType": component, "type": kind, "count": count}),
        )
    }

    pub fn with_uri(&self, uri: &str) -> String {
        let mut json = self.json.clone();
        json["buffers"] = json!([{"byteLength": self.buffer.len(), "uri": uri}]);
        json.to_string()
    }

    pub fn text(&self) -> String {
        self.with_uri(&data_uri(&self.buffer))
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut json = self.json.clone();
        json["buffers"] = json!([{"byteLength": self.buffer.len()}]);
        glb(json.to_string().as_bytes(), &self.buffer)
    }
}

pub fn glb(json: &[u8], buffer: &[u8]) -> Vec<u8> {
    let word = |value: usize| (value as u32).to_le_bytes();
    let mut json = json.to_vec();
    json.resize(json.len().next_multiple_of(4), b' ');
    let header =
        [*b"glTF", word(2), word(28 + json.len() + buffer.len()), word(json.len()), *b"JSON"];
    [header.as_flattened(), &json, &word(buffer.len()), b"BIN\0", buffer].concat()
}

pub fn encode(component: u32, values: &[f64]) -> Vec<u8> {
    let encode = |&value: &f64| match component {
        F32 => (value as f32).to_le_bytes().to_vec(),
        I8 | U8 => vec![value as i64 as u8],
        I16 | U16 => (value as i64 as u16).to_le_bytes().to_vec(),
        _ => (value as u32).to_le_bytes().to_vec(),
    };
    values.iter().flat_map(encode).collect()
}

pub fn data_uri(bytes: &[u8]) -> String {
    format!(
        "data:application/octet-stream;base64,{}",
        base64::prelude::BASE64_STANDARD.encode(bytes)
    )
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn model_part(resources: &str, build: &str) -> String {
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02"
 xmlns:m="http://schemas.microsoft.com/3dmanufacturing/material/2015/02"
 xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06" requiredextensions="p">
<resources>{resources}</resources><build>{build}</build></model>"#
    )
}

/// A 3MF package whose root part has an unusual name, so that only its relationship finds it.
pub fn package(root: impl AsRef<[u8]>, others: &[(&str, &[u8])]) -> Vec<u8> {
    const RELATIONSHIPS: &str = r#"<Relationships>
<Relationship Target="/Metadata/picture.png" Type="urn:thumbnail"/>
<Relationship Target="/3D/Main%20part.model"
 Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>"#;
    let own = [("_rels/.rels", RELATIONSHIPS.as_bytes()), ("3D/main part.model", root.as_ref())];
    zip(&[&own, others].concat(), false)
}

pub fn zip(files: &[(&str, &[u8])], deflate: bool) -> Vec<u8> {
    let (short, long) = (|n: usize| (n as u16).to_le_bytes(), |n: usize| (n as u32).to_le_bytes());
    let (mut body, mut directory) = (Vec::new(), Vec::new());
    for &(name, content) in files {
        let mut data = content.to_vec();
        if deflate {
            let mut encoder = DeflateEncoder::new(Vec::new(), Compression::default());
            encoder.write_all(content).unwrap();
            data = encoder.finish().unwrap();
        }
        let method = short(if deflate { 8 } else { 0 });
        let sizes = [crc32fast::hash(content) as usize, data.len(), content.len()].map(long);
        let fields = [
            &[20, 0, 0, 0],
            &method[..],
            &[0; 4],
            sizes.as_flattened(),
            &short(name.len()),
            &[0; 2],
        ]
        .concat();
        let name = name.as_bytes();
        directory
            .extend([b"PK\x01\x02\x14\0", &fields[..], &[0; 10], &long(body.len()), name].concat());
        body.extend([b"PK\x03\x04", &fields[..], name, &data].concat());
    }
    let (count, place) = (short(files.len()), [directory.len(), body.len()].map(long));
    [&body[..], &directory, b"PK\x05\x06\0\0\0\0", &count, &count, place.as_flattened(), &[0; 2]]
        .concat()
}

pub fn png(
    width: u32,
    height: u32,
    kind: png::ColorType,
    depth: png::BitDepth,
    data: &[u8],
) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(kind);
    encoder.set_depth(depth);
    if kind == png::ColorType::Indexed {
        encoder.set_palette([BLUE, GREEN].concat());
    }
    encoder.write_header().unwrap().write_image_data(data).unwrap();
    bytes
}

pub const RED: [u8; 3] = [255, 0, 0];
pub const GREEN: [u8; 3] = [0, 255, 0];
pub const BLUE: [u8; 3] = [0, 0, 255];
pub const WHITE: [u8; 3] = [255; 3];

/// Red and green above blue and white.
pub fn quarters_png() -> Vec<u8> {
    png(2, 2, png::ColorType::Rgb, png::BitDepth::Eight, &[RED, GREEN, BLUE, WHITE].concat())
}

/// The same as TGA: plain from the bottom, in runs from the top right, with a palette, and in 16 bits.
pub fn quarters_tgas() -> [Vec<u8>; 4] {
    let file = |start: [u8; 8], end: [u8; 2], data: &[u8]| {
        [&start[..], &[0, 0, 0, 0, 2, 0, 2, 0], &end, data].concat()
    };
    // Blue comes first in a pixel.
    let [red, green, blue] = [BLUE, GREEN, RED];
    [
        file([1, 0, 2, 0, 0, 0, 0, 0], [24, 0], &[&b"?"[..], &blue, &WHITE, &red, &green].concat()),
        file(
            [0, 0, 10, 0, 0, 0, 0, 0],
            [32, 0x38],
            &[&[0x80][..], &green, &[0, 2], &red, &[0], &WHITE, &[0], &blue, &[0]].concat(),
        ),
        file(
            [0, 1, 1, 5, 0, 4, 0, 24],
            [8, 0x20],
            &[&WHITE[..], &blue, &green, &red, &[8, 7, 6, 5]].concat(),
        ),
        file([0, 0, 2, 0, 0, 0, 0, 0], [16, 0x20], &[0, 0x7c, 0xe0, 3, 0x1f, 0, 0xff, 0x7f]),
    ]
}

/// One block with Y = 160, Cb = 88 and Cr = 176, which is about (227, 139, 89).
pub fn orange_jpeg() -> Vec<u8> {
    let segment =
        |marker: u8, data: &[u8]| [&[0xff, marker, 0, data.len() as u8 + 2], data].concat();
    let one_code = |table: u8, symbol: u8| [&[table, 1][..], &[0; 15], &[symbol]].concat();
    [
        vec![0xff, 0xd8],
        segment(0xdb, &[&[0][..], &[8; 64]].concat()),
        segment(0xc0, &[8, 0, 8, 0, 8, 3, 1, 0x11, 0, 2, 0x11, 0, 3, 0x11, 0]),
        segment(0xc4, &one_code(0x00, 6)),
        segment(0xc4, &one_code(0x10, 0)),
        segment(0xda, &[3, 1, 0, 2, 0, 3, 0, 0, 63, 0]),
        // For each channel: the code for six bits, the six bits, and the code that ends a block.
        vec![32 << 1, (63 - 40) << 1, 48 << 1, 0xff, 0xd9],
    ]
    .concat()
}

/// A scene that uses every glTF feature that is read.
pub fn rich_gltf() -> Gltf {
    let mut gltf = Model::octahedron().gltf();
    let uvs = gltf.accessor(F32, "VEC2", &[0.25, 0.75, 1.5].repeat(4));
    let colors = gltf.accessor(U8, "VEC4", &[255.0; 24]);
    let joints = gltf.accessor(U8, "VEC4", &[0.0; 24]);
    let shifts = gltf.accessor(I8, "VEC3", &[1.0, -2.0, 3.0].repeat(6));
    let binds = gltf.accessor(F32, "MAT4", &glam::DMat4::IDENTITY.to_cols_array());
    let [index, value, image] =
        [vec![2], vec![1, 2, 3], quarters_png()].map(|bytes| gltf.view(&bytes));
    gltf.json["accessors"][shifts]["sparse"] = json!({
        "count": 1, "indices": {"bufferView": index, "componentType": U8}, "values": {"bufferView": value},
    });
    let attributes = json!({"POSITION": 0, "TEXCOORD_0": uvs, "COLOR_0": colors, "JOINTS_0": joints, "WEIGHTS_0": colors});
    gltf.json["meshes"] = json!([{"weights": [0.5], "primitives": [
        {"attributes": attributes, "indices": 1, "material": 0, "targets": [{"POSITION": shifts}]},
        {"attributes": attributes, "mode": 5},
        {"attributes": attributes, "mode": 6},
    ]}]);
    gltf.json["nodes"] = json!([
        {"children": [1, 2], "scale": [-1, 2, 1], "rotation": [0, 0, 1, 0]},
        {"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": shifts}}}},
        {"mesh": 0, "skin": 0, "matrix": glam::DMat4::IDENTITY.to_cols_array()},
    ]);
    gltf.json["skins"] = json!([{"joints": [1], "inverseBindMatrices": binds}]);
    gltf.json["materials"] = json!([{"pbrMetallicRoughness": {
        "baseColorFactor": [1, 0.5, 1, 1],
        "baseColorTexture": {"index": 0, "extensions": {"KHR_texture_transform": {"rotation": 1}}},
    }}]);
    gltf.json["textures"] = json!([{"source": 0, "sampler": 0}]);
    gltf.json["samplers"] = json!([{"wrapS": 33648, "wrapT": 33071}]);
    gltf.json["images"] = json!([{"bufferView": image}]);
    gltf
}

/// A root part with components, transforms and colours.
pub fn rich_model_part() -> String {
    let colors = r##"<m:colorgroup id="7"><m:color color="#FF0000"/><m:color color="#00FF00"/></m:colorgroup>"##;
    let mesh = Model::octahedron().object(r#"id="1" pid="7" pindex="1""#);
    let pair = r#"<object id="2"><components><component objectid="1"/>
<component objectid="1" transform="-1 0 0 0 1 0 0 0 1 9 0 0"/></components></object>"#;
    let mesh = mesh.replace(r#"v1="0""#, r#"v1="0" pid="7" p1="0" p2="1" p3="0""#);
    model_part(&[colors, &mesh, pair].concat(), r#"<item objectid="2"/><item objectid="1"/>"#)
}
