//! `voxvk bench`.

use std::collections::HashMap;

use serde_json::Value;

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

    let svg = String::from_utf8(folder.read("voxvk-bench/stages.svg")).unwrap();
    let place = |stage| svg.lines().position(|line| line == stage).expect(stage);
    assert!(["snap", "merge", "count", "sort", "voxelize", "octree"].map(place).is_sorted());
}

#[test]
fn one_command_checks_and_measures_a_device_in_every_mode() {
    let folder = Folder::new();
    let modes = ["solid", "conservative", "thin", "filled"];
    let arguments =
        format!("bench box.obj --variant fast --mode {} --grid 70 --runs 1", modes.join(","));
    let printed = folder.succeed(&format!("{arguments} --staging --json"));
    let jobs: Vec<Value> = printed.lines().map(|line| line.parse().unwrap()).collect();
    let rows = rows(&folder);
    assert_eq!((jobs.len(), rows.len()), (8, 8));
    for (place, (job, row)) in jobs.iter().zip(&rows).enumerate() {
        let is_native = place % 2 == 1;
        assert_eq!((&job["mode"], &job["agrees"]), (&modes[place / 2].into(), &true.into()));
        assert_eq!(job["device"] == "cpu", is_native);
        assert_eq!(job["host_ms"] == job["build_ms"], is_native);
        assert_eq!(row["host_ms"].parse().ok(), job["host_ms"].as_f64());
        for key in ["submissions", "waits", "uploaded_bytes", "downloaded_bytes"] {
            assert_eq!((job[key] == 0, &job[key].to_string()), (is_native, &row[key]), "{key}");
        }
        let workgroups = job["workgroups"].as_object().unwrap();
        assert_eq!(workgroups.is_empty(), is_native);
        for (stage, count) in workgroups {
            assert_eq!(row[&format!("{stage}_workgroups")], count.to_string());
        }
    }
    let (text, svg) = (folder.succeed(&arguments), folder.read("voxvk-bench/time.svg"));
    assert!(
        text.contains(jobs[0]["device"].as_str().unwrap()) && text.contains("host ms"),
        "{text}"
    );
    assert!(modes.iter().all(|mode| String::from_utf8_lossy(&svg).contains(mode)));
}

#[test]
fn a_variant_runs_in_those_of_the_modes_that_it_has() {
    let folder = Folder::new();
    folder
        .succeed("bench box.obj --variant naive,triangle --mode thin,solid,thin --grid 8 --runs 1");
    let jobs: Vec<_> =
        rows(&folder).iter().map(|row| format!("{} {}", row["mode"], row["variant"])).collect();
    assert_eq!(jobs, ["thin triangle", "thin fast", "solid naive", "solid fast"]);
    folder.refuse("bench box.obj --variant fast,naive --mode thin,filled", 2, "has no mode thin");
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
