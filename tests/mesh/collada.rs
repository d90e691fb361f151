//! COLLADA.

use std::fs;

use voxvk::{Mesh, UpAxis};

use crate::mesh::containers::{quarters_png, zip};
use crate::mesh::samples::{
    GREY, Model, assert_parts_make_the_whole, assert_past_limit, assert_reads, assert_refused,
    corner_colors, edit, facets, volume,
};
use crate::mesh::scene_samples::{collada, rich_collada, source};

const INSTANCE: &str = r##"<instance_geometry url="#g"/>"##;

fn geometries(geometries: &str) -> String {
    format!("<library_geometries>{geometries}</library_geometries>")
}

/// The octahedron in a node with these transforms.
fn placed(libraries: &str, steps: &str) -> String {
    let libraries = libraries.to_owned() + &geometries(&Model::octahedron().geometry("g"));
    collada(&libraries, &format!("<node>{steps}{INSTANCE}</node>"))
}

#[test]
fn transforms_apply_from_the_last_to_the_first() {
    type Move = fn([f64; 3]) -> [f64; 3];
    let cases: [(&str, Move); 6] = [
        ("<translate>1 2 3</translate><scale>2 2 2</scale>", |[x, y, z]| {
            [2.0 * x + 1.0, 2.0 * y + 2.0, 2.0 * z + 3.0]
        }),
        ("<rotate>0 0 2 90</rotate><rotate>0 0 0 0</rotate>", |[x, y, z]| [-y, x, z]),
        ("<matrix>1 0 0 1e9 0 0 -1 0 0 1 0 0 0 0 0 1</matrix>", |[x, y, z]| [x + 1e9, -z, y]),
        ("<lookat>5 0 0 0 0 0 0 1 0</lookat>", |[x, y, z]| [z + 5.0, y, -x]),
        ("<skew>45 0 1 0 1 0 0</skew>", |[x, y, z]| [x + y, y, z]),
        ("<translate>0,5 0 <!-- note --> 0</translate>", |[x, y, z]| [x + 0.5, y, z]),
    ];
    for (steps, transform) in cases {
        let mesh = Mesh::from_bytes(placed("", steps).as_bytes()).unwrap();
        let expected = Model::octahedron().moved(transform).vertices;
        let mut pairs = mesh.vertices().as_flattened().iter().zip(expected.as_flattened());
        assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-12), "{steps}: {mesh:?}");
    }
}

#[test]
fn the_result_is_in_metres_with_the_stated_up_axis() {
    let model = Model::octahedron();
    for (asset, up, expected) in [
        ("", UpAxis::Y, model.clone()),
        (
            r#"<unit meter="0.25"/><up_axis> Z_UP </up_axis>"#,
            UpAxis::Z,
            model.moved(|v| v.map(|x| x / 4.0)),
        ),
        ("<up_axis>X_UP</up_axis>", UpAxis::Y, model.moved(|[x, y, z]| [-y, x, z])),
    ] {
        let mesh =
            Mesh::from_bytes(placed(&format!("<asset>{asset}</asset>"), "").as_bytes()).unwrap();
        assert_eq!((mesh.up_axis(), facets(&mesh)), (up, expected.facets()));
    }
}

#[test]
fn instances_morphs_and_skins_are_placed_named_and_coloured() {
    let (model, text) = (Model::octahedron(), rich_collada());
    let whole = Mesh::from_bytes_with_colors(text.as_bytes()).unwrap();
    let parts = Mesh::parts_from_bytes(text.as_bytes()).unwrap();
    assert_parts_make_the_whole(&parts, &whole);
    assert_eq!(parts.iter().map(Mesh::name).collect::<Vec<_>>(), ["orange", "a & b", "posed"]);
    assert_eq!(facets(&parts[0]), model.facets());
    assert_eq!(parts[1].bounds(), [[-3.0, -1.25, -12.0], [0.5, 2.5, 0.75]]);
    assert!(volume(&parts[1]) > 0.0);
    assert_eq!(
        facets(&parts[2]),
        model.moved(|[x, y, z]| [2.0 * x + 100.0, 2.0 * y, 2.0 * z]).facets()
    );
    assert_eq!([0, 8].map(|at| corner_colors(&whole, at)[0]), [[255, 153, 0], GREY]);
}

#[test]
fn a_file_without_a_scene_gives_its_geometries() {
    let (a, b) = (Model::octahedron(), Model::random(1, 5, 4));
    let text = format!("<COLLADA>{}</COLLADA>", geometries(&(a.geometry("a") + &b.geometry("b"))));
    assert_reads("no scene", text, &a.joined(&b));
}

/// A square of side 4 and, within it, one of side 2.
fn squares(primitive: &str, lists: &str) -> String {
    let geometry = format!(
        r##"<geometry id="g"><mesh>{}{}<vertices id="v"><input semantic="POSITION" source="#p"/>
<input semantic="COLOR" source="#c"/></vertices>
<{primitive}><input semantic="VERTEX" source="#v"/>{lists}</{primitive}></mesh></geometry>"##,
        source("p", 3, "0 0 0 4 0 0 4 4 0 0 4 0 1 1 0 3 1 0 3 3 0 1 3 0"),
        source("c", 4, "1 0 0 1 0 1 0 1 0 0 1 1"),
    );
    collada(&geometries(&geometry), &format!("<node>{INSTANCE}</node>"))
}

