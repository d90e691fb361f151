//! Encodings, white space and numbers, in all text formats.

use voxvk::Mesh;

use crate::mesh::samples::{Model, assert_reads, assert_refused, edit};

#[test]
fn line_ends_white_space_and_case_do_not_matter() {
    let model = Model::octahedron();
    for (name, text) in model.text_files() {
        let spellings = [
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace('\n', "\r\r\n"),
            text.replace('\n', " \t\n\n \n  "),
            text.replace('\n', " # note\n# note\n"),
            text.replace(' ', "\t"),
            text.replace(' ', "   "),
            text.replace(' ', "\u{a0}"),
            text.replace('-', "\u{2212}"),
            text.to_uppercase(),
            text.trim_end().to_owned(),
            format!("\n\n  {text}"),
            format!("{text}\x1a"),
            format!("{text}\0"),
        ];
        for (index, spelling) in spellings.iter().enumerate() {
            assert_reads(&format!("{name}, spelling {index}"), spelling, &model);
        }
    }
}

#[test]
fn encodings_are_read_with_and_without_a_byte_order_mark() {
    let model = Model::octahedron();
    for (name, text) in model.text_files() {
        let text = text.replacen('\n', "\n# Größe 🧊\n", 1);
        for text in [format!("\u{feff}{text}"), text.clone()] {
            let encodings: [Vec<u8>; 5] = [
                text.bytes().collect(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            ];
            for (index, bytes) in encodings.iter().enumerate() {
                assert_reads(&format!("{name}, encoding {index}"), bytes, &model);
            }
        }
        let latin1 = text.replace(' ', "\u{a0}");
        let latin1: Vec<u8> = latin1.chars().map(|c| u8::try_from(c).unwrap_or(b'?')).collect();
        assert_reads(name, latin1, &model);
    }
}

#[test]
fn a_byte_order_mark_inside_joined_files_loses_no_vertex() {
    let model = Model::octahedron();
    assert_reads("OBJ", model.obj().replace("v ", "\u{feff}v "), &model);
}

#[test]
fn numbers_may_be_spelled_in_many_ways() {
    let model = Model::octahedron();
    let spellings =
        ["+2.5", "2.50000000000000000000000", "002.5", ".25e1", "25.E-001", "0.25D+01", "2.5#x\n"];
    for spelling in spellings {
        let stl = model.ascii_stl().replace("2.5e0", spelling);
        assert_reads(spelling, stl, &model);
    }
    for spelling in ["+3", "003", "3.", "3.000000e+00", "0000000003"] {
        assert_reads(spelling, edit(model.obj(), "f 1 3", &format!("f 1 {spelling}")), &model);
        assert_reads(
            spelling,
            edit(model.ascii_ply(), "3 0 2", &format!("{spelling} 0 2")),
            &model,
        );
    }
}

#[test]
fn decimals_become_the_nearest_f64() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut words = Vec::new();
    while words.len() < 150_000 {
        let mut digits = |most| (0..rng.usize(..=most)).map(|_| rng.digit(10)).collect::<String>();
        let (whole, fraction) = (digits(10), digits(18));
        let sign = ["", "-"][rng.usize(..2)];
        let exponent = ["", "", "", "e-7", "E+12"][rng.usize(..5)];
        if whole.len() + fraction.len() > 0 {
            words.push(format!("{sign}{whole}.{fraction}{exponent}"));
        }
    }
    let text: String = words.chunks(3).map(|xyz| format!("v {}\n", xyz.join(" "))).collect();
    let mesh = Mesh::from_bytes((text + "f 1 2 3\n").as_bytes()).unwrap();
    assert_eq!(mesh.vertices().len() * 3, words.len());
    for (word, value) in words.iter().zip(mesh.vertices().as_flattened()) {
        assert_eq!(value.to_bits(), word.parse::<f64>().unwrap().to_bits(), "{word}");
    }
}

#[test]
fn a_word_that_only_starts_like_a_number_is_refused() {
    for (_, text) in Model::octahedron().text_files() {
        assert_refused(edit(&text, "2.5", "2,5"), &["comma", "2,5", "line "]);
        for word in ["2.5.1", "2.5mm", "2-5", "0x25", "--2.5", "2.5e+"] {
            assert_refused(edit(&text, "2.5", word), &["expected a number", word]);
        }
    }
}

#[test]
fn a_vertex_that_is_not_finite_matters_only_when_used() {
    let model = Model::octahedron();
    for word in ["nan", "-NaN", "inf", "1e999", "1.#INF00", "-1.#IND", "1.#QNAN", "-nan(ind)"] {
        assert_refused(edit(model.obj(), "12", word), &["line 5:", "not finite"]);
        assert_refused(edit(model.ascii_ply(), "12", word), &["line 14:", "not finite"]);
        assert_refused(edit(model.ascii_stl(), "1.2e1", word), &["line 6:", "not finite"]);
        assert_reads(word, model.obj() + &format!("v 0 0 {word}\n"), &model);
    }
}

#[test]
fn lines_are_counted_alike_for_all_line_ends() {
    for end in ["\n", "\r\n", "\r"] {
        assert_refused("v 0 0 0\n\n# note\nv 1 x 0\n".replace('\n', end), &["line 4:", "\"x\""]);
    }
}
