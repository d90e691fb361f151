//! Grids and fields from the command line.

use std::fs;

use serde_json::json;

use crate::support::folder::Folder;
use crate::support::shapes::cuboid;

fn with_lid() -> Folder {
    let folder = Folder::new();
    folder.write_mesh("lid.obj", &cuboid([0.0, 0.0, 0.5], [1.0, 1.0, 1.0]));
    folder
}

#[test]
fn meshes_become_labels_with_their_names() {
    let folder = with_lid();
    let run = folder.json("--field label box.obj lid.obj --grid 8");
    assert_eq!(
        (&run["outputs"], &run["inputs"]),
        (&json!(["labels.svo"]), &json!(["box.obj", "lid.obj"]))
    );
    let info = folder.json("info labels.svo");
    assert_eq!((&info["field"], &info["labels"]), (&json!("label"), &run["labels"]));
    let labels =
        [0, 1].map(|at| ["value", "name", "voxels"].map(|key| info["labels"][at][key].clone()));
    assert_eq!(json!(labels), json!([[1, "box", 64], [2, "lid", 32]]));
    assert!(folder.succeed("info labels.svo").contains("lid (32 voxels)"));
}

#[test]
fn the_objects_of_a_file_become_labels_alone_or_in_a_batch() {
    let folder = with_lid();
    let text =
        [b"o base\n", &folder.read("box.obj")[..], b"o top\n", &folder.read("lid.obj")].concat();
    std::fs::write(folder.path("both.obj"), text).unwrap();
    let run = folder.json("--parts both.obj --grid 8");
    assert_eq!(
        json!([run["outputs"], run["labels"][1]["name"], run["voxels"]]),
        json!([["both.svo"], "top", 96])
    );
    folder.succeed("--parts both.obj lid.obj --grid 8 --out-dir out");
    assert_eq!(folder.read("out/both.svo"), folder.read("both.svo"));
    assert_eq!(folder.json("info out/lid.svo")["labels"][0]["voxels"], 256);
}

#[test]
fn fractions_report_their_volume_on_stretched_voxels() {
    let run = Folder::new().json("--field fraction box.obj --voxel-size 0.3,0.4,0.45");
    assert_eq!((&run["dims"], &run["voxel_size"]), (&json!([7, 3, 2]), &json!([0.3, 0.4, 0.45])));
    assert!((run["volume"].as_f64().unwrap() - 1.0).abs() < 1e-6);
}

#[test]
fn like_takes_a_results_grid_and_the_summary_names_the_space() {
    let folder = with_lid();
    folder.succeed("box.obj --grid 8,8,8 --stretch -o scan.nii.gz");
    let summary = folder.succeed("lid.obj --like scan.nii.gz --mode conservative");
    assert!(summary.contains("0.25 × 0.125 × 0.0625") && summary.contains("LPS"), "{summary}");
}

#[test]
fn options_that_do_not_go_together_are_refused() {
    let folder = with_lid();
    folder.succeed("box.obj --grid 4");
    for (arguments, code, keyword) in [
        ("box.obj lid.obj -o a.svo", 2, "--field label"),
        ("box.obj --parts --field fraction", 2, "no other field"),
        ("box.obj --field fraction --mode thin", 2, "mode solid"),
        ("box.obj --field label --attributes normal", 2, "attributes"),
        ("box.obj --like box.svo --grid 4", 2, "--grid"),
        ("box.obj --like box.svo", 2, "overwrite an input"),
        ("box.obj --like none.nii -o a.svo", 1, "none.nii"),
        ("box.obj --voxel-size 1,2", 2, "three"),
        ("box.obj --mark-free", 2, ".bt"),
        ("--field label box.obj none.obj", 1, "none.obj"),
    ] {
        folder.refuse(arguments, code, keyword);
    }
}

#[test]
fn smooth_measures_distances_only_for_the_meshes() {
    let folder = Folder::new();
    let run = folder.json("box.obj --grid 40 --smooth -o a.stl -o a.svo");
    assert_eq!([&run["field"], &folder.json("info a.stl")["closed"]], [&json!(null), &json!(true)]);
    folder.succeed("box.obj --grid 40");
    assert_eq!(folder.read("a.svo"), folder.read("box.svo"));
    folder.succeed("box.obj --grid 40 --field distance --band 2 -o d.svo");
    folder.succeed("convert d.svo d.stl --smooth");
    assert_eq!(folder.read("d.stl"), folder.read("a.stl"));
    folder.refuse("box.obj --smooth", 2, ".stl");
}

#[test]
fn distances_are_the_same_at_every_simd_level() {
    let folder = with_lid();
    for level in ["baseline", "avx2", "best"] {
        let arguments = format!("box.obj --grid 21 --pad 2 --field distance -o {level}.npy");
        assert_eq!(folder.run_with(&arguments, &[("VOXVK_SIMD", level)]).code, 0);
        assert_eq!(folder.read(&format!("{level}.npy")), folder.read("baseline.npy"));
    }
}

#[test]
fn combine_takes_two_files_on_one_grid() {
    let folder = with_lid();
    folder.succeed("box.obj --grid 8");
    folder.succeed("lid.obj --like box.svo --offset 0.25 -o grown.svo");
    let count = |how: &str| {
        folder.json(&format!("combine {how} box.svo grown.svo -o c.svo"))["voxels"].clone()
    };
    assert_eq!(json!([count("intersect"), count("subtract")]), json!([20, 44]));
    folder.succeed("lid.obj --grid 8");
    folder.refuse("combine union box.svo lid.svo -o d.svo", 1, "placed differently");
    folder.refuse("combine union box.svo grown.svo -o box.svo", 2, "overwrite");
}

#[test]
fn a_field_is_compared_with_its_own_npy() {
    let folder = Folder::new();
    for field in ["fraction", "distance", "distance --band 2", "label"] {
        folder.succeed(&format!("box.obj --grid 21 --pad 2 --field {field} -o a.svo -o a.npy"));
        for pair in ["a.svo a.npy", "a.npy a.svo"] {
            let json = folder.json(&format!("compare {pair}"));
            assert!(json["jaccard_distance"] == 0.0 && json["common"] != 0, "{field}: {json}");
        }
    }
    // Which of unsigned distances are set follows from the voxel size, as in a file that states it.
    for band in ["", "--band 0.6"] {
        let outputs = "-o a.svo -o a.npy -o a.nrrd";
        folder.succeed(&format!("box.obj --grid 21 --pad 2 --field unsigned {band} {outputs}"));
        fs::rename(folder.path("a.npy"), folder.path("array")).unwrap();
        let count = |pair: &str| folder.json(&format!("compare {pair} a.svo"))["voxels_a"].clone();
        assert_eq!(count("array"), count("a.nrrd"), "{band}");
    }
}
