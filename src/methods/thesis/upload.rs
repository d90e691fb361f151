//! Puts a chunk's triangles on the device, in the form that the variant reads.

use rayon::prelude::*;

use super::Flavour;
use super::merge::merge_positions;
use crate::error::Result;
use crate::grid::lattice::SnappedMesh;
use crate::vulkan::{Buffer, Job};

pub(super) struct Geometry {
    pub positions: Buffer<[i32; 3]>,
    /// Three per triangle. Without them, the positions are three per triangle.
    pub indices: Option<Buffer<u32>>,
}

pub(super) fn upload(
    job: &mut Job,
    flavour: Flavour,
    mesh: &SnappedMesh,
    triangles: &[u32],
) -> Result<Geometry> {
    let corner_count = 3 * triangles.len();
    let gather = |corners: &mut [[i32; 3]]| {
        let targets = corners.as_chunks_mut().0.par_iter_mut();
        targets.zip(triangles).with_min_len(1 << 14).for_each(|(target, &triangle)| {
            *target = mesh.corners(mesh.triangles[triangle as usize]);
        });
    };
    job.stage("upload");
    if !flavour.indexed {
        let positions = job.upload_with("positions", corner_count, gather)?;
        return Ok(Geometry { positions, indices: None });
    }
    let (positions, indices) = job.profile.time("merge", || {
        let mut corners = vec![[0; 3]; corner_count];
        gather(&mut corners);
        merge_positions(&corners)
    });
    let positions = job.upload("positions", &positions)?;
    Ok(Geometry { positions, indices: Some(job.upload("indices", &indices)?) })
}
