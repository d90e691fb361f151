//! Writers for Draco, meshopt, COLLADA and VTK.

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use draco_core::{
    DataType, EncoderBuffer, EncoderOptions, GeometryAttributeType, MeshEncoder, PointAttribute,
    PointIndex,
};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use meshoptimizer_rs::{Workspace, codec};
use serde_json::json;

use super::containers::{F32, Gltf, U8, encode};
use super::samples::{Model, spaced};

/// Sound files of each kind, with the name of their fuzz target.
pub fn all() -> Vec<(&'static str, Vec<u8>)> {
    let model = Model::octahedron();
    let mut files = vec![
        ("draco", model.draco()),
        ("draco", model.draco_gltf().glb()),
        ("meshopt", model.meshopt_gltf().glb()),
        ("collada", rich_collada().into()),
        ("fbx", model.fbx().text().into()),
        ("fbx", model.fbx().binary()),
    ];
    for [is_binary, is_new] in [[false, false], [true, false], [false, true], [true, true]] {
        files.push(("vtk", model.legacy_vtk(is_binary, is_new)));
    }
    files.extend(VTP_ENCODINGS.map(|(format, zlib)| ("vtp", model.vtp(format, zlib))));
    let reads_fbx = voxvk::Mesh::from_bytes(&model.fbx().binary())
        .map_or_else(|error| !error.to_string().contains("cargo feature"), |_| true);
    files.retain(|file| reads_fbx || file.0 != "fbx");
    files
}

/// The colour that the writers give a vertex.
pub fn color_of([x, y, z]: [f64; 3]) -> [u8; 3] {
    [x, y, z].map(|value| (value * 16.0 + 40.0) as u8)
}

pub const VTP_ENCODINGS: [(&str, bool); 7] = [
    ("ascii", false),
    ("binary", false),
    ("binary", true),
    ("raw", false),
    ("raw", true),
    ("base64", false),
    ("base64", true),
];

pub fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

impl Model {
    fn colors(&self) -> Vec<f64> {
        self.vertices.iter().flat_map(|&vertex| color_of(vertex)).map(f64::from).collect()
    }

    fn indices(&self) -> Vec<f64> {
        self.faces.iter().flatten().map(|&corner| corner as f64).collect()
    }

    fn face_ends(&self) -> Vec<f64> {
        let end = |sum: &mut f64, face: &Vec<usize>| {
            *sum += face.len() as f64;
            Some(*sum)
        };
        self.faces.iter().scan(0.0, end).collect()
    }

    /// Of triangles, not quantized. Attribute 0 has the positions and attribute 1 the colours.
    pub fn draco(&self) -> Vec<u8> {
        let mut mesh = draco_core::Mesh::new();
        mesh.set_num_points(self.vertices.len());
        for (kind, data_type, bytes) in [
            (
                GeometryAttributeType::Position,
                DataType::Float32,
                encode(F32, self.vertices.as_flattened()),
            ),
            (GeometryAttributeType::Color, DataType::Uint8, encode(U8, &self.colors())),
        ] {
            let mut attribute = PointAttribute::new();
            attribute.init(kind, 3, data_type, false, self.vertices.len());
            attribute.buffer_mut().write(0, &bytes);
            mesh.add_attribute(attribute);
        }
        for face in &self.faces {
            mesh.add_face([0, 1, 2].map(|at| PointIndex(face[at] as u32)));
        }
        let (mut encoder, mut buffer) = (MeshEncoder::new(), EncoderBuffer::new());
        encoder.set_mesh(mesh);
        encoder.encode(&EncoderOptions::new(), &mut buffer).unwrap();
        buffer.data().to_vec()
    }

