//! Meshes for tests, as lists of corners.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use glam::DVec3;
use voxvk::Mesh;

pub type Point = [f64; 3];
pub type Soup = Vec<[Point; 3]>;

/// Three vertices of its own for each triangle.
pub fn mesh(soup: &[[Point; 3]]) -> Mesh {
    let triangles = (0..soup.len() as u32).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect();
    Mesh::new(soup.as_flattened().to_vec(), triangles).unwrap()
}

pub fn corners(mesh: &Mesh) -> Soup {
    mesh.triangles().iter().map(|t| t.map(|index| mesh.vertices()[index as usize])).collect()
}

pub fn moved(soup: &[[Point; 3]], to: impl Fn(Point) -> Point) -> Soup {
    soup.iter().map(|triangle| triangle.map(&to)).collect()
}

pub fn inside_out(soup: &[[Point; 3]]) -> Soup {
    soup.iter().map(|&[a, b, c]| [a, c, b]).collect()
}

pub fn cuboid(min: Point, max: Point) -> Soup {
    let corner = |n: usize| [0, 1, 2].map(|axis| [min, max][n >> axis & 1][axis]);
    let quads =
        [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    quads.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]].map(|t| t.map(corner))).collect()
}

pub fn octahedron(centre: Point, radius: f64) -> Soup {
    let face = |octant: u32| {
        let [a, b, c] = [0, 1, 2].map(|axis| {
            let mut tip = centre;
            tip[axis] += if octant >> axis & 1 == 0 { radius } else { -radius };
            tip
        });
        if octant.count_ones().is_multiple_of(2) { [a, b, c] } else { [a, c, b] }
    };
    (0..8).map(face).collect()
}

pub fn volume_of(mesh: &Mesh) -> f64 {
    let cone = |triangle: &[[f64; 3]; 3]| {
        let [a, b, c] = triangle.map(DVec3::from);
        a.dot(b.cross(c)) / 6.0
    };
    corners(mesh).iter().map(cone).sum()
}

/// With `around` faces round its equator, and poles along z.
pub fn ball(middle: Point, radius: f64, around: u32) -> Mesh {
    let rings = around / 2;
    let at = |u: u32, v: u32| {
        let (sin, cos) = (TAU * f64::from(u % around) / f64::from(around)).sin_cos();
        let (wide, high) = (PI * f64::from(v) / f64::from(rings)).sin_cos();
        let wide = if v == rings { 0.0 } else { wide };
        (DVec3::from(middle) + radius * DVec3::new(wide * cos, wide * sin, high)).to_array()
    };
    let quads = (0..around).flat_map(|u| (0..rings).map(move |v| (u, v)));
    let faces = quads.flat_map(|(u, v)| {
        [[at(u, v), at(u, v + 1), at(u + 1, v + 1)], [at(u, v), at(u + 1, v + 1), at(u + 1, v)]]
    });
    mesh(&faces.filter(|[a, b, c]| a != c && b != c).collect::<Vec<_>>())
}

/// A closed, tilted ring with `2 * around * across` triangles and shared vertices.
pub fn torus(around: u32, across: u32) -> Mesh {
    let cells = || (0..around).flat_map(move |u| (0..across).map(move |v| (u, v)));
    let vertices = cells().map(|(u, v)| {
        let (u, v) =
            (TAU * f64::from(u) / f64::from(around), TAU * f64::from(v) / f64::from(across));
        let (ring, lift) = (1.0 + 0.35 * v.cos(), 0.35 * v.sin());
        let ((sin, cos), y) = ((PI / 7.0).sin_cos(), ring * u.sin());
        [ring * u.cos(), y * cos - lift * sin, y * sin + lift * cos]
    });
    let at = |u: u32, v: u32| u % around * across + v % across;
    let triangles = cells().flat_map(|(u, v)| {
        [[at(u, v), at(u + 1, v), at(u + 1, v + 1)], [at(u, v), at(u + 1, v + 1), at(u, v + 1)]]
    });
    Mesh::new(vertices.collect(), triangles.collect()).unwrap()
}

/// Triangles in and around a grid of unit voxels at the origin, made to hit ties: most coordinates
/// lie on voxel centres or faces, or one lattice step off. Sizes run from a fraction of a voxel to
/// 2³⁰ voxels; there are slivers, points, axis-aligned triangles, repeats and closed solids.
pub fn awkward_soup(rng: &mut Rng, dims: [u32; 3], count: usize) -> Soup {
    let mut soup = Soup::new();
    while soup.len() < count {
        let anchor = dims.map(|dim| f64::from(rng.i32(-1..=dim as i32)));
        let sizes = [0.6, 1.5, 1.5, 3.0, 3.0, 8.0, 8.0, 30.0, 100.0, 5e3, 1.3e5, 1e9];
        let size = rng.choice(sizes).unwrap();
        let point =
            |rng: &mut Rng| anchor.map(|c| on_a_tie(c + (2.0 * rng.f64() - 1.0) * size, rng));
        let [a, mut b, mut c] = [point(rng), point(rng), point(rng)];
        let axis = rng.usize(..3);
        match rng.u32(..14) {
            0 | 1 => (b[axis], c[axis]) = (a[axis], a[axis]),
            2 => b[axis] = a[axis],
            3 => c = b.map(|coordinate| coordinate + f64::from(rng.i32(-1..=1)) / 256.0),
            4 => c = [0, 1, 2].map(|axis| 2.0 * b[axis] - a[axis]),
            5 => (b, c) = (a, a),
            6 => soup.extend(cuboid(a, b)),
            7 => soup.extend(octahedron(a, on_a_tie(size, rng))),
            8 => soup.extend(vec![[a, b, c]; rng.usize(1..4)]),
            9 => c[axis] += rng.choice([-1e6, 90.0, 1e6]).unwrap(),
            _ => {}
        }
        soup.push([a, b, c]);
    }
    soup
}

pub fn on_a_tie(coordinate: f64, rng: &mut Rng) -> f64 {
    match rng.u32(..8) {
        0..4 => coordinate.floor() + 0.5,
        4 | 5 => coordinate.round(),
        6 => (2.0 * coordinate).round() / 2.0 + rng.choice([-1.0, 1.0]).unwrap() / 256.0,
        _ => coordinate,
    }
}

/// Triangles through a grid, from a voxel to 60,000 long and from a hair to as wide, many with ties.
pub fn slivers(rng: &mut Rng, dims: [u32; 3], count: usize) -> Soup {
    let sliver = |_| {
        let middle = dims.map(|dim| f64::from(dim) * rng.f64());
        let length = 2f64.powf(15.0 * rng.f64().powi(2));
        let width = 0.01 * (100.0 * length).powf(rng.f64().powi(2));
        let [along, across] = [length, width].map(|size| {
            [(); 3].map(|()| if rng.u8(..5) == 0 { 0.0 } else { size * (2.0 * rng.f64() - 1.0) })
        });
        let has_ties = rng.bool();
        [[-1.0, 0.0], [1.0, 0.0], [rng.f64() * 2.0 - 1.0, 1.0]].map(|[u, v]| {
            let corner = [0, 1, 2].map(|axis| middle[axis] + u * along[axis] + v * across[axis]);
            corner.map(|c| if has_ties { (2.0 * c).round() / 2.0 } else { c })
        })
    };
    (0..count).map(sliver).collect()
}
