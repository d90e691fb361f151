//! The exposed faces as a mesh: each is covered once, and their number follows the shape.

use std::collections::BTreeSet;

use fastrand::Rng;
use voxvk::{Format, Mesh, Mode, Options, SaveOptions, Voxels};

use crate::support::rig::{bytes_of, on_cpu, unit_grid};
use crate::support::shapes::{self, cuboid, mesh};

/// By its voxel and its side.
type Face = ([i64; 3], usize);

fn exposed(voxels: &Voxels) -> BTreeSet<Face> {
    let is_open = |&(mut voxel, side): &Face| {
        voxel[side / 2] += 2 * (side as i64 % 2) - 1;
        !voxels.get(voxel.map(|c| c as u32))
    };
    let faces =
        voxels.iter().flat_map(|voxel| (0..6).map(move |side| (voxel.map(i64::from), side)));
    faces.filter(is_open).collect()
}

fn covered(obj: &[u8]) -> Vec<Face> {
    let lines =
        std::str::from_utf8(obj).unwrap().lines().filter_map(|line| line.strip_prefix("v "));
    let corner = |line: &str| {
        let mut numbers = line.split(' ').map(|word| word.parse::<f64>().unwrap() as i64);
        glam::I64Vec3::from([(); 3].map(|()| numbers.next().unwrap()))
    };
    let mut faces = Vec::new();
    for [a, b, c, _] in lines.map(corner).collect::<Vec<_>>().as_chunks().0 {
        let normal = (b - a).cross(c - a).signum();
        let side = 2 * normal.abs().max_position() + usize::from(normal.element_sum() > 0);
        let low = a.min(*c) - normal.max(glam::I64Vec3::ZERO);
        let high = low + (c - a).abs() + normal.abs();
        for (x, y) in (low.x..high.x).flat_map(|x| (low.y..high.y).map(move |y| (x, y))) {
            faces.extend((low.z..high.z).map(|z| ([x, y, z], side)));
        }
    }
    faces.sort_unstable();
    faces
}

#[test]
fn rectangles_cover_each_exposed_face_once() {
    let mut rng = Rng::with_seed(5);
    for case in 0..24 {
        let dims = [(); 3].map(|()| rng.u32(1..80));
        // Boxes at multiples of 8 make full cubes beside empty ones.
        let step = [1.0, 8.0][case % 2];
        let mut corner =
            || dims.map(|dim| (f64::from(rng.u32(..dim + 9)) / step).floor() * step - step);
        let boxes = [(); 5].map(|()| (corner(), corner())).map(|(a, b)| {
            cuboid(
                [0, 1, 2].map(|at| a[at].min(b[at])),
                [0, 1, 2].map(|at| a[at].max(b[at]) + step),
            )
        });
        let (soup, mode) = match case % 3 {
            0 => (shapes::awkward_soup(&mut rng, dims, 6), Mode::Thin),
            _ => (boxes.concat(), Mode::Solid),
        };
        let voxels = on_cpu(&mesh(&soup), &unit_grid(dims).mode(mode).colors(case % 4 == 3));
        assert!(
            covered(&bytes_of(&voxels, Format::Obj)) == Vec::from_iter(exposed(&voxels)),
            "case {case}"
        );
    }
}

#[test]
fn a_cube_is_six_faces_on_any_grid() {
    let cube = mesh(&cuboid([0.0; 3], [1.0; 3]));
    for format in [Format::Glb, Format::Obj, Format::Stl] {
        assert!(format.check(&cube, &Options::new().grid(65_000).pad(1)).is_ok());
        for options in [Options::new().grid(700).pad(1), Options::new().grid(4096)] {
            let written = Mesh::from_bytes(&bytes_of(&on_cpu(&cube, &options), format)).unwrap();
            assert_eq!(written.triangles().len(), 12);
        }
    }
}

#[test]
fn faces_that_are_not_kept_are_found_again() {
    let voxels = on_cpu(&shapes::torus(40, 20), &Options::new().grid(300).colors(true));
    // Beside the program's own 12 MiB, that keeps a fifth of them.
    let tight = SaveOptions::new().memory_limit(Some(voxels.memory_bytes() + (13 << 20)));
    for format in [Format::Glb, Format::Obj] {
        let mut bytes = Vec::new();
        voxels.write_to_with(&mut bytes, format, &tight).unwrap();
        assert!(
            bytes.len() > 72 * (1 << 20) / 14 && bytes == bytes_of(&voxels, format),
            "{format}"
        );
    }
    assert!(voxels.write_to_with(Vec::new(), Format::Stl, &tight).unwrap_err().is_out_of_memory());
}
