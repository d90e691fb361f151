use voxvk::Mesh;

use crate::mesh::samples::{
    Model, PLY_FORMATS, Record, assert_reads, assert_refused, edit, list, ply,
};

const SIGNED: &str = "char short int int8 int16 int32 int64 float16 float float32 double float64";
const UNSIGNED: &str = "uchar ushort uint uint8 uint16 uint32 uint64";
const XYZ: &str = "property float x\nproperty float y\nproperty float z\n";

fn vertex_records(model: &Model) -> impl Iterator<Item = Record<'static>> {
    model.vertices.iter().map(|vertex| vertex.map(|value| ("float", value)).to_vec())
}

#[test]
fn every_type_serves_for_coordinates_lengths_and_indices() {
    for (names, low) in [(SIGNED, -100.0), (UNSIGNED, 200.0)] {
        let vertices = vec![[low, 0.0, 1.0], [7.0, 0.0, 1.0], [7.0, 9.0, 1.0], [low, 9.0, 1.0]];
        // All triangles, and mixed sizes, take different paths.
        for last in [vec![0, 2, 3], vec![0, 1, 2, 3]] {
            let model = Model { vertices: vertices.clone(), faces: vec![vec![2, 1, 0], last] };
            for name in names.split(' ') {
                for format in PLY_FORMATS {
                    let bytes = model.typed_ply(format, name, name, name);
                    assert_reads(&format!("{format} {name}"), bytes, &model);
                }
            }
        }
    }
}

#[test]
fn doubles_keep_their_precision() {
    let mut model = Model::octahedron();
    model.vertices.as_flattened_mut().iter_mut().for_each(|v| *v = *v / 3.0 + 5_000_000.0);
    for format in PLY_FORMATS {
        assert_reads(format, model.typed_ply(format, "double", "uchar", "int"), &model);
    }
    assert_reads("more digits than the declared type", model.ascii_ply(), &model);
}

#[test]
fn elements_and_properties_may_come_in_any_order() {
    let model = Model::octahedron();
    for format in PLY_FORMATS {
        for with_lists in [false, true] {
            let extra = if with_lists { "list uchar float" } else { "double" };
            let header = format!(
                "Made by a tool\ncomment\nelement camera 1\nproperty {extra} x\n\
                 element marker 99999999999\nelement tristrips 0\n\
                 element face 8\nproperty uchar flags\nproperty list int ushort vertex_index\n\
                 property {extra} texcoord\nobj_info end_header\n\
                 element vertex 6\nproperty double z\nproperty {extra} weights\n\
                 property float x\nproperty float16 y\nelement edge 1\nproperty int vertex1\n"
            );
            let extra = |count| match with_lists {
                true => list("uchar", "float", vec![0.5; count]),
                false => vec![("double", 0.5)],
            };
            let mut records = vec![extra(2)];
            for face in &model.faces {
                let corners = list("int", "ushort", face.iter().map(|&corner| corner as f64));
                records.push([vec![("uchar", 9.0)], corners, extra(face[0])].concat());
            }
            for (index, &[x, y, z]) in model.vertices.iter().enumerate() {
                let xy = vec![("float", x), ("float16", y)];
                records.push([vec![("double", z)], extra(index), xy].concat());
            }
            records.push(vec![("int", 1.0)]);
            assert_reads(format, ply(format, &header, records), &model);
        }
    }
}

#[test]
fn strips_alternate_their_winding_and_restart() {
    for format in PLY_FORMATS {
        for (item, restart) in [("int", -1.0), ("uint", 4294967295.0), ("ushort", 65535.0)] {
            let header = format!(
                "element vertex 6\n{XYZ}element tristrips 2\n\
                 property list int {item} vertex_indices\n"
            );
            let strips = [
                list("int", item, [0.0, 1.0, 2.0, 3.0, 4.0, restart, 5.0, 4.0, 3.0, restart]),
                list("int", item, [0.0, 0.0, 1.0, 5.0]),
            ];
            let bytes = ply(format, &header, vertex_records(&Model::octahedron()).chain(strips));
            let expected = [[0, 1, 2], [2, 1, 3], [2, 3, 4], [5, 4, 3], [1, 0, 5]];
            assert_eq!(Mesh::from_bytes(&bytes).unwrap().triangles(), expected);
        }
    }
}

