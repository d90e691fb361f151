//! The snapped mesh on the device.

use rayon::prelude::*;

use crate::base::error::Result;
use crate::grid::lattice::SnappedMesh;
use crate::vulkan::{Bindable, Buffer, Recorder};

/// Elements that one thread copies at a time.
const PORTION: usize = 1 << 15;

pub(super) enum Geometry {
    /// All vertices, and runs of triangles.
    Indexed(Buffer<[i32; 4]>, Vec<Buffer<[u32; 4]>>),
    /// Runs of triangles with their own corners, where the vertices would not fit one buffer.
    Corners(Vec<Buffer<[[i32; 4]; 3]>>),
}

/// Triangles that one dispatch can bind.
pub(super) struct Run<'a> {
    pub vertices: &'a dyn Bindable,
    pub indices: Option<&'a dyn Bindable>,
    pub triangles: usize,
}

impl Geometry {
    pub fn upload(recorder: &mut Recorder, mesh: &SnappedMesh) -> Result<Self> {
        let most = recorder.limits().buffer_len::<[u32; 4]>();
        if mesh.vertices.len() <= most {
            let vertices = upload(recorder, "vertices", &mesh.vertices)?;
            let runs = mesh.triangles.chunks(most).map(|run| upload(recorder, "indices", run));
            return Ok(Self::Indexed(vertices, runs.collect::<Result<_>>()?));
        }
        let gather = |run: &[[u32; 3]]| {
            recorder.upload_with("vertices", run.len(), |corners| {
                let pairs = corners.par_iter_mut().zip(run).with_min_len(PORTION);
                pairs
                    .for_each(|(corners, &triangle)| *corners = mesh.corners(triangle).map(padded));
            })
        };
        Ok(Self::Corners(
            mesh.triangles.chunks((most / 3).max(1)).map(gather).collect::<Result<_>>()?,
        ))
    }

    pub fn runs(&self) -> Vec<Run<'_>> {
        match self {
            Self::Indexed(vertices, runs) => (runs.iter())
                .map(|run| Run { vertices, indices: Some(run), triangles: run.len() })
                .collect(),
            Self::Corners(runs) => runs
                .iter()
                .map(|run| Run { vertices: run, indices: None, triangles: run.len() })
                .collect(),
        }
    }
}

/// A shader loads four words at once.
fn padded<T: bytemuck::Pod>([x, y, z]: [T; 3]) -> [T; 4] {
    [x, y, z, T::zeroed()]
}

fn upload<T: bytemuck::Pod + Send + Sync>(
    recorder: &mut Recorder,
    name: &'static str,
    elements: &[[T; 3]],
) -> Result<Buffer<[T; 4]>> {
    recorder.upload_with(name, elements.len(), |target| {
        (target.par_iter_mut().zip(elements).with_min_len(PORTION))
            .for_each(|(to, &from)| *to = padded(from));
    })
}
