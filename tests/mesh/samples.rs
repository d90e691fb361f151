//! Meshes, writers for every format, and shared assertions.

use std::collections::HashSet;
use std::fmt::Write;

use voxvk::{ErrorKind, Mesh};

use super::containers::{gzip, zip};

/// The colour of a face that has none.
pub const GREY: [u8; 3] = [200; 3];

pub type Facet = [[f64; 3]; 3];

#[derive(Clone)]
pub struct Model {
    pub vertices: Vec<[f64; 3]>,
    pub faces: Vec<Vec<usize>>,
}

impl Model {
    /// A closed octahedron whose coordinates are exact in every float type.
    pub fn octahedron() -> Self {
        let vertices = vec![
            [2.5, 0.0, 0.0],
            [-1.25, 0.0, 0.0],
            [0.0, 3.0, 0.0],
            [0.0, -0.5, 0.0],
            [0.0, 0.0, 12.0],
            [0.0, 0.0, -0.75],
        ];
        let top = [[0, 2, 4], [2, 1, 4], [1, 3, 4], [3, 0, 4]];
        let bottom = [[2, 0, 5], [1, 2, 5], [3, 1, 5], [0, 3, 5]];
        Self { vertices, faces: top.iter().chain(&bottom).map(|face| face.to_vec()).collect() }
    }

    /// Random triangles over positions that are exact in an f32.
    pub fn random(seed: u64, vertices: usize, faces: usize) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut coordinate = || f64::from(rng.i32(-99_999..99_999)) / 64.0;
        let positions = (0..vertices).map(|_| [(); 3].map(|()| coordinate())).collect();
        let faces = (0..faces).map(|_| (0..3).map(|_| rng.usize(..vertices)).collect()).collect();
        Self { vertices: positions, faces }
    }

    pub fn moved(&self, transform: impl Fn([f64; 3]) -> [f64; 3]) -> Self {
        Self { vertices: self.vertices.iter().copied().map(transform).collect(), ..self.clone() }
    }

    pub fn joined(&self, other: &Self) -> Self {
        let shifted = |face: &Vec<usize>| face.iter().map(|at| at + self.vertices.len()).collect();
        let faces = self.faces.iter().cloned().chain(other.faces.iter().map(shifted)).collect();
        Self { vertices: [&self.vertices[..], &other.vertices].concat(), faces }
    }

    /// The faces as fans.
    pub fn facets(&self) -> Vec<Facet> {
        let fans = self.faces.iter().flat_map(|f| f[1..].windows(2).map(|e| [f[0], e[0], e[1]]));
        fans.map(|triangle| triangle.map(|corner| self.vertices[corner])).collect()
    }

    pub fn obj(&self) -> String {
        let mut text = String::new();
        for [x, y, z] in &self.vertices {
            writeln!(text, "v {x} {y} {z}").unwrap();
        }
        for face in &self.faces {
            writeln!(text, "f {}", spaced(face.iter().map(|corner| corner + 1))).unwrap();
        }
        text
    }

    pub fn ascii_stl(&self) -> String {
        let mut text = "solid part\n".to_owned();
        for facet in self.facets() {
            text += "facet normal 0 0 0\nouter loop\n";
            for [x, y, z] in facet {
                writeln!(text, "vertex {x:e} {y:e} {z:e}").unwrap();
            }
            text += "endloop\nendfacet\n";
        }
        text + "endsolid part\n"
    }

    pub fn binary_stl(&self, header: &[u8], count: u32) -> Vec<u8> {
        let mut bytes = header.to_vec();
        bytes.resize(80, b' ');
        bytes.extend(count.to_le_bytes());
        for facet in self.facets() {
            bytes.extend([0; 12]);
            bytes.extend(facet.as_flattened().iter().flat_map(|&v| (v as f32).to_le_bytes()));
            bytes.extend([0; 2]);
        }
        bytes
    }

    pub fn ply(&self, format: &str) -> Vec<u8> {
        self.typed_ply(format, "float", "uchar", "int")
    }

    pub fn ascii_ply(&self) -> String {
        String::from_utf8(self.ply("ascii")).unwrap()
    }

    pub fn typed_ply(&self, format: &str, coordinate: &str, length: &str, index: &str) -> Vec<u8> {
        let header = format!(
            "element vertex {}\nproperty {coordinate} x\nproperty {coordinate} y\n\
             property {coordinate} z\nelement face {}\n\
             property list {length} {index} vertex_indices\n",
            self.vertices.len(),
            self.faces.len()
        );
        let vertices = self.vertices.iter().map(|v| v.map(|value| (coordinate, value)).to_vec());
        let faces =
            self.faces.iter().map(|face| list(length, index, face.iter().map(|&c| c as f64)));
        ply(format, &header, vertices.chain(faces))
    }

    /// The model in each format, with a name for messages.
    pub fn all_files(&self) -> Vec<(&'static str, Vec<u8>)> {
        let mut files: Vec<_> = self.text_files().map(|(name, text)| (name, text.into())).into();
        files.push(("binary STL", self.binary_stl(b"part", self.facets().len() as u32)));
        files.extend(PLY_FORMATS[1..].iter().map(|&format| (format, self.ply(format))));
        files.extend([
            ("binary OFF", self.binary_off("OFF", &[], &[])),
            ("glTF", self.gltf().text().into()),
            ("GLB", self.gltf().glb()),
            ("3MF", zip(&[("3D/3dmodel.model", self.model_part().as_bytes())], true)),
            ("gzip", gzip(self.ascii_ply())),
        ]);
        files
    }

    pub fn text_files(&self) -> [(&'static str, String); 4] {
        [
            ("OBJ", self.obj()),
            ("ASCII PLY", self.ascii_ply()),
            ("ASCII STL", self.ascii_stl()),
            ("OFF", self.off()),
        ]
    }
}

