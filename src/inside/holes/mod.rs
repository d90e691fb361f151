//! Closing rims: slits are zipped, and each loop that is left is a hole.

mod film;
mod loops;

use glam::DVec3;
use rayon::prelude::*;

pub(super) use self::film::{add_film, add_flat_cap};
pub(super) use self::loops::split_into_loops;

/// Directed edges, with their vertices numbered from 0 in an order that the file has no part in.
pub(super) struct Rim {
    /// The mesh's vertex for each number.
    pub vertices: Vec<u32>,
    pub points: Vec<DVec3>,
    /// Sorted.
    pub edges: Vec<[u32; 2]>,
}

impl Rim {
    /// `key` orders the vertices, and must tell different positions apart.
    pub fn new<K: Ord + Send>(
        edges: &[[u32; 2]],
        at: impl Fn(u32) -> DVec3,
        key: impl Fn(u32) -> K + Sync,
    ) -> Self {
        let mut ends: Vec<_> = (edges.as_flattened().iter().zip(0u32..))
            .map(|(&vertex, end)| u64::from(vertex) << 32 | u64::from(end))
            .collect();
        ends.par_sort_unstable();
        let vertex_of = |ends: &[u64]| (ends[0] >> 32) as u32;
        let mut order: Vec<_> = ends
            .chunk_by(|a, b| a >> 32 == b >> 32)
            .map(|ends| (key(vertex_of(ends)), ends))
            .collect();
        order.par_sort_unstable_by(|a, b| a.0.cmp(&b.0));

        let mut numbered = vec![[0; 2]; edges.len()];
        for (number, (_, ends)) in (0..).zip(&order) {
            ends.iter().for_each(|&end| numbered.as_flattened_mut()[end as u32 as usize] = number);
        }
        numbered.par_sort_unstable_by_key(|&[from, to]| u64::from(from) << 32 | u64::from(to));
        let vertices: Vec<_> = order.iter().map(|(_, ends)| vertex_of(ends)).collect();
        Self {
            points: vertices.iter().map(|&vertex| at(vertex)).collect(),
            vertices,
            edges: numbered,
        }
    }
}
