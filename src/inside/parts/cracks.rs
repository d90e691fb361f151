//! Joining open vertices that lie close together. Otherwise each patch would close on itself.

use foldhash::HashMap;
use glam::{DVec3, IVec3};
use rayon::prelude::*;

use crate::inside::holes::Rim;
use crate::inside::space::Space;

/// The widths tried, as shares of the mesh's size. A crack closes at the first that spans it, and
/// its vertices then take no part in the later rounds.
const WIDTHS: [f64; 4] = [1e-5, 3e-4, 3e-3, 3e-2];
/// Wider gaps are taken for cracks only while the mesh is mostly loose faces, and has many. Among
/// few faces such a gap is part of the shape.
const HAIRLINE: f64 = 3e-3;
const MANY_FACES: usize = 1000;
/// A crack is narrow beside the edges along it, while a small hole is not.
const WIDTH_PER_EDGE_LENGTH: f64 = 0.25;
/// Keeps the search linear where very many vertices share a cell.
const MOST_CANDIDATES_PER_CELL: usize = 64;

/// Whether most of the faces' edges are open.
pub(super) fn is_mostly_loose(open_edges: usize, faces: usize) -> bool {
    2 * open_edges > 3 * faces
}

/// Pairs of a vertex and the one that it is joined to. `size` is that of the mesh.
pub(super) fn join_nearby(
    space: &Space,
    open: &[[u32; 2]],
    faces: usize,
    size: f64,
) -> Vec<[u32; 2]> {
    let Rim { vertices, points, edges: mut open } =
        Rim::new(open, |vertex| space.at(vertex), |vertex| space.key(vertex));
    let mut leaders: Vec<_> = (0..vertices.len() as u32).collect();
    let mut narrower = 0.0;
    for width in WIDTHS {
        let is_soup = faces >= MANY_FACES && is_mostly_loose(open.len(), faces);
        if open.is_empty() || (width > HAIRLINE && !is_soup) {
            break;
        }
        let mut reaches = vec![0.0f64; vertices.len()];
        for &[a, b] in &open {
            let [a, b] = [a as usize, b as usize];
            let reach = (WIDTH_PER_EDGE_LENGTH * points[a].distance(points[b])).min(width * size);
            (reaches[a], reaches[b]) = (reaches[a].max(reach), reaches[b].max(reach));
        }
        let widest = reaches.iter().fold(0.0, |widest, reach| reach.max(widest));
        let mut found = Leaders {
            cell_side: (32.0 * widest).min(2e-3 * size).max(4.0 * widest),
            newest: HashMap::default(),
            all: Vec::new(),
        };
        let mut joined = 0;
        for (vertex, &reach) in (0..).zip(&reaches).filter(|(_, reach)| **reach > narrower) {
            if let Some(leader) = found.nearest_or_add(vertex, points[vertex as usize], reach) {
                leaders[vertex as usize] = leader;
                joined += 1;
            }
        }
        if joined > 0 {
            open = still_open(&open, &leaders);
        }
        narrower = width * size;
    }
    // A leader comes before those that join it.
    (0..leaders.len()).for_each(|vertex| leaders[vertex] = leaders[leaders[vertex] as usize]);
    let pairs =
        vertices.iter().zip(leaders).map(|(&vertex, leader)| [vertex, vertices[leader as usize]]);
    pairs.filter(|[vertex, leader]| vertex != leader).collect()
}

/// The edges between leaders that an odd number of `edges` come to.
fn still_open(edges: &[[u32; 2]], leaders: &[u32]) -> Vec<[u32; 2]> {
    let ends = edges.iter().map(|edge| edge.map(|end| u64::from(leaders[end as usize])));
    let mut joined: Vec<_> =
        ends.filter(|[a, b]| a != b).map(|[a, b]| a.min(b) << 32 | a.max(b)).collect();
    joined.par_sort_unstable();
    let odd = joined.chunk_by(|a, b| a == b).filter(|uses| uses.len() % 2 == 1);
    odd.map(|uses| [(uses[0] >> 32) as u32, uses[0] as u32]).collect()
}

/// Vertices that others may join. One that has joined leads none, so chains cannot form.
struct Leaders {
    cell_side: f64,
    /// Each cell's last entry in `all`.
    newest: HashMap<IVec3, u32>,
    /// The vertex, its position, and the cell's entry before it.
    all: Vec<(u32, DVec3, Option<u32>)>,
}

impl Leaders {
    fn nearest_or_add(&mut self, vertex: u32, position: DVec3, reach: f64) -> Option<u32> {
        let cell = |point: DVec3| (point / self.cell_side + 0.37).as_ivec3();
        let (low, high) = (cell(position - reach), cell(position + reach));
        let mut nearest = (reach, None);
        for z in low.z..=high.z {
            for (x, y) in (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| (x, y))) {
                let entry = |index: u32| self.all[index as usize];
                let newest = self.newest.get(&IVec3::new(x, y, z)).copied().map(entry);
                let entries = std::iter::successors(newest, |later| later.2.map(entry));
                for (leader, at, _) in entries.take(MOST_CANDIDATES_PER_CELL) {
                    if at.distance(position) < nearest.0 {
                        nearest = (at.distance(position), Some(leader));
                    }
                }
            }
        }
        if nearest.1.is_none() {
            let earlier = self.newest.insert(cell(position), self.all.len() as u32);
            self.all.push((vertex, position, earlier));
        }
        nearest.1
    }
}
