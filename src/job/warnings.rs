//! Warnings about results that are right but probably not what the user wanted.

use glam::DVec3;

use crate::job::options::{Mode, Options};
use crate::mesh::Mesh;
use crate::voxels::Voxels;

pub(crate) fn warnings(mesh: &Mesh, options: &Options, voxels: &Voxels) -> Vec<String> {
    let grey = options.colors && !mesh.has_colors();
    let about_colors = grey.then(|| "the mesh has no colours, so all voxels are grey".to_owned());
    about_shape(mesh, options, voxels).into_iter().chain(about_colors).collect()
}

fn about_shape(mesh: &Mesh, options: &Options, voxels: &Voxels) -> Option<String> {
    if voxels.count() == 0 {
        return Some(format!("the result is empty: {}", why_empty(mesh, options.mode, voxels)));
    }
    // The area outside the bounds has nothing to do with the result.
    let [low, high] = mesh.bounds().map(DVec3::from);
    let holds_mesh =
        |[min, max]: [[f64; 3]; 2]| low.cmpge(min.into()).all() && high.cmple(max.into()).all();
    let whole_solid =
        options.mode == Mode::Solid && options.placement.bounds.is_none_or(holds_mesh);
    (whole_solid && is_mostly_thin(mesh, voxels)).then(|| {
        "much of the mesh is a sheet or thinner than a voxel, and so is missing from the solid; \
         try --mode filled, or a finer grid"
            .to_owned()
    })
}

fn why_empty(mesh: &Mesh, mode: Mode, voxels: &Voxels) -> String {
    let ([min, max], grid) = (mesh.bounds(), voxels.grid());
    let end = |axis: usize| grid.origin()[axis] + f64::from(grid.dims()[axis]) * grid.voxel_size();
    if (0..3).any(|axis| max[axis] < grid.origin()[axis] || min[axis] > end(axis)) {
        return format!("the mesh, from {min:?} to {max:?}, lies outside the bounds");
    }
    let cause = match mode {
        Mode::Solid => {
            "no voxel centre is inside the mesh, which may be open, flat or thinner than a voxel; \
             try --mode filled, or a finer grid"
        }
        Mode::Thin => {
            "no triangle is within the bounds, or all are too small to reach the middle of a voxel; \
             try --mode conservative"
        }
        Mode::Conservative | Mode::Filled => "no triangle is within the bounds",
    };
    cause.to_owned()
}

/// Whether the solid, spread under half the mesh's area, is clearly less than a voxel thick.
fn is_mostly_thin(mesh: &Mesh, voxels: &Voxels) -> bool {
    // Below this many voxel faces even a cube would count as thin.
    const LEAST_AREA: f64 = 100.0;
    let size = voxels.grid().voxel_size();
    let is_thin = |area: f64| area > LEAST_AREA && (voxels.count() as f64) < 0.75 * area / 2.0;

    // Few meshes have twice the area of their box, so most need not be measured.
    let extent = (DVec3::from(mesh.bounds()[1]) - DVec3::from(mesh.bounds()[0])) / size;
    let area = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|corner| DVec3::from(mesh.vertices()[corner as usize]));
        ((b - a) / size).cross((c - a) / size).length() / 2.0
    };
    is_thin(4.0 * extent.dot(DVec3::new(extent.y, extent.z, extent.x)))
        && is_thin(mesh.triangles().iter().map(area).sum())
}
