//! Puts a chunk's triangles on the device, in the form that the variant reads.

use rayon::prelude::*;

use super::Flavour;
use super::merge::merge_positions;
use crate::base::error::Result;
use crate::grid::lattice::SnappedMesh;
use crate::vulkan::{Buffer, Recorder};

pub(super) struct Geometry {
    pub positions: Buffer<[i32; 3]>,
    /// Three per triangle. Without them, the positions are three per triangle.
    pub indices: Option<Buffer<u32>>,
}

pub(super) fn upload(
    recorder: &mut Recorder,
    flavour: Flavour,
    mesh: &SnappedMesh,
    triangles: &[u32],
) -> Result<Geometry> {
    let corner_count = 3 * triangles.len();
    let gather = |corners: &mut [[i32; 3]]| {
        let towers = corners.as_chunks_mut().0.par_iter_mut();
        towers.zip(triangles).with_min_len(1 << 14).for_each(|(tower, &triangle)| {
            *tower = mesh.corners(mesh.triangles[triangle as usize]);
        });
    };
    recorder.stage("upload");
    if !flavour.indexed {
        let positions = recorder.upload_with("positions", corner_count, gather)?;
        return Ok(Geometry { positions, indices: None });
    }
    let (positions, indices) = recorder.profile.time("merge", || {
        let mut corners = vec![[0; 3]; corner_count];
        gather(&mut corners);
        merge_positions(&corners)
    });
    let positions = recorder.upload("positions", &positions)?;
    Ok(Geometry { positions, indices: Some(recorder.upload("indices", &indices)?) })
}
