//! Puts the triangles on the device, once, in the form that the variant reads.

use rayon::prelude::*;

use super::Flavour;
use super::chunk::{Capacity, PORTION, Portion};
use super::merge::merge_positions;
use crate::base::error::Result;
use crate::grid::lattice::SnappedMesh;
use crate::vulkan::{Buffer, Recorder};

/// As many of the mesh's triangles as fit a buffer.
pub(super) struct Geometry {
    pub positions: Buffer<[i32; 3]>,
    /// Three per triangle. Without them, the positions are three per triangle.
    pub indices: Option<Buffer<u32>>,
    pub portions: Vec<Portion>,
}

pub(super) fn upload(
    recorder: &mut Recorder,
    flavour: Flavour,
    mesh: &SnappedMesh,
    capacity: Capacity,
) -> Result<Vec<Geometry>> {
    recorder.stage("upload");
    let most = recorder.limits().buffer_len::<[[i32; 3]; 3]>().max(1);
    let upload_run = |triangles: &[[u32; 3]]| {
        let (corner_count, mut portions) = (3 * triangles.len(), Vec::new());
        let mut gather = |corners: &mut [[i32; 3]]| {
            let pairs = corners
                .as_chunks_mut()
                .0
                .par_chunks_mut(PORTION)
                .zip(triangles.par_chunks(PORTION));
            let copy = |(number, (target, triangles)): (usize, (&mut [_], &[[u32; 3]]))| {
                // They are measured on their way, since the target may be slow to read.
                let corners = || triangles.iter().map(|&triangle| mesh.corners(triangle));
                let copied =
                    corners().zip(target).map(|(corners, target)| (corners, *target = corners).0);
                let (first, reach) = (number * PORTION, mesh.reach);
                let whole = Portion::new(copied, first, reach, capacity);
                let single = |(at, one)| Portion::new([one].into_iter(), at, reach, capacity);
                if whole.may_stay_whole(capacity) {
                    vec![whole]
                } else {
                    (first..).zip(corners()).map(single).collect()
                }
            };
            portions = pairs.enumerate().with_min_len(16).flat_map_iter(copy).collect();
        };
        if !flavour.indexed {
            let positions = recorder.upload_with("positions", corner_count, gather)?;
            return Ok(Geometry { positions, indices: None, portions });
        }
        let (positions, indices) = recorder.profile.time("merge", || {
            let mut corners = vec![[0; 3]; corner_count];
            gather(&mut corners);
            merge_positions(&corners)
        });
        let positions = recorder.upload("positions", &positions)?;
        Ok(Geometry { positions, indices: Some(recorder.upload("indices", &indices)?), portions })
    };
    mesh.triangles.chunks(most).map(upload_run).collect()
}
