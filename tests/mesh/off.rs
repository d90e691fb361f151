//! OFF.

use voxvk::Mesh;

use crate::mesh::samples::{Model, assert_reads, assert_refused, edit, facets};

#[test]
fn every_keyword_gives_the_same_mesh() {
    let model = Model::octahedron();
    for (keyword, vertex_end) in [
        ("OFF", ""),
        ("off", ""),
        ("", ""),
        ("3", ""),
        ("# made by hand\nOFF # comment", ""),
        ("COFF", " 1 2 3"),
        ("COFF", " .1 .2 .3 1"),
        ("NOFF", " 0 0 1"),
        ("noff", " 0 0 1"),
        ("CNOFF", " 0 0 1 9 9 9 9"),
        ("NCOFF", " 0 0 1 9 9 9 9"),
        ("STOFF", " .5 .5"),
        ("STCNOFF", " 0 0 1 9 9 9 9 .5 .5"),
        ("nOFF\n3", ""),
        ("4OFF", " 1"),
        ("C4nOFF 3", " 1 9 9 9 9"),
    ] {
        for face_end in ["", " 7", " 255 0 0", " 1.0 0.5 0 1"] {
            assert_reads(keyword, model.dressed_off(keyword, vertex_end, face_end), &model);
        }
    }
}

#[test]
fn the_counts_may_stand_anywhere() {
    let model = Model::octahedron();
    for header in
        ["OFF6 8 0", "OFF 6 8 12", "OFF\n6 8", "OFF\n6\n8\n0", "OFF\n\n# counts\n6 8 0 # end"]
    {
        assert_reads(header, edit(model.off(), "OFF\n6 8 0", header), &model);
    }
}

#[test]
fn a_weight_divides_the_position() {
    let mut halved = Model::octahedron();
    let (text, binary) =
        (halved.dressed_off("4OFF", " 2", ""), halved.binary_off("4OFF", &[2.0], &[]));
    halved.vertices.as_flattened_mut().iter_mut().for_each(|value| *value /= 2.0);
    assert_reads("text", text, &halved);
    assert_reads("binary", binary, &halved);
    assert_refused(halved.dressed_off("4OFF", " 0", ""), &["line 3", "not finite"]);
}

#[test]
fn binary_files_skip_normals_and_colours() {
    let model = Model::octahedron();
    assert_reads("all", model.binary_off("STCNOFF", &[0.5; 9], &[1.0; 4]), &model);
    assert_refused(model.binary_off("OFF", &[], &[1.0; 5]), &["byte 95", "5 values"]);
}

#[test]
fn records_may_share_or_span_lines() {
    let model = Model::octahedron();
    assert_reads("one line", model.off().replace('\n', " "), &model);
    assert_reads("one word a line", model.off().replace(' ', "\n"), &model);
}

#[test]
fn counted_edges_may_follow() {
    let model = Model::octahedron();
    assert_reads("edges", edit(model.off() + "0 2\n2 4\n", "6 8 0", "6 8 2"), &model);
}

#[test]
fn a_concave_face_stays_inside_its_outline() {
    let mesh = Mesh::from_bytes(b"OFF 4 1 0\n0 0 0\n2 1 0\n4 0 0\n2 4 0\n4 0 1 2 3\n").unwrap();
    for [a, b, c] in facets(&mesh) {
        assert!((b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]));
    }
}

#[test]
fn a_file_of_many_chunks_keeps_its_order() {
    let model = Model::random(11, 20_000, 40_000);
    assert_reads("large", model.off(), &model);
}

#[test]
fn flaws_are_refused_with_their_line() {
    let text = Model::octahedron().off();
    for (from, to, phrases) in [
        ("6 8 0", "7 7 0", ["line 9", "first vertex has 3"]),
        ("6 8 0", "6 7 0", ["line 16", "more data"]),
        ("6 8 0", "6 9 0", ["face 9 of 9", "truncated"]),
        ("6 8 0", "4000000000 8 0", ["line 2", "4000000000"]),
        ("6 8 0", "-6 8 0", ["line 2", "negative"]),
        ("OFF", "nOFF 4", ["line 1", "4 dimensions"]),
        ("3 0 2 4", "3 0 2 6", ["line 9", "out of range"]),
        ("3 0 2 4", "3 0 2", ["line 9", "end of the line"]),
        ("3 0 2 4", "3 0 2 4 1 3", ["line 9", "not a colour"]),
        ("2.5", "2,5", ["line 3", "comma"]),
        ("2.5", "nan", ["line 3", "not finite"]),
    ] {
        assert_refused(edit(&text, from, to), &phrases);
    }
}
