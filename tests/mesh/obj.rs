use voxvk::Mesh;

use crate::mesh::samples::{Model, assert_reads, assert_refused};

const CORNERS: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";

fn triangle() -> Model {
    Model { vertices: vec![[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], faces: vec![vec![0, 1, 2]] }
}

#[test]
fn every_index_form_is_read() {
    let faces = [
        "f 1/1 2/2 3/3",
        "f 1//7 2//7 3//7",
        "f 1/4/5 2/4/5 3/4/5",
        "f 1/ 2// 3/1/",
        "f -3/-1/-1 -2//-1 -1",
        "f 1 -2 3# note",
        "fo 1 2 3",
    ];
    for face in faces {
        assert_reads(face, format!("{CORNERS}{face}\n"), &triangle());
    }
}

#[test]
fn negative_indices_count_back_from_their_line() {
    let text = format!("{CORNERS}f -3 -2 -1\n{CORNERS}f -1 -2 -6\n{CORNERS}");
    assert_eq!(Mesh::from_bytes(text.as_bytes()).unwrap().triangles(), [[0, 1, 2], [5, 4, 0]]);
}

#[test]
fn faces_may_come_before_their_vertices() {
    assert_reads("forward", format!("f 1 2 3\no later\n{CORNERS}"), &triangle());
}

#[test]
fn weights_and_colours_do_not_move_vertices() {
    let text = "v 0 0 0 2\nv 1 0 0 0.5 0.5 0.5\nv 0 1 0 255 0 0 255\nf 1 2 3\n";
    assert_reads("extras", text, &triangle());
}

#[test]
fn statements_without_surface_are_skipped() {
    let others = "mtllib not here.mtl\nusemtl a\\b\ng\ns off\nvt 0 0\nvn nan 0 0\nvp 1\nl 1 2 3\n\
                  p 1\nf 1 2\ncurv 0 1 1 2\nvendor_tag 1 2 3\n// note\n";
    assert_reads("others", format!("{others}{CORNERS}{others}f 1 2 3\n"), &triangle());
}

#[test]
fn a_backslash_continues_a_line() {
    let text = "v 0 \\\n0 0\nv 1 0\\ \n0\nv \\\n 0 \\\n 1 0\nl 1 \\\n2\nf 1 2 \\\n3\n";
    for end in ["\n", "\r\n", "\r"] {
        assert_reads("continued", text.replace('\n', end), &triangle());
        assert_refused(format!("{text}f 1 2 9\n").replace('\n', end), &["line 12:"]);
    }
}

#[test]
fn a_windows_folder_does_not_swallow_the_next_vertex() {
    for line in ["# saved in C:\\models\\", "mtllib C:\\models\\"] {
        assert_reads(line, format!("{line}\n{CORNERS}v 5 5 5\nf 1 2 3\n"), &triangle());
    }
}

#[test]
fn broken_statements_are_refused_with_their_line() {
    let cases = [
        ("f 1 2 4\n", "index 4 is out of range"),
        ("f 0 1 2\n", "counts vertices from 1"),
        ("f -4 1 2\n", "3 vertices come before"),
        ("f 1 2 4294967299\n", "out of range"),
        ("f 1 2 -9223372036854775808\n", "out of range"),
        ("f 1 2 2.5\n", "whole number"),
        ("f 1 2 /3\n", "whole number"),
        ("f 1/1,2/2,3/3\n", "comma"),
        ("f 1 2", "truncated"),
        ("v 1 2\n", "end of the line"),
        ("v 1 2 3 v 4 5 6\n", "found \"v\""),
        ("v1 2 3\n", "\"v1\""),
        ("1 2 3\n", "OBJ statement"),
        ("surf 0 1 0 1 1 2 3\n", "NURBS"),
        ("call other.obj\n", "another file"),
    ];
    for (line, cause) in cases {
        assert_refused(format!("{CORNERS}{line}"), &["line 4:", cause]);
    }
    assert_refused(CORNERS, &["no faces"]);
}