#[test]
fn every_kind_of_primitive_covers_its_area_with_its_winding() {
    for (primitive, lists, expected) in [
        ("triangles", "<p>0 1 2 0 2 3</p>", 16.0),
        ("polylist", "<vcount>2 4</vcount><p>0 1 1 4 3 0</p>", 4.0),
        ("polygons", "<p>0 1 2 3</p><p>4 5 6</p>", 18.0),
        ("polygons", "<ph><p>0 1 2 3</p><h>4 5 6 7</h></ph>", 12.0),
        ("polygons", "<ph><p>3 2 1 0</p><h>4 5 6 7</h></ph>", -12.0),
        ("trifans", "<p>0 1 2 3</p>", 16.0),
        ("tristrips", "<p>0 1 3 2 2</p>", 16.0),
    ] {
        let mesh = Mesh::from_bytes(squares(primitive, lists).as_bytes()).unwrap();
        let area = |[a, b, c]: [[f64; 3]; 3]| {
            ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2.0
        };
        let areas: Vec<_> = facets(&mesh).into_iter().map(area).collect();
        assert_eq!(areas.iter().sum::<f64>(), expected, "{lists}");
        assert!(areas.iter().all(|area| area * expected > 0.0), "{lists}");
    }
}

#[test]
fn vertices_and_textures_give_colours() {
    let mesh =
        Mesh::from_bytes_with_colors(squares("triangles", "<p>2 0 1</p>").as_bytes()).unwrap();
    assert_eq!(corner_colors(&mesh, 0), [[0, 0, 255], [255, 0, 0], [0, 255, 0]]);

    let libraries = r##"<library_images><image id="i"><init_from>file:///art/a%20b.png</init_from></image></library_images>
<library_effects><effect id="e"><profile_COMMON>
<newparam sid="surface"><surface><init_from>i</init_from></surface></newparam>
<newparam sid="sampler"><sampler2D><source>surface</source></sampler2D></newparam>
<technique><lambert><diffuse><texture texture="sampler"/></diffuse></lambert></technique>
</profile_COMMON></effect></library_effects>
<library_materials><material id="skin"><instance_effect url="#e"/></material></library_materials>"##;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mesh.dae");
    fs::write(&path, placed(libraries, "")).unwrap();
    assert!(!Mesh::read_with_colors(&path).unwrap().has_colors());
    fs::write(folder.path().join("a b.png"), quarters_png()).unwrap();
    let mesh = Mesh::read_with_colors(&path).unwrap();
    assert_eq!((corner_colors(&mesh, 0)[0], mesh.side_files().len()), ([255, 0, 0], 1));

    let file = edit(placed(libraries, ""), "file:///art", "../art");
    let entries = [
        ("models/Mesh.dae", &file[..]),
        ("a b.png", b"not this"),
        ("art/a b.png", &quarters_png()),
    ];
    let mesh = Mesh::from_bytes_with_colors(&zip(&entries, true)).unwrap();
    assert_eq!(corner_colors(&mesh, 0)[0], [255, 0, 0]);
}

#[test]
fn a_manifest_chooses_among_the_files_of_an_archive() {
    let file = placed("", "");
    let entries = [
        ("a.dae", &b"<COLLADA/>"[..]),
        ("b c.dae", file.as_bytes()),
        ("manifest.xml", b"<dae_root>./b%20c.dae#s</dae_root>"),
    ];
    assert_reads("ZAE", zip(&entries, true), &Model::octahedron());
    assert_refused(zip(&entries[..2], true), &["2 COLLADA files"]);
}

#[test]
fn flaws_are_refused_with_their_line() {
    for (from, to, phrases) in [
        ("<p>0 0", "<p>0 6", ["line 6", "index 6 is out of range"]),
        ("<p>0 0", "<p>0", ["line 7", "47 indices"]),
        ("<vcount>3", "<vcount>4", ["24 corners", "needs 25"]),
        ("2.5", "2,5,1", ["float_array", "expected a number"]),
        ("url=\"#g\"", "url=\"#h\"", ["instance_geometry", "no geometry"]),
        ("url=\"#g\"", "url=\"b.dae#g\"", ["b.dae", "another file"]),
        ("<node>", "<node id=\"n\"><instance_node url=\"#n\"/>", ["instance_node", "cycle"]),
        ("<node>", "<node><scale>1 1</scale>", ["scale", "3 numbers"]),
        ("<mesh>", "<brep/><mesh>", ["brep", "curved"]),
        (INSTANCE, "", ["COLLADA", "no faces"]),
    ] {
        assert_refused(edit(placed("", ""), from, to), &phrases);
    }
}

#[test]
fn a_scene_past_a_limit_is_refused_before_it_is_expanded() {
    let nested = |depth| "<node>".repeat(depth) + INSTANCE + &"</node>".repeat(depth);
    assert!(Mesh::from_bytes(placed("", &nested(1023)).as_bytes()).is_ok());
    for depth in [1024, 100_000] {
        assert_past_limit(placed("", &nested(depth)), "1024 levels");
    }
    let doubling = |level: usize| {
        let below = format!(r##"<instance_node url="#n{}"/>"##, level + 1).repeat(2);
        format!(r#"<node id="n{level}">{}</node>"#, if level == 70 { INSTANCE } else { &below })
    };
    let library =
        format!("<library_nodes>{}</library_nodes>", (0..=70).map(doubling).collect::<String>());
    assert_past_limit(placed(&library, r##"<instance_node url="#n0"/>"##), "instances");
}
