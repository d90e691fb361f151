//! The generalized winding number by brute force: the solid angle of every triangle.

use rayon::prelude::*;
use voxvk::{Mesh, Voxels};

fn winding_number(mesh: &Mesh, point: glam::DVec3) -> f64 {
    let half_angle = |triangle: &[u32; 3]| {
        let [a, b, c] =
            triangle.map(|index| glam::DVec3::from(mesh.vertices()[index as usize]) - point);
        let [la, lb, lc] = [a, b, c].map(glam::DVec3::length);
        a.dot(b.cross(c)).atan2(la * lb * lc + a.dot(b) * lc + b.dot(c) * la + c.dot(a) * lb)
    };
    mesh.triangles().iter().map(half_angle).sum::<f64>() / std::f64::consts::TAU
}

/// The Jaccard index of the voxels and the centres whose winding number exceeds ½ in size. Where
/// all centres would take more than `budget` solid angles, it is that of a seeded sample.
pub fn jaccard(mesh: &Mesh, voxels: &Voxels, budget: usize) -> f64 {
    let ([nx, ny, nz], high) = (voxels.grid().dims(), mesh.bounds()[1]);
    let sample = fastrand::Rng::with_seed(1)
        .choose_multiple(0..nx * ny * nz, budget / mesh.triangles().len());
    let verdicts: Vec<_> = (sample.into_par_iter())
        .map(|n| {
            let voxel = [n % nx, n / nx % ny, n / (nx * ny)];
            let centre = glam::DVec3::from(voxels.grid().center_of(voxel));
            let inside =
                centre.cmple(high.into()).all() && winding_number(mesh, centre).abs() > 0.5;
            (inside, voxels.get(voxel))
        })
        .collect();
    let count = |test: fn(&&(bool, bool)) -> bool| verdicts.iter().filter(test).count() as f64;
    count(|v| v.0 && v.1) / count(|v| v.0 || v.1)
}
