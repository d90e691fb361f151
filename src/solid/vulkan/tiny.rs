//! The pass over the triangles: `shaders/solid/tiny.comp`.

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::batch_capacity;
use crate::error::Result;
use crate::grid::lattice::SnappedMesh;
use crate::shaders::solid::{NO_TILE, TINY, TINY_SIDE};
use crate::solid::binned::Binned;
use crate::solid::triangle::columns_under;
use crate::vulkan::{Job, Launch};

const MOST_CROSSINGS: usize = (TINY_SIDE * TINY_SIDE) as usize;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    triangles: u32,
    reach: [u32; 2],
    depth: u32,
    tiles_per_row: u32,
}

/// A tile's number, and a crossing in it.
type Found = [u32; 2];

/// Files the crossings of tiny triangles, and the indices of the others, under their tiles.
pub(super) fn rasterize_or_defer(job: &mut Job, mesh: &SnappedMesh) -> Result<Vec<Binned>> {
    let mut binned: Vec<_> = (0..rayon::current_num_threads()).map(|_| Binned::new(mesh)).collect();
    let capacity = batch_capacity::<Found>(job, MOST_CROSSINGS);
    let batch_len = (capacity / MOST_CROSSINGS).min(mesh.triangles.len()).max(1);

    job.stage("upload");
    let fits = mesh.vertices.len() <= job.limits().buffer_len::<[i32; 3]>();
    let shared_vertices = fits.then(|| job.upload("vertices", &mesh.vertices)).transpose()?;
    let mut counts = job.buffer::<u32>("counts", 2)?;
    let mut found = job.buffer::<Found>("tiny crossings", batch_len * MOST_CROSSINGS)?;
    let mut deferred = job.buffer::<u32>("deferred", batch_len)?;

    for (first, batch) in (0..).step_by(batch_len).zip(mesh.triangles.chunks(batch_len)) {
        job.stage("upload");
        let own_vertices;
        let (vertices, indices) = match &shared_vertices {
            Some(vertices) => (vertices, job.upload("indices", batch)?),
            None => {
                let corners: Vec<_> = batch.iter().flat_map(|&t| mesh.corners(t)).collect();
                let in_order: Vec<_> =
                    (0..batch.len() as u32).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect();
                own_vertices = job.upload("vertices", &corners)?;
                (&own_vertices, job.upload("indices", &in_order)?)
            }
        };

        job.stage("rasterize");
        let push = Push {
            triangles: batch.len() as u32,
            reach: [mesh.reach[0], mesh.reach[1]],
            depth: mesh.dims[2],
            tiles_per_row: binned[0].tiling.width,
        };
        job.fill(&counts, 0)?;
        let launch = Launch::threads(batch.len()).steps(2 * MOST_CROSSINGS);
        job.dispatch(&TINY, &[vertices, &indices, &counts, &found, &deferred], &push, launch)?;

        job.stage("download");
        let lengths = job.download(&mut counts, 0..2)?.to_vec();
        let found = job.download(&mut found, 0..lengths[0] as usize)?;
        let deferred = job.download(&mut deferred, 0..lengths[1] as usize)?;
        job.profile.time("bin", || file(mesh, &found, &deferred, first, &mut binned));
    }
    Ok(binned)
}

/// `deferred` counts from triangle `first`.
fn file(mesh: &SnappedMesh, found: &[Found], deferred: &[u32], first: u32, binned: &mut [Binned]) {
    let shares = binned.len();
    binned.par_iter_mut().enumerate().for_each(|(share, binned)| {
        let part = |len: usize| len * share / shares..len * (share + 1) / shares;
        for &[tile, crossing] in found[part(found.len())].iter().filter(|found| found[0] != NO_TILE)
        {
            binned.crossings.push(tile as usize, crossing);
        }
        for index in deferred[part(deferred.len())].iter().map(|index| first + index) {
            binned.defer(mesh, index, &columns_under(&mesh.corners_of(index), mesh.reach));
        }
    });
}
