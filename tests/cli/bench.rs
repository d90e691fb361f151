//! `voxvk bench`.

use std::collections::HashMap;

use crate::support::folder::Folder;
use crate::support::shapes;

fn rows(folder: &Folder) -> Vec<HashMap<String, String>> {
    let mut table = csv::Reader::from_path(folder.path("voxvk-bench/runs.csv")).unwrap();
    let header = table.headers().unwrap().clone();
    let named = |row: csv::StringRecord| {
        header.iter().map(String::from).zip(row.iter().map(String::from)).collect()
    };
    table.records().map(|row| named(row.unwrap())).collect()
}

#[test]
fn the_thesis_experiment_gives_a_table_and_plots() {
    let (folder, name) = (Folder::new(), "=<b>&.obj");
    folder.write_mesh(name, &shapes::corners(&shapes::torus(12, 6)));
    let printed = folder.succeed(&format!("bench {name} box.obj --grid 16,32 --runs 2"));
    assert_eq!(printed.matches("agrees").count(), 2 * 2 * 6);

    let rows = rows(&folder);
    assert_eq!((rows.len(), &rows[0]["model"]), (2 * 2 * 6 * 2, &format!("'{name}")));
    let indexed = rows.iter().find(|row| row["variant"] == "indexed").unwrap();
    for column in ["merge_ms", "sort_ms", "pairs", "grid_bytes", "peak_device_bytes", "triangles"] {
        assert!(indexed[column].parse::<f64>().unwrap() > 0.0, "{column}");
    }
    assert!(!indexed["driver"].is_empty() && rows.iter().all(|row| row["agrees"] == "true"));
    for (plot, label) in [
        ("time", "combined without merging"),
        ("gain", "over naive"),
        ("stages", "compact"),
        ("memory", "MiB"),
    ] {
        let svg = String::from_utf8(folder.read(&format!("voxvk-bench/{plot}.svg"))).unwrap();
        assert!(
            svg.contains(label) && svg.contains("=&lt;b&gt;&amp;.obj") && !svg.contains("NaN"),
            "{plot}"
        );
    }
}

#[test]
fn surface_variants_run_too_and_approximate_ones_are_not_judged() {
    let folder = Folder::new();
    folder.succeed("bench box.obj --variant triangle,scanline-ilv --grid 9 --runs 1");
    let verdicts: Vec<_> =
        rows(&folder).iter().map(|row| format!("{} {}", row["mode"], row["agrees"])).collect();
    assert_eq!(verdicts, ["conservative true", "conservative ", "conservative true"]);
    assert_eq!(folder.json("bench box.obj --device cpu --grid 8 --runs 1")["device"], "cpu");
    folder.refuse("bench box.obj --variant naive --mode thin", 2, "has no mode thin");
    folder.refuse("bench box.obj --grid 4096", 2, "at most 2048");
}
