//! Files that are parsed in many chunks.

use std::fmt::Write;

use voxvk::Mesh;

use crate::mesh::samples::{Model, assert_reads, assert_refused};

fn model() -> Model {
    Model::random(5, 40_000, 40_000)
}

#[test]
fn every_format_keeps_its_order() {
    let model = model();
    for (name, bytes) in model.all_files() {
        assert_reads(name, bytes, &model);
    }
}

#[test]
fn chunks_may_meet_at_blank_lines_comments_and_continuations() {
    let model = model();
    for (name, text) in model.text_files() {
        for end in ["\r\n", "\r", "\n\n", "\n \n# note\n "] {
            assert_reads(name, text.replace('\n', end), &model);
        }
    }
    assert_reads("continued", model.obj().replace(' ', " \\\n"), &model);
}

#[test]
fn negative_indices_reach_into_earlier_chunks() {
    let mut text = "v 0 0 0\nv 1 0 0\n".to_owned();
    for seen in 3..60_000 {
        writeln!(text, "v 0 {seen} 0\nvn 0 0 1\nf -{seen} -2 -1").unwrap();
    }
    let expected: Vec<_> = (3..60_000).map(|seen| [0, seen - 2, seen - 1]).collect();
    assert!(Mesh::from_bytes(text.as_bytes()).unwrap().triangles() == expected);
}

#[test]
fn the_first_of_several_errors_is_reported_with_its_line() {
    for (_, text) in model().text_files() {
        let mut lines: Vec<_> = text.lines().collect();
        lines[50_000] = "? ? ?";
        lines[79_000] = "? ? ?";
        assert_refused(lines.join("\n"), &["line 50001:"]);
    }
}

#[test]
fn a_late_vertex_that_is_not_finite_is_found() {
    let mut model = model();
    model.vertices[39_000][0] = f64::NAN;
    model.faces[0][0] = 39_000;
    assert_refused(model.obj(), &["line 39001:", "not finite"]);
    assert_refused(model.ascii_ply(), &["line 39010:", "not finite"]);
}