pub const PLY_FORMATS: [&str; 3] = ["ascii", "binary_little_endian", "binary_big_endian"];

/// PLY values, each with the name of its type.
pub type Record<'a> = Vec<(&'a str, f64)>;

pub fn list<'a>(
    length: &'a str,
    item: &'a str,
    items: impl IntoIterator<Item = f64>,
) -> Record<'a> {
    let mut record: Record = items.into_iter().map(|value| (item, value)).collect();
    record.insert(0, (length, record.len() as f64));
    record
}

pub fn ply<'a>(
    format: &str,
    header: &str,
    records: impl IntoIterator<Item = Record<'a>>,
) -> Vec<u8> {
    let mut bytes = format!("ply\nformat {format} 1.0\n{header}end_header\n").into_bytes();
    for record in records {
        if format == "ascii" {
            bytes.extend((spaced(record.iter().map(|value| value.1)) + "\n").bytes());
            continue;
        }
        for (name, value) in record {
            let integer = (value as i64).to_le_bytes();
            let mut encoded = match name {
                "char" | "uchar" | "int8" | "uint8" => integer[..1].to_vec(),
                "short" | "ushort" | "int16" | "uint16" => integer[..2].to_vec(),
                "int" | "uint" | "int32" | "uint32" => integer[..4].to_vec(),
                "int64" | "uint64" => integer.to_vec(),
                "float16" => half_bits(value).to_le_bytes().to_vec(),
                "float" | "float32" => (value as f32).to_le_bytes().to_vec(),
                "double" | "float64" => value.to_le_bytes().to_vec(),
                _ => panic!("no PLY type {name}"),
            };
            if format == "binary_big_endian" {
                encoded.reverse();
            }
            bytes.extend(encoded);
        }
    }
    bytes
}

/// For zero and the normal range only.
fn half_bits(value: f64) -> u16 {
    let bits = (value as f32).to_bits();
    let magnitude = ((bits & 0x7fff_ffff) >> 13).saturating_sub((127 - 15) << 10);
    (bits >> 31 << 15 | magnitude) as u16
}

pub fn spaced(values: impl Iterator<Item = impl ToString>) -> String {
    values.map(|value| value.to_string()).collect::<Vec<_>>().join(" ")
}

pub fn facets(mesh: &Mesh) -> Vec<Facet> {
    mesh.triangles().iter().map(|t| t.map(|corner| mesh.vertices()[corner as usize])).collect()
}

/// Positive for a closed mesh that faces outward.
pub fn assert_parts_make_the_whole(parts: &[Mesh], whole: &Mesh) {
    let sorted = |facets: Vec<Facet>| {
        let mut bits: Vec<_> =
            facets.into_iter().map(|facet| facet.map(|corner| corner.map(f64::to_bits))).collect();
        bits.sort_unstable();
        bits
    };
    assert!(sorted(parts.iter().flat_map(facets).collect()) == sorted(facets(whole)));
    for part in parts {
        let used: HashSet<_> = part.triangles().as_flattened().iter().collect();
        assert_eq!(used.len(), part.vertices().len());
        assert_eq!((part.up_axis(), part.space()), (whole.up_axis(), whole.space()));
        assert!(!part.name().is_empty() && !part.name().contains(char::is_control));
    }
}

pub fn volume(mesh: &Mesh) -> f64 {
    facets(mesh)
        .iter()
        .map(|facet| glam::DMat3::from_cols_array_2d(facet).determinant() / 6.0)
        .sum()
}

pub fn corner_colors(mesh: &Mesh, triangle: usize) -> [[u8; 3]; 3] {
    glam::DMat3::IDENTITY.to_cols_array_2d().map(|weights| mesh.color_at(triangle, weights))
}

#[track_caller]
pub fn assert_past_limit(bytes: impl AsRef<[u8]>, phrase: &str) {
    let Err(error) = Mesh::from_bytes(bytes.as_ref()) else {
        panic!("accepted, but expected {phrase:?}");
    };
    assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    assert!(error.to_string().contains(phrase), "{phrase:?} is not in: {error}");
}

#[track_caller]
pub fn assert_reads(label: &str, bytes: impl AsRef<[u8]>, model: &Model) {
    match Mesh::from_bytes(bytes.as_ref()) {
        Ok(mesh) => assert!(facets(&mesh) == model.facets(), "{label}: misread"),
        Err(error) => panic!("{label}: {error}"),
    }
}

#[track_caller]
pub fn assert_refused(bytes: impl AsRef<[u8]>, phrases: &[&str]) {
    let Err(error) = Mesh::from_bytes(bytes.as_ref()) else {
        panic!("accepted, but expected {phrases:?}");
    };
    assert_eq!(error.kind(), ErrorKind::Input, "{error}");
    for phrase in phrases {
        assert!(error.to_string().contains(phrase), "{phrase:?} is not in: {error}");
    }
}

/// Replaces the first occurrence, which must exist.
#[track_caller]
pub fn edit(bytes: impl AsRef<[u8]>, from: &str, to: &str) -> Vec<u8> {
    let bytes = bytes.as_ref();
    let at = bytes.windows(from.len()).position(|window| window == from.as_bytes()).unwrap();
    [&bytes[..at], to.as_bytes(), &bytes[at + from.len()..]].concat()
}
