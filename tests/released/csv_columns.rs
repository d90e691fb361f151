//! The columns of `--timings` and of `bench`'s `runs.csv`, their order, and what their cells hold.

use crate::assert_kept;
use crate::binary::Folder;

const TIMINGS: &str = "unix_ms,model,triangles,grid,mode,variant,device,kind,name,value,unit";
const RUNS: &str = "model,triangles,grid,mode,variant,device,driver,run,voxels,agrees,pairs,\
                    peak_device_bytes,build_ms";
/// Those that follow in a run of `naive` beside the native reference.
const MEASURES: &str = "setup_ms,snap_ms,upload_ms,count_ms,scan_ms,pairs_ms,sort_ms,mark_ms,\
                        compact_ms,voxelize_ms,download_ms,octree_ms,bin_ms,fill_ms,grid_bytes,\
                        positions_bytes,triangles_bytes,counts_bytes,pairs_bytes,marks_bytes,\
                        tile_starts_bytes";

fn names(header: &str) -> Vec<String> {
    header.split(',').map(str::to_owned).collect()
}

/// The header, which must start with the released columns, and the rows.
fn table(folder: &Folder, name: &str, released: &str) -> (Vec<String>, Vec<Vec<String>>) {
    let mut reader = csv::Reader::from_path(folder.path(name)).unwrap();
    let header: Vec<_> = reader.headers().unwrap().iter().map(str::to_owned).collect();
    assert!(header.starts_with(&names(released)), "{name} has the columns {header:?}");
    let rows = reader.records().map(|row| row.unwrap().iter().map(str::to_owned).collect());
    (header, rows.collect())
}

#[test]
fn timings() {
    let folder = Folder::new();
    let object = folder.object("wedge.obj --grid 16,8,4 --variant naive --timings times.csv");
    let device = object["device"].as_str().unwrap();
    let (_, rows) = table(&folder, "times.csv", TIMINGS);
    for row in &rows {
        assert!(row[0].parse::<u64>().unwrap() > 1_000_000_000_000 && row[0] == rows[0][0]);
        assert_eq!(row[1..7], ["wedge.obj", "4", "16x8x4", "solid", "naive", device]);
    }

    let assert_row = |kind: &str, name: &str, value: &serde_json::Value, unit: &str| {
        let row = rows.iter().find(|row| row[7] == kind && row[8] == name);
        let row = row.unwrap_or_else(|| panic!("there is no row for the {kind} {name}"));
        match unit {
            "ms" => assert_eq!(row[9].parse().ok(), value.as_f64(), "{name}"),
            _ => assert_eq!(row[9].parse().ok(), value.as_u64(), "{name}"),
        }
        assert_eq!(row[10], unit, "{name}");
    };
    assert_row("total", "build", &object["build_ms"], "ms");
    assert_row("total", "total", &object["total_ms"], "ms");
    assert_row("total", "peak_device", &object["peak_device_bytes"], "bytes");
    assert_row("total", "pairs", &object["pairs"], "count");
    for (kind, key, unit) in [("stage", "stages", "ms"), ("buffer", "buffers", "bytes")] {
        for (name, value) in object[key].as_object().unwrap() {
            assert_row(kind, name, value, unit);
        }
    }
}

#[test]
fn a_released_timings_table_takes_more_rows() {
    let folder = Folder::new();
    let older =
        format!("{TIMINGS}\n1700000000000,a.ply,4,8x8x8,solid,fast,cpu,stage,load,0.5,ms\n");
    folder.write("times.csv", &older);
    folder.run("wedge.obj --grid 8 --timings times.csv");
    assert!(folder.read("times.csv").starts_with(older.as_bytes()));
    assert_eq!(table(&folder, "times.csv", TIMINGS).1[1][1], "wedge.obj");
}

#[test]
fn bench_runs() {
    let folder = Folder::new();
    let jobs =
        folder.objects(0, "bench wedge.obj --grid 16 --variant naive --runs 2 --out-dir out");
    let (header, rows) = table(&folder, "out/runs.csv", RUNS);
    assert_kept(&names(MEASURES), &header, "runs.csv");

    let [naive, again, native, _] = &rows[..] else { panic!("two runs of two jobs: {rows:?}") };
    let device = jobs[0]["device"].as_str().unwrap();
    assert_eq!(naive[..6], ["wedge.obj", "4", "16", "solid", "naive", device]);
    assert_eq!(again[7..10], ["2", "84", "true"]);
    assert!(!naive[6].is_empty() && naive[10..12].iter().all(|cell| cell.parse::<u64>().is_ok()));
    assert_eq!(native[4..12], ["fast", "cpu", "", "1", "84", "true", "", "0"]);

    for name in names(MEASURES).iter().map(String::as_str).chain(["build_ms"]) {
        let column = header.iter().position(|other| other == name).unwrap();
        let cells = [&naive[column], &native[column]];
        let is_number = |cell: &&String| match name.ends_with("_ms") {
            true => cell.parse::<f64>().is_ok(),
            false => cell.parse::<u64>().is_ok(),
        };
        assert!(cells.iter().any(is_number), "{name}: {cells:?}");
        assert!(cells.iter().all(|cell| cell.is_empty() || is_number(cell)), "{name}: {cells:?}");
    }
}
