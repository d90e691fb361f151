//! Chunks: runs of the triangles that can touch a window, bounded in number and in work.

use rayon::prelude::*;

use super::{Corners, Window};
use crate::exact::int::Int;
use crate::exact::surface::overlap::voxels_touching;
use crate::grid::boxes::VoxelBox;
use crate::grid::lattice::SnappedMesh;
use crate::vulkan::Limits;

/// Their corners take 9 MiB.
const MAX_TRIANGLES: usize = 1 << 18;

pub(crate) struct Chunk {
    /// Indices into the mesh's triangles; at least one.
    pub triangles: Vec<u32>,
    /// The estimated work of them all. Only a lone triangle can exceed that of a submission.
    pub steps: u64,
    /// That of the costliest.
    pub most_steps: u64,
}

impl Chunk {
    pub fn steps_per_triangle(&self) -> usize {
        self.steps.div_ceil(self.triangles.len() as u64) as usize
    }
}

/// For each triangle, the voxels that touch its bounding box.
pub(super) struct TriangleBoxes(Vec<VoxelBox>);

impl TriangleBoxes {
    pub fn new(mesh: &SnappedMesh) -> Self {
        let bounds = |&triangle: &[u32; 3]| {
            voxels_touching(&i64::from_near(mesh.corners(triangle)), mesh.reach)
        };
        Self(mesh.triangles.par_iter().with_min_len(1 << 14).map(bounds).collect())
    }

    /// Shares out, in order, the triangles whose boxes reach into the window.
    pub fn chunks(
        &self,
        window: &Window,
        limits: Limits,
        steps: impl Fn(&VoxelBox) -> u64,
    ) -> impl Iterator<Item = Chunk> {
        let max_triangles = limits.buffer_len::<Corners>().min(MAX_TRIANGLES);
        let voxels = window.voxels();
        let mut inside = (0..)
            .zip(self.0.iter().map(move |bounds| bounds.intersect(&voxels)))
            .filter(|(_, part)| !part.is_empty())
            .map(move |(triangle, part)| (triangle, steps(&part)))
            .peekable();

        std::iter::from_fn(move || {
            let (triangle, steps) = inside.next()?;
            let mut chunk = Chunk { triangles: vec![triangle], steps, most_steps: steps };
            while chunk.triangles.len() < max_triangles
                && let Some((triangle, steps)) =
                    inside.next_if(|(_, steps)| chunk.steps + steps <= limits.submission_steps)
            {
                chunk.triangles.push(triangle);
                chunk.steps += steps;
                chunk.most_steps = chunk.most_steps.max(steps);
            }
            Some(chunk)
        })
    }
}
