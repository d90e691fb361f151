//! Closing rims: slits are zipped, and each loop that is left is a hole.

mod film;
mod loops;

use glam::DVec3;
use rayon::prelude::*;

pub(super) use self::film::{add_film, add_flat_cap};
pub(super) use self::loops::split_into_loops;

const PORTION: usize = 1 << 13;

/// Directed edges, with their vertices numbered from 0 in an order that the file has no part in.
pub(super) struct Rim {
    /// The mesh's vertex for each number.
    pub vertices: Vec<u32>,
    pub points: Vec<DVec3>,
    /// Sorted.
    pub edges: Vec<[u32; 2]>,
}

impl Rim {
    /// `key` must tell different positions apart.
    pub fn new(
        edges: &[[u32; 2]],
        at: impl Fn(u32) -> DVec3 + Sync,
        key: impl Fn(u32) -> u64 + Sync,
    ) -> Self {
        let mut ends: Vec<_> = (edges.as_flattened().iter().zip(0u32..))
            .map(|(&vertex, end)| u64::from(vertex) << 32 | u64::from(end))
            .collect();
        ends.par_sort_unstable();
        let vertex_of = |end: u64| (end >> 32) as u32;
        let is_first =
            |&index: &usize| index == 0 || vertex_of(ends[index - 1]) != vertex_of(ends[index]);
        // Neighbours get numbers near each other, so that work along the rim stays in the cache.
        let rank = |index: usize| {
            (z_order(at(vertex_of(ends[index]))), key(vertex_of(ends[index])), index as u32)
        };
        let mut order: Vec<_> = (0..ends.len())
            .into_par_iter()
            .with_min_len(PORTION)
            .filter(is_first)
            .map(rank)
            .collect();
        order.par_sort_unstable();

        let (mut numbered, mut vertices) =
            (vec![[0; 2]; edges.len()], Vec::with_capacity(order.len()));
        for (number, &(_, _, first)) in (0..).zip(&order) {
            let vertex = vertex_of(ends[first as usize]);
            for &end in ends[first as usize..].iter().take_while(|&&end| vertex_of(end) == vertex) {
                numbered.as_flattened_mut()[end as u32 as usize] = number;
            }
            vertices.push(vertex);
        }
        numbered.par_sort_unstable_by_key(|&[from, to]| u64::from(from) << 32 | u64::from(to));
        let points = vertices.par_iter().with_min_len(PORTION).map(|&vertex| at(vertex)).collect();
        Self { vertices, points, edges: numbered }
    }
}

/// The place along a Morton curve of 1024³ cells.
fn z_order(point: DVec3) -> u32 {
    let spread = |coordinate: f64| {
        let steps = [(16, 0x0300_00ff), (8, 0x0300_f00f), (4, 0x030c_30c3), (2, 0x0924_9249)];
        steps.into_iter().fold(((coordinate * 1023.0) as u32).min(1023), |bits, (shift, mask)| {
            (bits | bits << shift) & mask
        })
    };
    spread(point.x) | spread(point.y) << 1 | spread(point.z) << 2
}
