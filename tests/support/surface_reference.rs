//! Slow, plain surface voxelizers in i128 that share no code with the product.
//!
//! Conservative is decided by separating axes, projecting all corners of both shapes. Thin is the
//! published test, with the six tips of the voxel's octahedron as its critical points.

use voxvk::{Grid, Mesh, Mode};

use crate::support::solid_reference::{Vector, cross, dot, minus, snapped};

const AXES: [Vector; 3] = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];

/// The set voxels, sorted.
pub fn voxels(mesh: &Mesh, grid: &Grid, mode: Mode) -> Vec<[u32; 3]> {
    let mut found = Vec::new();
    for triangle in snapped(mesh, grid) {
        let passes = |voxel| match mode {
            Mode::Conservative => touches(triangle, voxel, 1, 0),
            Mode::Thin => is_thin(triangle, voxel),
            other => panic!("the reference has no mode {other}"),
        };
        // The box is grown by a voxel, since thin may take one that the triangle only comes near.
        let mut boxes = vec![([0; 3], grid.dims().into_iter().max().unwrap().next_power_of_two())];
        while let Some((corner, side)) = boxes.pop() {
            if (0..3).any(|a| corner[a] >= grid.dims()[a]) || !touches(triangle, corner, side, 256)
            {
                continue;
            }
            if side > 1 {
                let child = |n: u32| [0, 1, 2].map(|a| corner[a] + (n >> a & 1) * side / 2);
                boxes.extend((0..8).map(|n| (child(n), side / 2)));
            } else if passes(corner) {
                found.push(corner);
            }
        }
    }
    found.sort_unstable();
    found.dedup();
    found
}

fn sides([a, b, c]: [Vector; 3]) -> [Vector; 3] {
    [minus(b, a), minus(c, b), minus(a, c)]
}

fn extent(points: &[Vector], direction: Vector) -> (i128, i128) {
    let heights = points.iter().map(|&point| dot(point, direction));
    (heights.clone().min().unwrap(), heights.max().unwrap())
}

fn overlap(a: &[Vector], b: &[Vector], direction: Vector) -> bool {
    let (a, b) = (extent(a, direction), extent(b, direction));
    a.0 <= b.1 && b.0 <= a.1
}

fn cube(corner: [u32; 3], side: u32, grown: i128) -> [Vector; 8] {
    let end = |a: usize, high| {
        256 * i128::from(corner[a]) + [-grown, 256 * i128::from(side) + grown][high]
    };
    std::array::from_fn(|n| [0, 1, 2].map(|a| end(a, n >> a & 1)))
}

/// Whether the triangle touches a closed cube of voxels, grown by some lattice steps.
pub fn touches(triangle: [Vector; 3], corner: [u32; 3], side: u32, grown: i128) -> bool {
    let (cube, sides) = (cube(corner, side, grown), sides(triangle));
    let across = AXES.iter().flat_map(|&axis| sides.map(|side| cross(axis, side)));
    let mut directions = AXES.into_iter().chain([cross(sides[0], sides[1])]).chain(across);
    directions.all(|direction| overlap(&triangle, &cube, direction))
}

fn is_thin(triangle: [Vector; 3], voxel: [u32; 3]) -> bool {
    let centre = voxel.map(|index| 256 * i128::from(index) + 128);
    let tips = AXES.map(|axis| [128, -128].map(|reach| minus(centre, axis.map(|c| c * reach))));
    let (tips, sides) = (tips.as_flattened(), sides(triangle));
    let normal = cross(sides[0], sides[1]);
    let within_edges = |axis: Vector| {
        let facing = if dot(normal, axis) < 0 { axis.map(|c| -c) } else { axis };
        (0..3).all(|e| {
            tips.iter().any(|&tip| dot(cross(facing, sides[e]), minus(tip, triangle[e])) >= 0)
        })
    };
    AXES.iter().all(|&axis| overlap(&triangle, &cube(voxel, 1, 0), axis) && within_edges(axis))
        && overlap(&triangle, tips, normal)
}
