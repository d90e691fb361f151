//! A writer for FBX, as text and binary.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::samples::{Model, spaced};
use super::scene_samples::zlib;

impl Model {
    /// One red node "thing" with the id 2, in metres and with y up.
    pub fn fbx(&self) -> Fbx {
        use Value::{Id, Indices, Reals, Text};
        let corners = self.faces.iter().flat_map(|face| {
            (1..).zip(face).map(|(n, &at)| if n == face.len() { !(at as i32) } else { at as i32 })
        });
        let vertices = Reals(self.vertices.as_flattened().to_vec());
        let geometry = vec![
            Fbx("Vertices", vec![vertices], vec![]),
            Fbx("PolygonVertexIndex", vec![Indices(corners.collect())], vec![]),
        ];
        let objects = vec![
            Fbx("Geometry", vec![Id(1), Text("Geometry::shape"), Text("Mesh")], geometry),
            Fbx("Model", vec![Id(2), Text("Model::thing"), Text("Mesh")], vec![]),
            Fbx(
                "Material",
                vec![Id(3), Text("Material::red"), Text("")],
                vec![properties(&[("DiffuseColor", &[1.0, 0.0, 0.2])])],
            ),
        ];
        let header = vec![Fbx("FBXVersion", vec![Id(7400)], vec![])];
        let sections = vec![
            Fbx("FBXHeaderExtension", vec![], header),
            Fbx("GlobalSettings", vec![], vec![properties(&[("UnitScaleFactor", &[100.0])])]),
            Fbx("Objects", vec![], objects),
            Fbx("Connections", vec![], vec![link(2, 0), link(1, 2), link(3, 2)]),
        ];
        Fbx("", vec![], sections)
    }
}

/// A record: its name, its values, and the records within it. The file is one without a name.
#[derive(Clone)]
pub struct Fbx(pub &'static str, pub Vec<Value>, pub Vec<Fbx>);

#[derive(Clone)]
pub enum Value {
    Id(i64),
    Real(f64),
    Text(&'static str),
    Bytes(Vec<u8>),
    Reals(Vec<f64>),
    Indices(Vec<i32>),
}

pub fn properties(entries: &[(&'static str, &[f64])]) -> Fbx {
    let entry = |&(name, numbers): &(&'static str, &[f64])| {
        let head = [name, "", "", ""].map(Value::Text).into_iter();
        Fbx("P", head.chain(numbers.iter().copied().map(Value::Real)).collect(), vec![])
    };
    Fbx("Properties70", vec![], entries.iter().map(entry).collect())
}

pub fn link(child: i64, parent: i64) -> Fbx {
    Fbx("C", vec![Value::Text("OO"), Value::Id(child), Value::Id(parent)], vec![])
}

impl Fbx {
    /// What is within the first record of this name.
    pub fn within(&mut self, name: &str) -> &mut Self {
        self.2.iter_mut().find(|record| record.0 == name).unwrap()
    }

    pub fn text(&self) -> String {
        let inner: String = self.2.iter().map(Self::text).collect();
        let array =
            |count, words: String| format!("*{count} {{\na: {}\n}}", words.replace(' ', ","));
        let values = self.1.iter().map(|value| match value {
            Value::Id(id) => id.to_string(),
            Value::Real(value) => value.to_string(),
            Value::Text(text) => format!("{text:?}"),
            Value::Bytes(bytes) => format!(", \"{}\"", STANDARD.encode(bytes)),
            Value::Reals(values) => array(values.len(), spaced(values.iter())),
            Value::Indices(values) => array(values.len(), spaced(values.iter())),
        });
        match (self.0, values.collect::<Vec<_>>().join(", ")) {
            ("", _) => format!("; FBX 7.4.0 project file\n{inner}"),
            (name, values) if inner.is_empty() => format!("{name}: {values}\n"),
            (name, values) => format!("{name}: {values} {{\n{inner}}}\n"),
        }
    }

    pub fn binary(&self) -> Vec<u8> {
        let mut bytes = [&b"Kaydara FBX Binary  \0\x1a\0"[..], &7400u32.to_le_bytes()].concat();
        self.write_within(&mut bytes);
        // In place of the footer.
        bytes.extend([0; 32]);
        bytes
    }

    fn write_within(&self, bytes: &mut Vec<u8>) {
        let word = |value: usize| (value as u32).to_le_bytes().to_vec();
        let array = |code: u8, count: usize, data: Vec<u8>| {
            let packed = zlib(&data);
            [vec![code], word(count), word(1), word(packed.len()), packed].concat()
        };
        for record in &self.2 {
            let values = record.1.iter().flat_map(|value| match value {
                Value::Id(id) => [&b"L"[..], &id.to_le_bytes()].concat(),
                Value::Real(value) => [&b"D"[..], &value.to_le_bytes()].concat(),
                Value::Text(text) => {
                    let text = text.rsplit("::").collect::<Vec<_>>().join("\0\x01");
                    [vec![b'S'], word(text.len()), text.into()].concat()
                }
                Value::Bytes(data) => [vec![b'R'], word(data.len()), data.clone()].concat(),
                Value::Reals(all) => {
                    array(b'd', all.len(), all.iter().flat_map(|v| v.to_le_bytes()).collect())
                }
                Value::Indices(all) => {
                    array(b'i', all.len(), all.iter().flat_map(|v| v.to_le_bytes()).collect())
                }
            });
            let (values, start) = (values.collect::<Vec<_>>(), bytes.len());
            bytes.extend([word(0), word(record.1.len()), word(values.len())].concat());
            bytes.push(record.0.len() as u8);
            bytes.extend(record.0.bytes().chain(values));
            if !record.2.is_empty() {
                record.write_within(bytes);
            }
            let end = word(bytes.len());
            bytes[start..start + 4].copy_from_slice(&end);
        }
        bytes.extend([0; 13]);
    }
}
