//! What sets the scanline variants apart. Like all surface variants, they also pass through
//! `surface_known`, and the exact one through `surface_random`.

use std::collections::HashSet;

use fastrand::Rng;
use voxvk::{Mesh, Mode, Options, Variant, Voxels, VulkanSettings};

use crate::methods::surface_known::flood;
use crate::support::rig::{Rig, all_where, on_cpu, sorted, unit_grid, validated};
use crate::support::shapes::{self, Point, Soup, mesh};
use crate::support::solid_reference::{Vector, snapped};
use crate::support::surface_reference::touches;

const INTEGER: [Variant; 2] = [Variant::ScanlineIlv, Variant::ScanlineBresenham];
const INEXACT: [Variant; 3] = [Variant::ScanlineRlv, INTEGER[0], INTEGER[1]];
const ALL: [Variant; 4] = [Variant::ScanlineSlv, INEXACT[0], INEXACT[1], INEXACT[2]];

/// A device with only what Vulkan promises.
fn minimal_rig() -> Rig {
    Rig(validated(VulkanSettings::default().minimum_limits(true)))
}

fn native(mesh: &Mesh, options: &Options, variant: Variant) -> Voxels {
    on_cpu(mesh, &options.clone().mode(Mode::Conservative).variant(variant))
}

/// The voxels, on which the devices must agree.
#[track_caller]
fn on_both(rig: &mut Rig, mesh: &Mesh, options: &Options, variant: Variant) -> Voxels {
    let options = options.clone().mode(Mode::Conservative).variant(variant);
    let voxels = rig.0.voxelize(mesh, &options).unwrap().voxels;
    assert_eq!(voxels, on_cpu(mesh, &options), "the devices differ: {options:?}");
    voxels
}

/// Whether a triangle touches a voxel at least a lattice step away from its edges.
fn touches_off_the_edges(triangle: [Vector; 3], voxel: [u32; 3]) -> bool {
    (0..3).flat_map(|axis| [(axis, -1), (axis, 1)]).any(|(axis, shift)| {
        let mut moved = triangle;
        moved.iter_mut().for_each(|corner| corner[axis] += shift);
        touches(moved, voxel, 1, -1)
    })
}

#[test]
fn real_lines_lack_only_voxels_that_are_touched_in_an_edge_or_corner() {
    let mut lacking = 0;
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let (soup, options) = (shapes::awkward_soup(&mut rng, [12; 3], 1), unit_grid([12; 3]));
        let mesh = mesh(&soup);
        let [all, some] =
            [Variant::ScanlineSlv, Variant::ScanlineRlv].map(|v| native(&mesh, &options, v));
        assert!(some.iter().all(|voxel| all.get(voxel)), "seed {seed}: rlv has more than slv");
        let triangles = snapped(&mesh, all.grid());
        for voxel in all.iter().filter(|&voxel| !some.get(voxel)) {
            let is_missed = triangles.iter().any(|&corners| touches_off_the_edges(corners, voxel));
            assert!(!is_missed, "seed {seed}: rlv lacks {voxel:?}");
            lacking += 1;
        }
    }
    assert!(lacking > 100, "only {lacking} ties arose");
}

#[test]
fn real_lines_equal_the_supercover_in_general_position() {
    let (mut rng, options) = (Rng::with_seed(1), unit_grid([40; 3]));
    for case in 0..100 {
        // An odd number of lattice steps keeps a corner off the voxels' faces.
        let triangle = [0; 3].map(|_| [0; 3].map(|_| f64::from(rng.u32(..40 * 256) | 1) / 256.0));
        let [all, some] = [Variant::ScanlineSlv, Variant::ScanlineRlv]
            .map(|variant| native(&mesh(&[triangle]), &options, variant));
        assert!(all.count() > 0);
        assert_eq!(some, all, "case {case}");
    }
}

#[test]
fn integer_surfaces_stay_within_a_voxel_of_the_exact_one_and_differ_from_each_other() {
    let steps = all_where([3; 3], |_| true);
    let is_beside = |voxel: [u32; 3], other: &Voxels| {
        steps.iter().any(|step| other.get([0, 1, 2].map(|a| voxel[a] + step[a] - 1)))
    };
    for mesh in [shapes::torus(5, 4), shapes::torus(17, 9), shapes::torus(40, 20)] {
        let options = Options::new().grid(90).pad(2);
        let exact = native(&mesh, &options, Variant::Fast);
        let [ilv, bresenham] = INTEGER.map(|variant| native(&mesh, &options, variant));
        assert!(ilv != bresenham && ilv != exact && bresenham != exact);
        for surface in [ilv, bresenham] {
            assert!(surface.iter().all(|voxel| is_beside(voxel, &exact)));
            assert!(exact.iter().all(|voxel| is_beside(voxel, &surface)));
            assert!(exact.compare(&surface).unwrap().relative_count_error() < 0.1);
        }
    }
}

#[test]
fn integer_lines_take_the_known_steps() {
    let line = |variant, to: Point| {
        let voxels = native(&mesh(&[[[0.5; 3], to, to]]), &unit_grid([6; 3]), variant);
        sorted(&voxels)
    };
    for variant in INTEGER {
        // Two deltas are zero, then one.
        assert_eq!(line(variant, [0.5, 2.5, 0.5]), [[0, 0, 0], [0, 1, 0], [0, 2, 0]]);
        assert_eq!(line(variant, [2.5, 0.5, 1.5]), [[0, 0, 0], [1, 0, 0], [1, 0, 1], [2, 0, 1]]);
    }
    // This line leaves its first voxel along x, then z, then y. Bresenham's takes y before z.
    let [ilv, bresenham] = INTEGER.map(|variant| line(variant, [5.5, 3.5, 4.5]));
    assert_eq!(ilv[..4], [[0, 0, 0], [1, 0, 0], [1, 0, 1], [1, 1, 1]]);
    assert_eq!(bresenham[..4], [[0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 1]]);
}

