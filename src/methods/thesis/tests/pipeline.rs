//! The whole pipeline against the CPU's `fast` variant.

use fastrand::Rng;

use super::FLAVOURS;
use crate::base::error::{ErrorKind, Result};
use crate::base::profile::Profile;
use crate::exact::solid::{FarTriangles, Filler, Rule};
use crate::grid::Grid;
use crate::grid::lattice::{NEAR_LIMIT, SnappedMesh, VOXEL};
use crate::grid::tower::TowerMap;
use crate::mesh::Mesh;
use crate::methods::fast::solid::cpu;
use crate::methods::thesis::{Flavour, STAGES, voxelize};
use crate::octree::{Octree, Watch};
use crate::vulkan::testing::{cramped, open};
use crate::vulkan::{Gpu, VulkanSettings};

/// Triangles that share no vertices, in voxel space.
fn soup(triangles: impl IntoIterator<Item = [[f64; 3]; 3]>) -> Mesh {
    let vertices: Vec<_> = triangles.into_iter().flatten().collect();
    let triangles = (0..vertices.len() as u32 / 3).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect();
    Mesh::new(vertices, triangles).unwrap()
}

/// A triangle within `radius` of a point in the grid, with corners on multiples of `step`.
fn random_triangle(rng: &mut Rng, dims: [u32; 3], radius: f64, step: f64) -> [[f64; 3]; 3] {
    let centre = dims.map(|dim| rng.f64() * f64::from(dim));
    [(); 3].map(|()| centre.map(|c| ((c + (2.0 * rng.f64() - 1.0) * radius) / step).round() * step))
}

fn snap(mesh: &Mesh, dims: [u32; 3]) -> SnappedMesh<'_> {
    SnappedMesh::new(mesh, &Grid::new(dims, [0.0; 3], 1.0).unwrap()).unwrap()
}

fn run(
    gpu: &mut Gpu,
    flavour: Flavour,
    mesh: &SnappedMesh,
    profile: &mut Profile,
) -> Result<Octree> {
    let (far, watch) = (FarTriangles::new(mesh), Watch::default());
    let windows = gpu.run(profile, |recorder| {
        voxelize(recorder, mesh, &far, flavour, &watch, &mut |_| Ok(()))
    })?;
    Octree::from_towers(mesh.dims, crate::octree::Parts { towers: Vec::new(), windows })
}

/// Returns the number of voxels and the last flavour's profile.
fn check(gpu: &mut Gpu, flavours: &[Flavour], mesh: &Mesh, dims: [u32; 3]) -> (u64, Profile) {
    let (mesh, mut profile) = (snap(mesh, dims), Profile::default());
    let (filler, towers) =
        (Filler::new(&mesh, Rule::Parity), TowerMap::covering(mesh.reach).towers());
    let expected =
        Octree::from_towers(dims, cpu::voxelize(&mesh, &filler, &towers, &mut profile)).unwrap();
    for &flavour in flavours {
        profile = Profile::default();
        let actual = run(gpu, flavour, &mesh, &mut profile).unwrap();
        let counts = (actual.voxels(), expected.voxels());
        assert!(actual == expected, "{flavour:?} at {dims:?}: {counts:?} voxels");
    }
    (expected.voxels(), profile)
}

#[test]
fn random_triangles_full_of_ties() {
    let mut rng = Rng::with_seed(1);
    // The second has windows of 64×64 columns, and 3,000 triangles fill several chunks.
    for settings in
        [VulkanSettings::default(), cramped().max_buffer_bytes(1 << 16).minimum_limits(true)]
    {
        let mut gpu = open(settings);
        for dims in [[1, 1, 1], [2, 3, 33], [5, 64, 32], [65, 7, 1], [131, 150, 96]] {
            for (count, radius, step) in [(3000, 2.0, 0.5), (300, 3.0, 0.01), (41, 90.0, 0.5)] {
                let mesh = soup((0..count).map(|_| random_triangle(&mut rng, dims, radius, step)));
                let (voxels, _) = check(&mut gpu, &FLAVOURS, &mesh, dims);
                assert!(voxels > 0 || dims == [1, 1, 1]);
            }
        }
    }
}

#[test]
fn long_thin_grids() {
    let (mut rng, mut gpu) = (Rng::with_seed(2), open(VulkanSettings::default()));
    for dims in [[2048, 3, 5], [3, 2048, 5], [5, 3, 2048], [515, 513, 40]] {
        let mesh = soup((0..200).map(|_| random_triangle(&mut rng, dims, 30.0, 0.5)));
        assert!(check(&mut gpu, &FLAVOURS, &mesh, dims).0 > 0);
    }
}

