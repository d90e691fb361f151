//! Which way `hybrid` sends each triangle. Its voxels alone cannot show that.

use super::{fragment, hybrid};
use crate::base::profile::Profile;
use crate::exact::surface::{Painter, VoxelShape};
use crate::grid::lattice::SnappedMesh;
use crate::methods::dense;
use crate::octree::Octree;
use crate::vulkan::testing::roomy_and_cramped;
use crate::{DeviceKind, Mesh, Options};

/// Those of right triangles that lie apart from each other, each within one layer of voxels.
const LEGS: [u32; 5] = [0, 1, 2, 4, 70];

fn voxels_of(leg: u32) -> u64 {
    // From a voxel's centre, the triangle touches the columns with x + y ≤ leg + 1, up to `leg`.
    (0..=leg).map(|x| u64::from(leg.min(leg + 1 - x)) + 1).sum()
}

#[test]
fn the_cutoff_is_the_papers_off_software_devices_unless_one_is_given() {
    use DeviceKind::{Discrete, Integrated, Other, Software, Virtual};
    assert_eq!([hybrid::cutoff_on(Software, None), Options::DEFAULT_CUTOFF], [2048.0; 2]);
    for device in [Discrete, Integrated, Virtual, Other] {
        assert_eq!(hybrid::cutoff_on(device, None), 3.0, "{device:?}");
    }
    for device in [Software, Discrete] {
        for given in [0.0, 7.5, Options::DEFAULT_CUTOFF] {
            assert_eq!(hybrid::cutoff_on(device, Some(given)), given, "{device:?}");
        }
    }
}

#[test]
fn each_pass_of_hybrid_takes_the_triangles_on_its_side_of_the_cutoff() {
    let corners = (0..).zip(LEGS).flat_map(|(layer, leg)| {
        [[0, 0], [leg, 0], [0, leg]].map(|[x, y]| [x, y, 2 * layer].map(|c| f64::from(c) + 0.5))
    });
    let triangles = (0..LEGS.len() as u32).map(|index| [0, 1, 2].map(|i| 3 * index + i));
    let mesh = Mesh::new(corners.collect(), triangles.collect()).unwrap();
    let grid = Options::new().grid(80).bounds([0.0; 3], [80.0; 3]).place(&mesh).unwrap();
    let (mesh, shape) = (SnappedMesh::new(&mesh, &grid).unwrap(), VoxelShape::Cube);
    let painter = Painter::new(&mesh, shape);

    let default = Options::DEFAULT_CUTOFF;
    let below_default = LEGS.iter().filter(|&&leg| f64::from(leg * leg) / 2.0 < default).count();
    assert!((1..LEGS.len()).contains(&below_default));
    for mut gpu in roomy_and_cramped() {
        for (cutoff, small) in [(0.0, 0), (2.0, 2), (2.1, 3), (default, below_default), (1e300, 5)]
        {
            let mut voxels_from = |second_pass: bool| {
                let trees = gpu.run(&mut Profile::default(), |recorder| {
                    dense::voxelize(
                        recorder,
                        &mesh,
                        &painter,
                        &[],
                        fragment::steps,
                        |recorder, loaded| {
                            let large = hybrid::voxelize_small(recorder, loaded, shape, cutoff)?;
                            if second_pass {
                                recorder.fill(loaded.grid, 0)?;
                                fragment::voxelize(recorder, loaded, shape, Some(&large))?;
                            }
                            Ok(())
                        },
                    )
                });
                Octree::from_towers(grid.dims(), trees.unwrap()).unwrap().voxels()
            };
            let expected = [&LEGS[..small], &LEGS[small..]]
                .map(|legs| legs.iter().copied().map(voxels_of).sum::<u64>());
            assert_eq!([voxels_from(false), voxels_from(true)], expected, "cutoff {cutoff}");
        }
    }
}