#[test]
fn the_devices_agree_on_soups_full_of_ties() {
    for (mut rig, seeds) in [(Rig::new(), 0..40), (Rig::cramped(), 40..55), (minimal_rig(), 55..85)]
    {
        let mut set = 0;
        for seed in seeds {
            let mut rng = Rng::with_seed(seed);
            let dims = [0; 3].map(|_| rng.u32(20..90));
            let soup = mesh(&shapes::awkward_soup(&mut rng, dims, 20));
            for variant in ALL {
                set += on_both(&mut rig, &soup, &unit_grid(dims), variant).count();
            }
        }
        assert!(set > 10_000, "the cases have only {set} voxels");
    }
}

#[test]
fn the_devices_agree_on_the_longest_triangles() {
    // As many as run in lockstep on lavapipe, with sides as long as they can be and unlike ties.
    let sliver = |n: u32| {
        let shift = f64::from(n);
        [
            [0.0, 0.0, shift],
            [2048.0, 2048.0 - 0.3 * shift, 2048.0],
            [2040.0 - shift, 2048.0, 2045.0],
        ]
    };
    let slivers = mesh(&(0..8).map(sliver).collect::<Soup>());
    // The whole of each triangle is walked, however little of it the grid holds.
    let options = Options::new().dims([200; 3]).bounds([1848.0; 3], [2048.0; 3]);
    for mut rig in [Rig::new(), minimal_rig()] {
        for variant in ALL {
            assert!(on_both(&mut rig, &slivers, &options, variant).count() > 1000);
        }
    }
}

#[test]
fn a_triangle_with_more_lines_than_a_list_holds_is_whole() {
    let wide = mesh(&[[[-900.0, -900.0, -500.0], [900.0, -800.0, 300.0], [30.0, 900.0, 150.0]]]);
    let options = Options::new().dims([64, 64, 200]);
    let options = options.bounds([0.0, 0.0, -100.0], [64.0, 64.0, 100.0]);
    // The second has room for all its lines, but must work out their levels in pairs of words.
    for mut rig in [Rig::cramped(), minimal_rig()] {
        for variant in [Variant::ScanlineSlv, Variant::ScanlineIlv] {
            let voxels = on_both(&mut rig, &wide, &options, variant);
            let columns: HashSet<_> = voxels.iter().map(|[x, y, _]| [x, y]).collect();
            assert_eq!(columns.len(), 64 * 64, "{variant}");
        }
    }
}

/// An octahedron around a point, with each tip pushed out and aside at random.
fn ragged_octahedron(rng: &mut Rng, centre: Point) -> Soup {
    let tips = [0, 1, 2].map(|axis| {
        [-1.0, 1.0].map(|side| {
            [0, 1, 2].map(|a| {
                let offset = if a == axis { side * (7.0 + 3.0 * rng.f64()) } else { 0.0 };
                shapes::on_a_tie(centre[a] + offset + 4.0 * (rng.f64() - 0.5), rng)
            })
        })
    });
    (0..8).map(|octant: usize| [0, 1, 2].map(|axis| tips[axis][octant >> axis & 1])).collect()
}

#[test]
fn no_path_leads_into_random_closed_meshes() {
    for seed in 0..40 {
        let closed = mesh(&ragged_octahedron(&mut Rng::with_seed(seed), [14.5; 3]));
        for variant in INEXACT {
            let surface = native(&closed, &unit_grid([29; 3]), variant);
            assert!(!surface.get([14; 3]), "seed {seed} shows nothing");
            assert!(!flood(&surface, 3).contains(&[14; 3]), "seed {seed}: {variant} leaks");
        }
    }
}

#[test]
fn no_path_leads_into_tetrahedra_that_the_published_scanline_choice_leaves_open() {
    // Corners in lattice steps, and a voxel inside.
    for (corners, centre) in [
        (
            [[6468, 4360, 5509], [5013, 5361, 6965], [2805, 4726, 4517], [6747, 5445, 2764]],
            [21, 19, 21],
        ),
        (
            [[6464, 4288, 4544], [1152, 4544, 3904], [3520, 704, 768], [768, 4224, 1344]],
            [9, 14, 10],
        ),
    ] {
        let [a, b, c, d] = corners.map(|corner| corner.map(|steps| f64::from(steps) / 256.0));
        let closed = mesh(&[[a, b, c], [a, b, d], [a, c, d], [b, c, d]]);
        for variant in INTEGER {
            let surface = native(&closed, &unit_grid([30; 3]), variant);
            assert!(!surface.get(centre), "{corners:?} shows nothing");
            assert!(!flood(&surface, 3).contains(&centre), "{corners:?}: {variant} leaks");
        }
    }
}

#[test]
fn no_crack_opens_between_short_triangles_and_those_too_long_for_scanlines() {
    for seed in 0..10 {
        // One tip is drawn out of the grid, which leaves a tube with a cap.
        let soup = ragged_octahedron(&mut Rng::with_seed(seed), [14.5; 3]);
        let tip = soup[7][2];
        let soup = shapes::moved(&soup, |p| if p == tip { [p[0], p[1], 5000.0] } else { p });
        for variant in INEXACT {
            let surface = native(&mesh(&soup), &unit_grid([29; 3]), variant);
            assert!(!surface.get([14; 3]), "seed {seed} shows nothing");
            assert!(!flood(&surface, 3).contains(&[14; 3]), "seed {seed}: {variant} leaks");
        }
    }
}
