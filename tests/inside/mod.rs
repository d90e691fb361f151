//! What a dirty mesh encloses.

mod fills;
mod loose;
mod parts;
mod piles;
mod repair;
mod warnings;

use fastrand::Rng;
use glam::{DQuat, DVec3};
use voxvk::{Device, Fill, Options, Repair, Voxelization, Voxelizer, Voxels};

use crate::support::rig::on_cpu;
use crate::support::shapes::{self, Point, Soup, cuboid, inside_out, mesh};

fn ring() -> Soup {
    shapes::corners(&shapes::torus(90, 40))
}

/// A ring with a cavity, and a box that overlaps it.
fn assembly() -> Soup {
    let cavity = inside_out(&shapes::octahedron([-1.0, 0.0, 0.0], 0.2));
    [ring(), cavity, cuboid([0.5, -0.3, -0.6], [1.2, 0.3, 0.6])].concat()
}

fn grid() -> Options {
    Options::new().grid(128).bounds([-1.4; 3], [1.4; 3])
}

fn run(soup: &Soup) -> Voxelization {
    Voxelizer::new(Device::Cpu).voxelize(&mesh(soup), &grid()).unwrap()
}

fn repair_of(soup: &Soup) -> Repair {
    *run(soup).report.repair().expect("a repair")
}

fn clean(soup: &Soup) -> Voxels {
    filled_by(soup, Fill::Nonzero)
}

fn filled_by(soup: &Soup, fill: Fill) -> Voxels {
    on_cpu(&mesh(soup), &grid().fill(fill))
}

fn jaccard(a: &Voxels, b: &Voxels) -> f64 {
    1.0 - a.compare(b).unwrap().jaccard_distance()
}

#[track_caller]
fn assert_close(dirty: &Soup, original: &Soup, least: f64, case: &str) {
    let expected = clean(original);
    let found = jaccard(&run(dirty).voxels, &expected);
    assert!(found >= least, "{case}: Jaccard {found}");
    assert!(jaccard(&clean(dirty), &expected) <= found, "{case}: the repair did harm");
}

fn some_flipped(soup: &Soup, share: f64, rng: &mut Rng) -> Soup {
    soup.iter().map(|&[a, b, c]| if rng.f64() < share { [a, c, b] } else { [a, b, c] }).collect()
}

fn some_removed(soup: &Soup, share: f64, rng: &mut Rng) -> Soup {
    soup.iter().copied().filter(|_| rng.f64() >= share).collect()
}

fn shuffled(mut soup: Soup, rng: &mut Rng) -> Soup {
    rng.shuffle(&mut soup);
    soup
}

fn mix(a: Point, b: Point, t: f64) -> Point {
    [0, 1, 2].map(|axis| a[axis] + (b[axis] - a[axis]) * t)
}

/// Quads between the points that `at` gives for two shares from 0 to 1.
fn sheet(steps: u32, at: impl Fn(f64, f64) -> Point) -> Soup {
    let point =
        |u: u32, v: u32| at(f64::from(u) / f64::from(steps), f64::from(v) / f64::from(steps));
    let quad = |(u, v)| {
        let [a, b, c, d] = [point(u, v), point(u + 1, v), point(u + 1, v + 1), point(u, v + 1)];
        [[a, b, c], [a, c, d]]
    };
    (0..steps).flat_map(|u| (0..steps).map(move |v| (u, v))).flat_map(quad).collect()
}

fn both_ways(soup: &Soup) -> Soup {
    [soup.clone(), inside_out(soup)].concat()
}

/// About a slanted axis, and rounded as a file of f32 would have it.
fn turned(soup: &Soup) -> Soup {
    let turn = DQuat::from_axis_angle(DVec3::new(1.0, 2.0, 3.0).normalize(), 0.9);
    shapes::moved(soup, |point| (turn * DVec3::from(point)).as_vec3().as_dvec3().into())
}

/// The faces in another order, each starting at another corner.
fn reordered(soup: &Soup, rng: &mut Rng) -> Soup {
    let mut soup = shuffled(soup.clone(), rng);
    soup.iter_mut().for_each(|face| face.rotate_left(rng.usize(..3)));
    soup
}

/// `dirty` gives the solid of `expected`, upright and turned, and the same voxels in any order.
#[track_caller]
fn assert_solid(dirty: &Soup, fill: Fill, expected: &Soup, case: &str) {
    let mut rng = Rng::with_seed(1);
    for (dirty, expected, how) in
        [(dirty.clone(), expected.clone(), "upright"), (turned(dirty), turned(expected), "turned")]
    {
        let voxels = filled_by(&dirty, fill);
        let found = jaccard(&voxels, &clean(&expected));
        assert!(found >= 0.998, "{case}, {how}: Jaccard {found}");
        assert_eq!(
            filled_by(&reordered(&dirty, &mut rng), fill),
            voxels,
            "{case}, {how}, in another order"
        );
    }
}