#[test]
fn a_binary_body_may_start_with_the_byte_of_a_line_end() {
    for first in [b'\n', b'\r', b' ', b'#'] {
        let mut model = Model::octahedron();
        model.vertices[0][0] = f32::from_le_bytes([first, 0, 0x80, 0x3f]).into();
        let bytes = model.ply("binary_little_endian");
        let (header, body) = bytes.split_at(bytes.len() - 6 * 12 - 8 * 13);
        for end in ["\n", "\r\n", "\r", " \n"] {
            let header = str::from_utf8(header).unwrap().replace('\n', end);
            assert_reads(end, [header.as_bytes(), body].concat(), &model);
            assert_reads(
                end,
                ["\u{feff}".as_bytes(), header.as_bytes(), body, b"\n"].concat(),
                &model,
            );
        }
    }
}

#[test]
fn ascii_records_may_wrap_or_share_lines() {
    let model = Model::octahedron();
    let text = model.ascii_ply();
    let (header, body) = text.split_at(text.find("2.5").unwrap());
    assert_reads("one line", header.to_owned() + &body.replace('\n', " "), &model);
    assert_reads("a value per line", header.to_owned() + &body.replace(' ', "\n"), &model);
}

#[test]
fn a_lost_value_is_not_made_up_for_by_a_later_one() {
    let text = edit(Model::octahedron().ascii_ply(), "2.5 0 0", "2.5 0");
    assert_refused(edit(text, "0 0 12", "0 0 12 1"), &["line 10:", "\"vertex\" 1 of 6"]);
}

#[test]
fn wrong_counts_are_refused() {
    for format in PLY_FORMATS {
        let bytes = Model::octahedron().ply(format);
        assert_refused(edit(&bytes, "face 8", "face 9"), &["truncated"]);
        assert_refused(edit(&bytes, "face 8", "face 7"), &["the header declares"]);
        assert_refused(
            edit(&bytes, "vertex 6", "vertex 5"),
            &[if format == "ascii" { "line 15:" } else { "byte " }],
        );
        assert_refused(edit(&bytes, "vertex 6", "vertex -6"), &["line 3:", "negative"]);
        for count in ["4000000000", "9223372036854775807"] {
            let claim = edit(&bytes, "vertex 6", &format!("vertex {count}"));
            assert_refused(claim, &["line 3:", count, "truncated"]);
        }
    }
}

#[test]
fn broken_headers_are_refused() {
    for format in PLY_FORMATS {
        let bytes = Model::octahedron().ply(format);
        assert_refused(edit(&bytes, format, "binary"), &["line 2:", "binary_little_endian"]);
        assert_refused(edit(&bytes, "format", "comment"), &["no \"format\""]);
        assert_refused(edit(&bytes, "float y", "real y"), &["line 5:", "\"real\""]);
        assert_refused(edit(&bytes, "float y", "float x"), &["line 3:", "\"x\", and has 2"]);
        assert_refused(edit(&bytes, "float z", "float w"), &["line 3:", "\"z\", and has 0"]);
        assert_refused(edit(&bytes, "property float y", "proprety"), &["line 5:", "proprety"]);
        assert_refused(edit(&bytes, "vertex_indices", "uv"), &["line 7:", "vertex_indices"]);
        assert_refused(edit(&bytes, "end_header\n", ""), &["line 9:", "end_header"]);
        let twice = format!("element vertex 1\n{XYZ}end_header");
        assert_refused(edit(&bytes, "end_header", &twice), &["line 9:", "second vertex"]);
    }
}

#[test]
fn bad_records_are_refused_with_their_place() {
    let mut model = Model::octahedron();
    model.faces[7][2] = 6;
    assert_refused(model.ply("ascii"), &["line 23:", "\"face\" 8 of 8", "index 6 is out of range"]);
    let bytes = model.ply("binary_big_endian");
    assert_refused(&bytes, &[&format!("byte {}:", bytes.len() - 4), "index 6 is out of range"]);

    let mut model = Model::octahedron();
    model.vertices[5][1] = f64::NAN;
    let bytes = model.ply("binary_little_endian");
    assert_refused(&bytes, &[&format!("byte {}:", bytes.len() - 8 * 13 - 12), "not finite"]);
    model.faces.truncate(4);
    assert_reads("the vertex is unused", model.ply("binary_little_endian"), &model);
    model.faces.clear();
    assert_refused(model.ply("binary_little_endian"), &["point cloud"]);
}

#[test]
fn undeclared_numbers_after_a_face_are_ignored() {
    let model = Model::octahedron();
    let longer = |line: &str| match line.split(' ').count() {
        4 if line.starts_with("3 ") => format!("{line} 3 0.5 1 1\n"),
        _ => format!("{line}\n"),
    };
    let text: String = model.ascii_ply().lines().map(longer).collect();
    assert_reads("extra values", &text, &model);
    assert_refused(text.replace("face 8", "face 7"), &["more"]);
    assert_refused(text.replace("2.5 0 0", "2.5 0 0 1"), &["more values"]);
}