#[test]
fn corners_at_the_near_limit_and_beyond() {
    let (mut rng, mut gpu) = (Rng::with_seed(3), open(VulkanSettings::default()));
    let (dims, limit) = ([70, 40, 300], f64::from(NEAR_LIMIT / VOXEL));
    // Planes through many centres, spanned by corners so far apart that the products wrap.
    let mut plane = |reach: f64| {
        let [x, y, z] = dims.map(|dim| f64::from(rng.u32(..dim)) + 0.5);
        let [per_x, per_y] = [(); 2].map(|()| f64::from(rng.i32(-2..=2)) / 4.0);
        [[-1.0, -1.0], [1.0, -1.0], [0.0, 1.0]].map(|corner: [f64; 2]| {
            let [dx, dy] = corner.map(|c| c * reach + f64::from(rng.i32(-99..99)));
            [x + dx, y + dy, z + per_x * dx + per_y * dy]
        })
    };
    let mesh = soup((0..60).map(|i| plane(if i < 57 { limit - 500.0 } else { 1e9 })));
    assert_eq!(snap(&mesh, dims).far_triangles.len(), 3);
    assert!(check(&mut gpu, &FLAVOURS, &mesh, dims).0 > 0);
}

#[test]
fn meshes_beside_below_and_above_the_grid() {
    let mut gpu = open(VulkanSettings::default());
    let cases = [(-90.0, 4.0, 0), (90.0, 4.0, 0), (0.0, -9.0, 0), (0.0, 99.0, 512)];
    for (x, z, voxels) in cases {
        let mesh = soup([[[x, 0.0, z], [x + 20.0, 0.0, z], [x, 20.0, z]]]);
        assert_eq!(check(&mut gpu, &FLAVOURS, &mesh, [8; 3]).0, voxels);
    }
}

#[test]
fn a_hundred_thousand_triangles_in_one_tile() {
    let mut rng = Rng::with_seed(4);
    let mesh = soup((0..100_000).map(|_| {
        [[0.1, 0.1], [3.0, 0.1], [0.1, 3.0]]
            .map(|[x, y]| [x + 0.8 * rng.f64(), y + 0.8 * rng.f64(), 2048.0 * rng.f64()])
    }));
    let (voxels, profile) =
        check(&mut open(VulkanSettings::default()), &FLAVOURS, &mesh, [4, 4, 2048]);
    assert!(voxels > 1000);
    assert_eq!(profile.pairs, Some(100_000));
}

#[test]
fn twelve_huge_triangles() {
    // A slightly sheared box, so that all six sides have area from above, and some take several bands.
    let corner = |bits: usize| {
        let [x, y, z] = [0, 1, 2].map(|axis| (bits >> axis & 1) as f64);
        [1000.0 * x + 20.0 * z, 490.0 * y + 20.0 * z, 2040.0 * z + 5.0 * x]
    };
    let sides =
        [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]];
    let halves = sides.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
    let mesh = soup(halves.map(|triangle| triangle.map(corner)));
    let flavours = [FLAVOURS[0], FLAVOURS[3]];
    let (voxels, _) = check(&mut open(VulkanSettings::default()), &flavours, &mesh, [2048; 3]);
    let volume = 490.0 * (1000.0 * 2040.0 - 20.0 * 5.0);
    assert!((voxels as f64 / volume - 1.0).abs() < 1e-3, "{voxels}");
}

#[test]
fn more_triangles_than_a_chunk_takes() {
    let (mut rng, dims) = (Rng::with_seed(5), [200, 200, 64]);
    let mesh = soup((0..1_100_000).map(|_| random_triangle(&mut rng, dims, 0.5, 0.25)));
    let flavours = [FLAVOURS[1], FLAVOURS[2]];
    assert!(check(&mut open(VulkanSettings::default()), &flavours, &mesh, dims).0 > 0);
}

#[test]
fn every_stage_is_timed_and_indexing_shrinks_the_positions() {
    let mut gpu = open(cramped());
    let [a, b, c, d] = [[0.0, 0.0, 9.0], [40.0, 0.0, 9.0], [40.0, 40.0, 9.0], [0.0, 40.0, 9.0]];
    for flavour in FLAVOURS {
        let (voxels, profile) = check(&mut gpu, &[flavour], &soup([[a, b, c], [a, c, d]]), [50; 3]);
        assert_eq!(voxels, 40 * 40 * 9);
        // The ten tiles on the diagonal have both triangles.
        assert_eq!(profile.pairs, Some(110));

        let timed = profile.stages.iter().filter(|(_, time)| !time.is_zero());
        let names: Vec<_> = timed.map(|stage| stage.0).filter(|&n| n != Profile::SETUP).collect();
        assert_eq!(names, if flavour.indexed { &STAGES[..] } else { &STAGES[1..] });
        assert!(profile.buffers.contains(&("positions", if flavour.indexed { 48 } else { 72 })));
    }
}

#[test]
fn what_cannot_fit_is_refused() {
    let mut gpu = open(cramped().max_buffer_bytes(1000));
    let mesh = soup([[[0.0, 0.0, 9.0], [40.0, 0.0, 9.0], [40.0, 40.0, 9.0]]]);
    for (dims, cause) in [([50; 3], "`grid`"), ([1, 1, 2049], "2048 per axis")] {
        let result = run(&mut gpu, FLAVOURS[0], &snap(&mesh, dims), &mut Profile::default());
        let error = result.unwrap_err();
        assert!(error.kind() == ErrorKind::Limit && error.to_string().contains(cause), "{error}");
    }
}
