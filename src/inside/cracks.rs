//! Joining open vertices that lie close together. Otherwise each patch would close on itself.

use foldhash::HashMap;
use glam::{DVec3, IVec3};
use rayon::prelude::*;

use super::edges::{is_degenerate, surplus};
use super::space::Space;

/// The widths tried, as shares of the mesh's size. A crack closes at the first that spans it, and
/// its vertices then take no part in the later rounds.
const WIDTHS: [f64; 6] = [3e-6, 3e-5, 3e-4, 3e-3, 3e-2, 3e-1];
/// Wider gaps are taken for cracks only while the mesh is mostly loose faces.
const HAIRLINE: f64 = 3e-3;
/// A crack is narrow beside the edges along it, while a small hole is not.
const WIDTH_PER_EDGE_LENGTH: f64 = 0.25;
/// Keeps the search linear where very many vertices share a cell.
const MOST_CANDIDATES_PER_CELL: usize = 64;

/// For each vertex, the one that it is joined to, or itself.
pub(super) struct Joints {
    leaders: Vec<u32>,
    count: usize,
}

pub(super) fn join_nearby(space: &Space, mut open: Vec<[u32; 2]>, faces: usize) -> Joints {
    let mut joints = Joints { leaders: (0..space.vertex_count() as u32).collect(), count: 0 };
    let mut narrower = 0.0;
    for width in WIDTHS {
        if open.is_empty() || (width > HAIRLINE && 2 * open.len() <= 3 * faces) {
            break;
        }
        let mut reaches = vec![0.0f32; space.vertex_count()];
        for &[a, b] in &open {
            let reach =
                (WIDTH_PER_EDGE_LENGTH * space.at(a).distance(space.at(b))).min(width) as f32;
            [a, b]
                .into_iter()
                .for_each(|end| reaches[end as usize] = reach.max(reaches[end as usize]));
        }
        let mut leaders =
            Leaders { cell_side: 2.0 * width, newest: HashMap::default(), all: Vec::new() };
        for (vertex, &reach) in (0..).zip(&reaches).filter(|(_, reach)| **reach > narrower) {
            if let Some(leader) = leaders.nearest_or_add(vertex, space.at(vertex), reach.into()) {
                joints.leaders[vertex as usize] = leader;
                joints.count += 1;
            }
        }
        let ends = joints.join_ends(&open);
        let still_open = ends.chunk_by(|a, b| a.0 == b.0).filter(|uses| uses.len() % 2 == 1);
        open = still_open.map(|uses| uses[0].0).collect();
        narrower = width as f32;
    }
    joints
}

impl Joints {
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn leader(&self, mut vertex: u32) -> u32 {
        while self.leaders[vertex as usize] != vertex {
            vertex = self.leaders[vertex as usize];
        }
        vertex
    }

    /// Adds a strip from each edge of the rim to the edge between its ends' leaders, and returns
    /// what is left of the rim there.
    pub fn bridge(&self, rim: Vec<[u32; 2]>, triangles: &mut Vec<[u32; 3]>) -> Vec<[u32; 2]> {
        for &[a, b] in &rim {
            let (to_a, to_b) = (self.leader(a), self.leader(b));
            triangles
                .extend([[b, a, to_a], [b, to_a, to_b]].iter().filter(|&&t| !is_degenerate(t)));
        }
        let ends = self.join_ends(&rim);
        let ascending = |uses: &[(_, bool)]| uses.iter().filter(|edge| edge.1).count();
        (ends.chunk_by(|a, b| a.0 == b.0))
            .flat_map(|uses| surplus(uses[0].0, ascending(uses), uses.len()))
            .collect()
    }

    /// The edges between leaders, sorted: the lower and the higher end, and whether it ascends.
    fn join_ends(&self, edges: &[[u32; 2]]) -> Vec<([u32; 2], bool)> {
        let mut joined: Vec<_> = (edges.par_iter().map(|edge| edge.map(|end| self.leader(end))))
            .filter(|[a, b]| a != b)
            .map(|[a, b]| ([a.min(b), a.max(b)], a < b))
            .collect();
        joined.par_sort_unstable();
        joined
    }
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
        let cell = |point: DVec3| (point / self.cell_side).floor().as_ivec3();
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