    pub fn draco_gltf(&self) -> Gltf {
        let mut gltf = self.gltf();
        gltf.accessor(U8, "VEC3", &self.colors());
        gltf.buffer.clear();
        gltf.json["bufferViews"] = json!([]);
        for accessor in gltf.json["accessors"].as_array_mut().unwrap() {
            accessor["bufferView"].take();
        }
        let view = gltf.view(&self.draco());
        gltf.primitive()["attributes"]["COLOR_0"] = 2.into();
        gltf.primitive()["extensions"] = json!({"KHR_draco_mesh_compression":
            {"bufferView": view, "attributes": {"POSITION": 0, "COLOR_0": 1}}});
        gltf.json["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]);
        gltf
    }

    /// Of triangles. The views' own buffer does not exist.
    pub fn meshopt_gltf(&self) -> Gltf {
        let (count, work) = (self.vertices.len(), &mut Workspace::default());
        // The exponential filter's form of a multiple of 2⁻⁸.
        let word = |&value: &f64| ((value * 256.0) as i32 & 0xff_ffff | -8 << 24).to_le_bytes();
        let words: Vec<_> = self.vertices.as_flattened().iter().flat_map(word).collect();
        let indices: Vec<_> = self.indices().iter().map(|&index| index as u32).collect();
        let positions =
            codec::encode_vertex_buffer(&words, count, 12, codec::VertexEncoding::DEFAULT, work);
        let triangles = codec::encode_index_buffer(&indices, codec::IndexEncoding::DEFAULT, work);
        let mut gltf = self.gltf();
        gltf.buffer.clear();
        for (view, (mode, filter, count, stride, bytes)) in [
            ("ATTRIBUTES", "EXPONENTIAL", count, 12, positions.unwrap()),
            ("TRIANGLES", "NONE", indices.len(), 4, triangles.unwrap()),
        ]
        .into_iter()
        .enumerate()
        {
            gltf.json["bufferViews"][view] = json!({"buffer": 1, "byteLength": count * stride,
                "extensions": {"EXT_meshopt_compression": {"buffer": 0, "mode": mode, "filter": filter,
                    "byteOffset": gltf.buffer.len(), "byteLength": bytes.len(),
                    "count": count, "byteStride": stride}}});
            gltf.buffer.extend(bytes);
        }
        gltf.json["extensionsRequired"] = json!(["EXT_meshopt_compression"]);
        gltf
    }

    /// A COLLADA `geometry`, whose faces have the material symbol "skin" and lie at one point of
    /// a texture.
    pub fn geometry(&self, id: &str) -> String {
        let corners = self.faces.iter().flatten().map(|corner| format!("0 {corner}"));
        format!(
            r##"<geometry id="{id}"><mesh>{}{}
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<polylist material="skin"><input semantic="TEXCOORD" source="#uv" offset="0"/>
<input semantic="VERTEX" source="#v" offset="1"/><vcount>{}</vcount><p>{}</p></polylist>
</mesh></geometry>"##,
            source("p", 3, &spaced(self.vertices.as_flattened().iter())),
            source("uv", 2, "0.25 0.75"),
            spaced(self.faces.iter().map(Vec::len)),
            spaced(corners),
        )
    }

    /// With colours, a line, and `SPACE=RAS`. Version 5.1 if `is_new`.
    pub fn legacy_vtk(&self, is_binary: bool, is_new: bool) -> Vec<u8> {
        let (version, kind) =
            (if is_new { 5.1 } else { 4.2 }, if is_binary { "BINARY" } else { "ASCII" });
        let mut bytes = format!(
            "# vtk DataFile Version {version}\n3D Slicer output. SPACE=RAS\n{kind}\nDATASET POLYDATA\n"
        )
        .into_bytes();
        let mut add = |line: String, values: &[f64], binary: fn(f64) -> Vec<u8>| {
            writeln!(bytes, "{line}").unwrap();
            match is_binary {
                true => bytes.extend(values.iter().flat_map(|&value| binary(value))),
                false => bytes.extend(spaced(values.iter()).bytes()),
            }
            bytes.push(b'\n');
        };
        let int = |value: f64| (value as i32).to_be_bytes().to_vec();
        let points = self.vertices.len();
        add(format!("POINTS {points} double"), self.vertices.as_flattened(), |v| {
            v.to_be_bytes().to_vec()
        });
        add("METADATA\nCOMPONENT_NAMES\n\ny\n\nINFORMATION 0".into(), &[], int);
        add("LINES 1 3".into(), &[2.0, 0.0, 1.0], int);
        let (faces, indices) = (self.faces.len(), self.indices());
        if is_new {
            let offsets = [vec![0.0], self.face_ends()].concat();
            add(format!("POLYGONS {} {}\nOFFSETS int", faces + 1, indices.len()), &offsets, int);
            add("CONNECTIVITY vtktypeint64".into(), &indices, |v| {
                (v as i64).to_be_bytes().to_vec()
            });
        } else {
            let counted = self.faces.iter().flat_map(|face| [&[face.len()], &face[..]].concat());
            let counted: Vec<_> = counted.map(|value| value as f64).collect();
            add(format!("POLYGONS {faces} {}", counted.len()), &counted, int);
        }
        add(format!("POINT_DATA {points}\nNORMALS n int"), &vec![1.0; points * 3], int);
        let colors = format!("FIELD data 1\nRGB 3 {points} unsigned_char");
        add(colors, &self.colors(), |value| vec![value as u8]);
        bytes
    }

    /// With colours and `SPACE=LPS`. `format` is "ascii", "binary", or how appended data is encoded.
    pub fn vtp(&self, format: &str, is_packed: bool) -> Vec<u8> {
        const BLOCK_BYTES: usize = 40;
        let mut appended = Vec::new();
        let mut array = |name: &str, kind: &str, width: usize, values: &[f64]| {
            let data = encode(if kind == "Float32" { F32 } else { U8 }, values);
            let blocks: Vec<_> = data.chunks(BLOCK_BYTES).map(zlib).collect();
            let (sizes, data) = if is_packed {
                let head = [blocks.len(), BLOCK_BYTES, data.len() % BLOCK_BYTES].into_iter();
                (head.chain(blocks.iter().map(Vec::len)).collect(), blocks.concat())
            } else {
                (vec![data.len()], data)
            };
            let sizes: Vec<_> =
                sizes.iter().flat_map(|&size| (size as u32).to_le_bytes()).collect();
            let text = STANDARD.encode(&sizes) + &STANDARD.encode(&data);
            let rest = match format {
                "ascii" => format!(r#""ascii">{}"#, spaced(values.iter())),
                "binary" => format!(r#""binary">{text}"#),
                _ => format!(r#""appended" offset="{}">"#, appended.len()),
            };
            appended.extend(if format == "raw" { [sizes, data].concat() } else { text.into() });
            format!(
                r#"<DataArray Name="{name}" type="{kind}" NumberOfComponents="{width}" format={rest}</DataArray>"#
            )
        };
        let mut bytes = format!(
            r#"<VTKFile type="PolyData" compressor="{}"><PolyData><FieldData>{}</FieldData>
<Piece NumberOfPoints="{}" NumberOfPolys="{}"><PointData>{}</PointData>
<Points>{}</Points><Polys>{}{}</Polys></Piece></PolyData>"#,
            if is_packed { "vtkZLibDataCompressor" } else { "" },
            array("SPACE", "String", 1, &b"LPS\0".map(f64::from)),
            self.vertices.len(),
            self.faces.len(),
            array("RGB", "UInt8", 3, &self.colors()),
            array("Points", "Float32", 3, self.vertices.as_flattened()),
            array("connectivity", "UInt8", 1, &self.indices()),
            array("offsets", "UInt8", 1, &self.face_ends()),
        )
        .into_bytes();
        if matches!(format, "raw" | "base64") {
            write!(bytes, "<AppendedData encoding=\"{format}\">\n _").unwrap();
            bytes.extend(appended);
            bytes.extend(b"\n</AppendedData>");
        }
        [&bytes[..], b"</VTKFile>\n"].concat()
    }
}

/// A COLLADA `source`.
pub fn source(id: &str, stride: usize, numbers: &str) -> String {
    format!(
        r#"<source id="{id}"><float_array>{numbers}</float_array>
<technique_common><accessor stride="{stride}"/></technique_common></source>"#
    )
}

pub fn collada(libraries: &str, nodes: &str) -> String {
    format!(
        r##"<?xml version="1.0"?>
<COLLADA version="1.4.1">{libraries}
<library_visual_scenes><visual_scene id="s">{nodes}</visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#s"/></scene></COLLADA>"##
    )
}

/// Three octahedra: an orange one, a mirrored one, and one that a morph doubles and a joint moves
/// by 100 along x.
pub fn rich_collada() -> String {
    let model = Model::octahedron();
    let names =
        |id, names| format!(r#"<source id="{id}"><Name_array>{names}</Name_array></source>"#);
    let libraries = format!(
        r##"<asset><unit meter="1"/><up_axis>Z_UP</up_axis></asset>
<library_effects><effect id="e"><profile_COMMON><technique><phong>
<diffuse><color>1 0.6 0 1</color></diffuse></phong></technique></profile_COMMON></effect></library_effects>
<library_materials><material id="m"><instance_effect url="#e"/></material></library_materials>
<library_geometries>{}{}</library_geometries>
<library_nodes><node id="n" name="a &amp; b"><instance_geometry url="#g"/></node></library_nodes>
<library_controllers><controller id="morph"><morph source="#g">{}{}<targets>
<input semantic="MORPH_TARGET" source="#t"/><input semantic="MORPH_WEIGHT" source="#mw"/></targets></morph></controller>
<controller id="c"><skin source="#morph">{}{}{}
<joints><input semantic="JOINT" source="#j"/><input semantic="INV_BIND_MATRIX" source="#b"/></joints>
<vertex_weights><input semantic="JOINT" source="#j" offset="0"/><input semantic="WEIGHT" source="#w" offset="1"/>
<vcount>1 1 1 1 1 1</vcount><v>0 0 0 0 0 0 0 0 0 0 0 0</v></vertex_weights></skin></controller></library_controllers>"##,
        model.geometry("g"),
        model.moved(|vertex| vertex.map(|value| 3.0 * value)).geometry("large"),
        names("t", "large"),
        source("mw", 1, "0.5"),
        names("j", "bone"),
        source("b", 16, "1 0 0 -1 0 1 0 0 0 0 1 0 0 0 0 1"),
        source("w", 1, "1"),
    );
    let nodes = r##"<node name="orange"><instance_geometry url="#g"><bind_material><technique_common>
<instance_material symbol="skin" target="#m"/></technique_common></bind_material></instance_geometry></node>
<node><rotate>0 0 1 90</rotate><scale>1 1 -1</scale><instance_node url="#n"/></node>
<node id="root" sid="bone"><translate>101 0 0</translate></node>
<node id="posed"><scale>7 7 7</scale><instance_controller url="#c"><skeleton>#root</skeleton></instance_controller></node>"##;
    collada(&libraries, nodes)
}
