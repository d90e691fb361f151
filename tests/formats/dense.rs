//! The writers that work from runs, on grids of several pieces, against single look-ups.

use std::io::Read;

use fastrand::Rng;
use voxvk::{Fill, Format, Mode, Voxels};

use crate::support::rig::{bytes_of, on_cpu, unit_grid};
use crate::support::shapes::{self, cuboid, mesh};

/// A byte for each voxel. `order` lists the axes, the slowest running first.
fn array(voxels: &Voxels, order: [usize; 3]) -> Vec<u8> {
    let dims = voxels.grid().dims();
    let mut bytes = vec![0; dims.iter().product::<u32>() as usize];
    for voxel in voxels.iter() {
        bytes[order.iter().fold(0, |at, &axis| at * dims[axis] + voxel[axis]) as usize] = 1;
    }
    bytes
}

#[test]
fn large_arrays_are_right_and_no_larger_than_a_general_compressor_makes_them() {
    let mut rng = Rng::with_seed(1);
    let fins = (0..6).flat_map(|n| {
        cuboid([47.0 * f64::from(n), 2.0, 2.0], [47.0 * f64::from(n) + 20.0, 250.0, 270.0])
    });
    let cases = [
        ([301, 203, 277], shapes::octahedron([150.3, 100.0, 140.0], 170.0), Mode::Solid),
        ([3100, 2900, 2], shapes::slivers(&mut rng, [3100, 2900, 2], 3000), Mode::Thin),
        ([257, 257, 257], shapes::slivers(&mut rng, [257; 3], 500), Mode::Conservative),
        ([290, 260, 280], fins.collect(), Mode::Solid),
    ];
    for (dims, soup, mode) in cases {
        let voxels = on_cpu(&mesh(&soup), &unit_grid(dims).mode(mode).fill(Fill::Parity));
        assert!(voxels.count() > 5000, "{dims:?}");
        assert!(bytes_of(&voxels, Format::Npy).ends_with(&array(&voxels, [0, 1, 2])), "{dims:?}");

        let (nrrd, expected) = (bytes_of(&voxels, Format::Nrrd), array(&voxels, [2, 1, 0]));
        let packed = &nrrd[nrrd.windows(2).position(|pair| pair == b"\n\n").unwrap() + 2..];
        let (mut inflated, mut general) = (Vec::new(), Vec::new());
        flate2::read::GzDecoder::new(packed).read_to_end(&mut inflated).unwrap();
        assert!(inflated == expected, "{dims:?}");
        flate2::read::GzEncoder::new(&expected[..], flate2::Compression::new(3))
            .read_to_end(&mut general)
            .unwrap();
        assert!(
            5 * packed.len() <= 6 * general.len(),
            "{dims:?}: {} > {}",
            packed.len(),
            general.len()
        );

        if dims[0] == dims[2] {
            assert!(
                Voxels::read_from(&bytes_of(&voxels, Format::Binvox)[..]).unwrap().svo_words()
                    == voxels.svo_words()
            );
        }
    }
}

#[test]
fn any_box_of_a_grid_is_copied_right() {
    let (mut rng, dims) = (Rng::with_seed(2), [150, 70, 131]);
    let soup =
        [shapes::awkward_soup(&mut rng, dims, 5), cuboid([-1.0; 3], [140.0, 66.0, 70.0])].concat();
    let voxels = on_cpu(&mesh(&soup), &unit_grid(dims).fill(Fill::Parity));
    for _ in 0..100 {
        let start = dims.map(|dim| rng.u32(..dim));
        let end = [0, 1, 2].map(|axis| rng.u32(start[axis] + 1..=dims[axis]));
        let lines = (start[0]..end[0]).flat_map(|x| (start[1]..end[1]).map(move |y| [x, y]));
        let all = lines.flat_map(|[x, y]| (start[2]..end[2]).map(move |z| [x, y, z]));
        let expected: Vec<_> = all.map(|voxel| u8::from(voxels.get(voxel))).collect();
        let mut bytes = vec![7; expected.len()];
        voxels.copy_dense(start, end, &mut bytes).unwrap();
        assert!(bytes == expected, "{start:?} to {end:?}");
    }
}
