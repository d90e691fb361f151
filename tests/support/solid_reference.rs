//! A slow, plain solid voxelizer that shares no code with the product.
//!
//! Every triangle is tested against every voxel centre by the signs of determinants, in i128.
//! That is exact for coordinates to 2⁴⁰ lattice steps.

use voxvk::{Fill, Grid, Mesh};

pub type Vector = [i128; 3];

/// The triangles in 256ths of a voxel.
pub fn snapped(mesh: &Mesh, grid: &Grid) -> Vec<[Vector; 3]> {
    let snap = |index: u32| {
        let position = mesh.vertices()[index as usize];
        [0, 1, 2].map(|axis| {
            let voxels = (position[axis] - grid.origin()[axis]) / grid.voxel_size();
            (voxels * 256.0).round_ties_even() as i128
        })
    };
    mesh.triangles().iter().map(|triangle| triangle.map(snap)).collect()
}

pub fn minus(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

pub fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub fn dot(a: Vector, b: Vector) -> i128 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// Which side of the plane through `on` the point lies, once moved by (ε, ε², ε³).
fn side(normal: Vector, on: Vector, point: Vector) -> i128 {
    let terms = [dot(normal, minus(point, on)), normal[0], normal[1], normal[2]];
    terms.into_iter().find(|&term| term != 0).unwrap_or(0).signum()
}

/// The set voxels, sorted.
pub fn voxels(mesh: &Mesh, grid: &Grid, fill: Fill) -> Vec<[u32; 3]> {
    let ([nx, ny, nz], triangles) = (grid.dims(), snapped(mesh, grid));
    let centre = |voxel: [u32; 3]| voxel.map(|index| i128::from(index) * 256 + 128);
    let mut inside = Vec::new();
    for (x, y) in (0..nx).flat_map(|x| (0..ny).map(move |y| (x, y))) {
        let mut windings = vec![0; nz as usize];
        for &[a, b, c] in &triangles {
            let normal = cross(minus(b, a), minus(c, a));
            let facing = normal[2].signum();
            let wall = |from, to| side(cross([0, 0, 1], minus(to, from)), from, centre([x, y, 0]));
            if facing != 0 && wall(a, b) == facing && wall(b, c) == facing && wall(c, a) == facing {
                for z in (0..nz).filter(|&z| side(normal, a, centre([x, y, z])) == -facing) {
                    windings[z as usize] += facing;
                }
            }
        }
        let is_inside = |winding: i128| match fill {
            Fill::Parity => winding % 2 != 0,
            Fill::Nonzero => winding != 0,
            other => panic!("the reference has no fill {other}"),
        };
        inside.extend((0..nz).filter(|&z| is_inside(windings[z as usize])).map(|z| [x, y, z]));
    }
    inside
}
