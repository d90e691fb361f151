//! Closed meshes give the .svo bytes that `hashes.txt` records, and those bytes open.

use voxvk::{Defects, Device, Format, Mesh, Options, Voxelizer, Voxels};

use crate::meshes::{cavity, model, overlap};
use crate::values::MODES;

/// FNV-1a. A CRC-32 would be the same for all, since each file ends in its own.
fn hash(bytes: &[u8]) -> String {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", bytes.iter().fold(0xcbf2_9ce4_8422_2325, step))
}

fn apply(options: Options, setting: &str) -> Options {
    let (name, value) = setting.split_once('=').unwrap_or((setting, ""));
    let numbers = || value.split(',').map(|text| text.parse().unwrap()).collect::<Vec<f64>>();
    match name {
        "grid" => options.grid(value.parse().unwrap()),
        "dims" => options.dims([0, 1, 2].map(|axis| numbers()[axis] as u32)),
        "size" => options.voxel_size(value.parse().unwrap()),
        "bounds" => {
            let [min, max] = [0, 3].map(|first| [0, 1, 2].map(|axis| numbers()[first + axis]));
            options.bounds(min, max)
        }
        "center" => options.center(true),
        "pad" => options.pad(value.parse().unwrap()),
        "fill" => options.fill(value.parse().unwrap()),
        "color" => options.colors(true),
        "normal" => options.normals(true),
        _ => panic!("hashes.txt has an unknown setting, {setting}"),
    }
}

fn check(name: &str, mesh: &Mesh, released_rows: usize) {
    assert_eq!(mesh.defects(), Defects::default(), "{name} must be clean");
    let rows = include_str!("hashes.txt").lines().filter(|row| !row.starts_with('#'));
    let mut voxelizer = Voxelizer::new(Device::Cpu);
    let (mut checked, mut changed) = (0, Vec::new());
    for row in rows {
        let words: Vec<_> = row.split_whitespace().collect();
        let (hashes, job) = words.split_at(MODES.len());
        if job[0] != name {
            continue;
        }
        let options = job[1..].iter().copied().fold(Options::new(), apply);
        let found = MODES.map(|(mode, _)| {
            let voxels = voxelizer.voxelize(mesh, &options.clone().mode(mode)).unwrap().voxels;
            let mut bytes = Vec::new();
            voxels.write_to(&mut bytes, Format::Svo).unwrap();
            assert!(voxels.count() > 0, "{job:?} is empty in mode {mode}");
            assert_eq!(Voxels::read_from(&bytes[..]).unwrap(), voxels, "{job:?} in mode {mode}");
            hash(&bytes)
        });
        checked += 1;
        if found != hashes {
            changed.push(format!("- {row}\n+ {} {}", found.join(" "), job.join(" ")));
        }
    }
    assert!(changed.is_empty(), "the .svo bytes have changed:\n{}", changed.join("\n"));
    assert!(checked >= released_rows, "hashes.txt has lost rows for {name}");
}

#[test]
fn the_gear() {
    check("gear", &model("gear.stl"), 9);
}

#[test]
fn the_knot() {
    check("knot", &model("knot.ply"), 9);
}

#[test]
fn overlapping_shells() {
    check("overlap", &overlap(), 9);
}

#[test]
fn cavities_and_an_island() {
    let voxels = Voxelizer::default().voxelize(&cavity(), &Options::new()).unwrap().voxels;
    let along_x = [-7.0, -4.0, -1.5, 1.0, 5.0].map(|x| voxels.contains([x, -1.5, -0.5]));
    assert_eq!(
        (along_x, voxels.contains([5.0, 4.0, 0.0])),
        ([true, false, true, false, true], false)
    );
    check("cavity", &cavity(), 9);
}
