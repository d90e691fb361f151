use voxvk::Mesh;

use crate::mesh::samples::{Model, assert_reads, assert_refused, edit};

fn open_model() -> Model {
    let mut model = Model::octahedron();
    model.faces.pop();
    model
}

#[test]
fn corners_stay_unmerged() {
    let model = Model::octahedron();
    for bytes in [model.ascii_stl().into_bytes(), model.binary_stl(b"", 8)] {
        assert_eq!(Mesh::from_bytes(&bytes).unwrap().vertices(), model.facets().as_flattened());
    }
}

#[test]
fn a_binary_header_may_say_anything() {
    let model = open_model();
    let headers: [&[u8]; 6] = [
        b"solid part\nfacet normal",
        b"# v 1 2 3",
        b"<part>",
        &[0; 80],
        b"p\0a\0r\0t\0",
        &[0xff; 80],
    ];
    for header in headers {
        for count in [7, 0] {
            assert_reads(&format!("{header:?} {count}"), model.binary_stl(header, count), &model);
        }
    }
    assert_reads("ply", model.binary_stl(b"ply\n", 7), &model);
}

#[test]
fn a_count_that_is_unset_or_too_small_gives_way_to_the_size() {
    let model = open_model();
    for count in [0, 1, 6, u32::MAX] {
        assert_reads(&count.to_string(), model.binary_stl(b"solid", count), &model);
    }
}

#[test]
fn a_count_that_is_too_large_is_forgiven_only_for_a_closed_surface() {
    let model = Model::octahedron();
    for count in [9, 24, 4_000_000_000] {
        assert_reads(&count.to_string(), model.binary_stl(b"", count), &model);
        assert_refused(open_model().binary_stl(b"", count), &["byte 434:", "truncated"]);
    }
}

#[test]
fn padding_after_the_triangles_adds_none() {
    let model = open_model();
    for footer in [&b"\r\n"[..], b"endsolid part\n", &[0; 100], &[b' '; 50], &[b'x'; 150]] {
        assert_reads("footer", [&model.binary_stl(b"solid", 7), footer].concat(), &model);
    }
}

#[test]
fn big_endian_files_are_recognised() {
    let model = open_model();
    let mut bytes = model.binary_stl(b"", 7u32.swap_bytes());
    for record in bytes[84..].chunks_mut(50) {
        record[..48].chunks_mut(4).for_each(<[u8]>::reverse);
    }
    assert_reads("big-endian", bytes, &model);
}

#[test]
fn shifted_or_non_finite_records_are_refused() {
    let mut model = Model::random(2, 30, 30);
    let mut bytes = model.binary_stl(b"", 30);
    bytes.insert(200, b'\r');
    assert_refused(bytes, &["damaged", "byte "]);
    model.vertices[model.faces[0][0]][2] = f64::INFINITY;
    assert_refused(model.binary_stl(b"", 30), &["byte 96:", "not finite"]);
}

#[test]
fn ascii_dialects_are_read() {
    let model = open_model();
    let text = model.ascii_stl();
    let dialects = [
        text.replace(" part", ""),
        text.replace(" part", "part"),
        text.replace("part", "facet vertex 1 2 3 #4"),
        text.replacen("part", &format!("part{}", "\0".repeat(60)), 1),
        text.replace('\n', " "),
        text.replace("end", "end "),
        text.replace("outer loop", "outerloop"),
        text.replace("outer loop\n", "").replace("endloop\n", ""),
        text.replace(" normal 0 0 0", ""),
        text.replace("normal 0 0 0", "normal"),
        text.replace("normal 0 0 0", "normal -1.#IND00 nan(ind) ?"),
        text.replacen("part\n", "part\ncolor 1 0 0\n", 1),
        text.replacen("solid part\n", "", 1),
        text.replace("endfacet\n", "endfacet\nendsolid a\nsolid b\n"),
    ];
    for (index, dialect) in dialects.iter().enumerate() {
        assert_reads(&format!("dialect {index}"), dialect, &model);
    }
}

#[test]
fn a_missing_endsolid_is_forgiven_only_for_a_closed_surface() {
    let model = Model::octahedron();
    assert_reads("closed", edit(model.ascii_stl(), "endsolid part\n", ""), &model);
    assert_refused(
        edit(open_model().ascii_stl(), "endsolid part\n", ""),
        &["line 50:", "truncated"],
    );
}

#[test]
fn broken_facets_are_refused_with_their_line() {
    let text = Model::octahedron().ascii_stl();
    assert_refused(edit(&text, "vertex 0e0 3e0 0e0\n", ""), &["line 6:", "expected \"vertex\""]);
    assert_refused(edit(&text, "3e0 0e0", "3e0"), &["line 6:", "expected a number"]);
    assert_refused(edit(&text, "3e0 0e0", "3e0 0e0 1"), &["line 5:"]);
    assert_refused(edit(&text, "endfacet\n", ""), &["line 8:", "end of the facet"]);
    assert_refused("solid a\nendsolid a\n", &["empty"]);
}
