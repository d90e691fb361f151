//! The pass over the triangles on Vulkan: a thread for each.

use rayon::prelude::*;

use super::{Binned, Passes, Push, batch_capacity};
use crate::base::error::Result;
use crate::vulkan::{Buffer, Launch, Recorder};

/// Files the records of tiny triangles, and the indices of the others, under their towers.
pub(super) fn run<P: Passes>(recorder: &mut Recorder, passes: &P) -> Result<Vec<Binned>> {
    let mesh = passes.mesh();
    let mut binned: Vec<_> = (0..rayon::current_num_threads()).map(|_| Binned::new(mesh)).collect();
    let batch_len = (batch_capacity::<P::TinyRecord>(recorder, 1) / P::MOST_TINY_RECORDS)
        .min(batch_capacity::<[[i32; 4]; 3]>(recorder, 1))
        .min(mesh.triangles.len())
        .max(1);

    recorder.stage("upload");
    let fits = mesh.vertices.len() <= recorder.limits().buffer_words() / 4;
    let shared_vertices =
        fits.then(|| upload_quads(recorder, "vertices", &mesh.vertices)).transpose()?;
    let mut counts = recorder.buffer::<u32>("counts", 2)?;
    let mut records =
        recorder.buffer::<P::TinyRecord>("tiny records", batch_len * P::MOST_TINY_RECORDS)?;
    let mut deferred = recorder.buffer::<u32>("deferred", batch_len)?;

    for (first, batch) in (0..).step_by(batch_len).zip(mesh.triangles.chunks(batch_len)) {
        recorder.stage("upload");
        let own_vertices;
        let (vertices, indices) = match &shared_vertices {
            Some(vertices) => (vertices, upload_quads(recorder, "indices", batch)?),
            None => {
                let corners: Vec<_> = batch.iter().flat_map(|&t| mesh.corners(t)).collect();
                let in_order: Vec<_> =
                    (0..batch.len() as u32).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect();
                own_vertices = upload_quads(recorder, "vertices", &corners)?;
                (&own_vertices, upload_quads(recorder, "indices", &in_order)?)
            }
        };

        recorder.stage("rasterize");
        recorder.fill(&counts, 0)?;
        let launch = Launch::threads(batch.len()).steps(P::MOST_TINY_RECORDS * P::STEPS_PER_RECORD);
        let push = Push::new(mesh, batch.len());
        recorder.dispatch(
            passes.tiny_shader(),
            &[vertices, &indices, &counts, &records, &deferred],
            &push,
            launch,
        )?;

        recorder.stage("download");
        let lengths = recorder.download(&mut counts, 0..2)?.to_vec();
        let records = &*recorder.download(&mut records, 0..lengths[0] as usize)?;
        let deferred = &*recorder.download(&mut deferred, 0..lengths[1] as usize)?;
        let shares = binned.len();
        let file = |(share, binned): (usize, &mut Binned)| {
            let part = |len: usize| len * share / shares..len * (share + 1) / shares;
            passes.file(&records[part(records.len())], binned);
            deferred[part(deferred.len())]
                .iter()
                .for_each(|index| passes.defer(first + index, binned));
        };
        recorder.profile.time("bin", || binned.par_iter_mut().enumerate().for_each(file));
    }
    Ok(binned)
}

/// Pads each triple to four words, which a shader loads at once.
fn upload_quads<T: bytemuck::Pod + Send + Sync>(
    recorder: &mut Recorder,
    name: &'static str,
    triples: &[[T; 3]],
) -> Result<Buffer<[T; 4]>> {
    recorder.upload_with(name, triples.len(), |quads| {
        (quads.par_iter_mut().zip(triples).with_min_len(1 << 14))
            .for_each(|(quad, &[x, y, z])| *quad = [x, y, z, T::zeroed()]);
    })
}
