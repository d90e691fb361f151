//! Nothing is dropped without a word, and each word reaches the JSON too.

use std::fs;

use crate::support::folder::Folder;

/// Those in the JSON, which `--quiet` keeps and stderr shows too.
fn warnings(folder: &Folder, arguments: &str) -> Vec<String> {
    let listed = folder.json(&format!("{arguments} -q"))["warnings"].take();
    let listed: Vec<String> = serde_json::from_value(listed).unwrap();
    let stderr = folder.run(arguments).stderr;
    assert_eq!(stderr.lines().count(), listed.len(), "{arguments}: {stderr}");
    assert!(listed.iter().all(|text| stderr.contains(text)), "{arguments}: {stderr}");
    listed
}

#[track_caller]
fn expect(folder: &Folder, arguments: &str, keywords: &[&str]) {
    let listed = warnings(folder, arguments);
    let is_told = |keyword: &&str| listed.iter().any(|text| text.contains(keyword));
    assert!(
        listed.len() == keywords.len() && keywords.iter().all(is_told),
        "{arguments}: {listed:?}"
    );
}

fn with_materials(library: &str) -> Folder {
    let folder = Folder::new();
    let mesh = [b"mtllib a.mtl\nusemtl paint\n", &folder.read("box.obj")[..]].concat();
    fs::write(folder.path("a.obj"), mesh).unwrap();
    fs::write(folder.path("a.mtl"), format!("newmtl paint\nKd 1 0 0\n{library}")).unwrap();
    folder
}

#[test]
fn each_file_of_a_batch_has_its_readers_warnings() {
    let folder = with_materials("map_Kd lost.png\n");
    expect(&folder, "a.obj --grid 8 --attributes color", &["lost.png"]);
    let stderr = folder.run("box.obj a.obj --grid 8 --attributes color").stderr;
    assert!(
        stderr
            .lines()
            .any(|line| line.starts_with("warning: a.obj: ") && line.contains("lost.png"))
    );
    let lines = folder.succeed("box.obj a.obj --grid 8 --attributes color --json");
    assert_eq!(Vec::from_iter(lines.lines().map(|line| line.contains("lost.png"))), [false, true]);
}

#[test]
fn what_a_file_drops_is_told() {
    let folder = with_materials("");
    expect(&folder, "a.obj --grid 8 --attributes color,normal -o a.svo -o a.npy", &[]);
    for (arguments, keywords) in [
        ("box.obj --grid 8 --attributes normal -o b.glb", &["normals are dropped"][..]),
        ("convert a.svo b.npy", &["colours are dropped", "normals are dropped"]),
        ("convert a.svo b.vox --up y", &["normals are dropped"]),
        ("convert a.svo b.ply", &[]),
        ("convert a.svo b.ply --smooth", &["smooth .ply", "normals are dropped"]),
        ("combine union a.svo a.svo -o b.svo", &["drops their values and attributes"]),
        ("box.obj --grid 8 --field fraction -o b.binvox", &["cannot keep the field"]),
        ("info a.svo", &[]),
    ] {
        expect(&folder, arguments, keywords);
    }
}

#[test]
fn colours_that_an_output_could_show_get_a_hint() {
    let folder = with_materials("");
    for output in ["a.vox", "b.obj", "a.glb", "a.ply", "a.png --size 20"] {
        expect(&folder, &format!("a.obj --grid 8 -o {output}"), &["add --attributes color"]);
    }
    for arguments in
        ["a.obj", "a.obj -o a.stl", "a.obj -o a.vox --attributes color", "box.obj -o a.vox"]
    {
        expect(&folder, &format!("{arguments} --grid 8"), &[]);
    }
}

#[test]
#[cfg(unix)]
fn a_model_stands_the_same_by_way_of_an_svo_or_asks_for_its_up_axis() {
    let folder = Folder::new();
    folder.succeed("box.obj --grid 8 -o box.stl");
    for mesh in ["box.obj", "box.stl"] {
        folder.succeed(&format!("{mesh} --grid 8 --size 40 -o a.svo -o a.vox -o a.png"));
        folder.succeed("combine union a.svo a.svo -o b.svo");
        expect(&folder, "convert b.svo b.vox", &[]);
        expect(&folder, "convert a.vox c.vox", &[]);
        assert_eq!(folder.read("c.vox"), folder.read("a.vox"));
        folder.succeed("render b.svo --size 40");
        assert_eq!(
            ["b.vox", "b.png"].map(|it| folder.read(it)),
            ["a.vox", "a.png"].map(|it| folder.read(it))
        );
    }
    // The note stays with the file that is written over, but no longer counts.
    folder.succeed("box.obj --grid 9");
    fs::write(folder.path("b.svo"), folder.read("box.svo")).unwrap();
    expect(&folder, "convert b.svo b.vox", &["add --up z"]);
    fs::write(folder.path("copy.svo"), folder.read("a.svo")).unwrap();
    expect(&folder, "convert copy.svo c.vox", &["add --up z"]);
    assert_ne!(folder.read("c.vox"), folder.read("a.vox"));
    expect(&folder, "convert copy.svo c.vox --up z", &[]);
    assert_eq!(folder.read("c.vox"), folder.read("a.vox"));
}
