//! Taking each carrier's values from the point of the mesh nearest to its centre.

use glam::{DMat3, DVec3, UVec3};
use rayon::prelude::*;

use super::normals::Normals;
use super::{Attributes, Carrier};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::grid::Grid;
use crate::mesh::Mesh;
use crate::mesh::hierarchy::Hierarchy;
use crate::octree::walk::voxels_of;

/// Fixed, since each search starts from the answer before it in its portion.
const LEAVES_PER_PORTION: usize = 256;

/// Gives blank attributes their colours, their normals, or both.
pub(crate) fn sample(
    attributes: &mut Attributes,
    mesh: &Mesh,
    grid: &Grid,
    [colors, normals]: [bool; 2],
    progress: &Progress,
) -> Result<()> {
    progress.begin("finding attributes", attributes.carriers.len() as u64);
    let in_voxels =
        |&vertex: &[f64; 3]| (DVec3::from(vertex) - DVec3::from(grid.origin())) / grid.voxel_size();
    let points: Vec<_> = mesh.vertices().par_iter().map(in_voxels).collect();
    // Distances and angles are those of the mesh, whatever the voxels' shape.
    let steps =
        DMat3::from_cols_array_2d(&grid.steps().map(|step| step.map(|c| c / grid.voxel_size())));
    let hierarchy = Hierarchy::new(&points, mesh.triangles());
    let smooth = normals.then(|| Normals::new(mesh, &points));

    let portion = |carriers: &[Carrier]| {
        progress.check()?;
        let (mut values, mut guess) = ((Vec::new(), Vec::new()), 0);
        for voxel in carriers.iter().flat_map(|carrier| voxels_of(carrier.origin, carrier.bits)) {
            let nearest = hierarchy.nearest(steps * (UVec3::from(voxel).as_dvec3() + 0.5), guess);
            guess = nearest.triangle;
            if colors {
                values.0.push(mesh.color_at(guess as usize, nearest.weights));
            }
            if let Some(smooth) = &smooth {
                let scaled = smooth.at(guess, nearest.weights) * f64::from(i16::MAX);
                values.1.push(scaled.to_array().map(|c| c.round() as i16));
            }
        }
        progress.advance(carriers.len() as u64);
        Ok(values)
    };
    let values: (Vec<_>, Vec<_>) =
        attributes.carriers.par_chunks(LEAVES_PER_PORTION).map(portion).collect::<Result<_>>()?;
    attributes.colors = colors.then(|| values.0.concat());
    attributes.normals = normals.then(|| values.1.concat());
    Ok(())
}
