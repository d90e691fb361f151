//! The pass over the triangles on Vulkan: a thread for each.

use rayon::prelude::*;

use super::{Binned, Method, Push, batch_capacity};
use crate::error::Result;
use crate::vulkan::{Buffer, Job, Launch};

/// Files the records of tiny triangles, and the indices of the others, under their tiles.
pub(super) fn run<M: Method>(job: &mut Job, method: &M) -> Result<Vec<Binned>> {
    let mesh = method.mesh();
    let mut binned: Vec<_> = (0..rayon::current_num_threads()).map(|_| Binned::new(mesh)).collect();
    let batch_len = (batch_capacity::<M::TinyRecord>(job, 1) / M::MOST_TINY_RECORDS)
        .min(batch_capacity::<[[i32; 4]; 3]>(job, 1))
        .min(mesh.triangles.len())
        .max(1);

    job.stage("upload");
    let fits = mesh.vertices.len() <= job.limits().buffer_words() / 4;
    let shared_vertices =
        fits.then(|| upload_quads(job, "vertices", &mesh.vertices)).transpose()?;
    let mut counts = job.buffer::<u32>("counts", 2)?;
    let mut records =
        job.buffer::<M::TinyRecord>("tiny records", batch_len * M::MOST_TINY_RECORDS)?;
    let mut deferred = job.buffer::<u32>("deferred", batch_len)?;

    for (first, batch) in (0..).step_by(batch_len).zip(mesh.triangles.chunks(batch_len)) {
        job.stage("upload");
        let own_vertices;
        let (vertices, indices) = match &shared_vertices {
            Some(vertices) => (vertices, upload_quads(job, "indices", batch)?),
            None => {
                let corners: Vec<_> = batch.iter().flat_map(|&t| mesh.corners(t)).collect();
                let in_order: Vec<_> =
                    (0..batch.len() as u32).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect();
                own_vertices = upload_quads(job, "vertices", &corners)?;
                (&own_vertices, upload_quads(job, "indices", &in_order)?)
            }
        };

        job.stage("rasterize");
        job.fill(&counts, 0)?;
        let launch = Launch::threads(batch.len()).steps(M::MOST_TINY_RECORDS * M::STEPS_PER_RECORD);
        let push = Push::new(mesh, batch.len());
        job.dispatch(
            method.tiny_shader(),
            &[vertices, &indices, &counts, &records, &deferred],
            &push,
            launch,
        )?;

        job.stage("download");
        let lengths = job.download(&mut counts, 0..2)?.to_vec();
        let records = &*job.download(&mut records, 0..lengths[0] as usize)?;
        let deferred = &*job.download(&mut deferred, 0..lengths[1] as usize)?;
        let shares = binned.len();
        let file = |(share, binned): (usize, &mut Binned)| {
            let part = |len: usize| len * share / shares..len * (share + 1) / shares;
            method.file(&records[part(records.len())], binned);
            deferred[part(deferred.len())]
                .iter()
                .for_each(|index| method.defer(first + index, binned));
        };
        job.profile.time("bin", || binned.par_iter_mut().enumerate().for_each(file));
    }
    Ok(binned)
}

/// Pads each triple to four words, which a shader loads at once.
fn upload_quads<T: bytemuck::Pod + Send + Sync>(
    job: &mut Job,
    name: &'static str,
    triples: &[[T; 3]],
) -> Result<Buffer<[T; 4]>> {
    job.upload_with(name, triples.len(), |quads| {
        (quads.par_iter_mut().zip(triples).with_min_len(1 << 14))
            .for_each(|(quad, &[x, y, z])| *quad = [x, y, z, T::zeroed()]);
    })
}
