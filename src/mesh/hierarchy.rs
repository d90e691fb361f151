//! A bounding-volume hierarchy over triangles, which comes out the same on every machine.

use glam::DVec3;
use rayon::prelude::*;

use super::bounds::Bounds;

const LEAF_TRIANGLES: usize = 4;

/// A balanced tree over `order`. A node over n leaves is followed by the 2·(n/2) - 1 nodes of its
/// first half, and then by those of its second.
pub(crate) struct Hierarchy<'a> {
    triangles: &'a [[DVec3; 3]],
    order: Vec<u32>,
    nodes: Vec<Bounds>,
}

/// A node, and the leaves under it.
#[derive(Clone, Copy)]
pub(crate) struct Branch {
    node: usize,
    first_leaf: usize,
    leaves: usize,
}

impl Branch {
    /// `None` for a leaf.
    #[inline(always)]
    pub fn halves(self) -> Option<[Self; 2]> {
        let (Self { node, first_leaf, leaves }, half) = (self, self.leaves / 2);
        (half > 0).then_some([
            Self { node: node + 1, first_leaf, leaves: half },
            Self { node: node + 2 * half, first_leaf: first_leaf + half, leaves: leaves - half },
        ])
    }
}

impl<'a> Hierarchy<'a> {
    /// `None` if there is no triangle.
    pub fn of(triangles: &'a [[DVec3; 3]]) -> Option<Self> {
        (!triangles.is_empty()).then(|| Self::build(triangles))
    }

    fn build(triangles: &'a [[DVec3; 3]]) -> Self {
        let (mut tree, count) =
            (Self { triangles, order: Vec::new(), nodes: Vec::new() }, triangles.len());
        let centre = |triangle| {
            (tree.corners(triangle).iter().sum::<DVec3>().as_vec3().to_array(), triangle)
        };
        let mut centres: Vec<_> = (0..count as u32).into_par_iter().map(centre).collect();
        let mut nodes = vec![Bounds::default(); 2 * count.div_ceil(LEAF_TRIANGLES) - 1];
        tree.split(&mut centres, &mut nodes);
        (tree.order, tree.nodes) = (centres.iter().map(|entry| entry.1).collect(), nodes);
        tree
    }

    #[inline(always)]
    pub fn corners(&self, triangle: u32) -> [DVec3; 3] {
        self.triangles[triangle as usize]
    }

    pub fn root(&self) -> Branch {
        Branch { node: 0, first_leaf: 0, leaves: self.order.len().div_ceil(LEAF_TRIANGLES) }
    }

    #[inline(always)]
    pub fn bounds_of(&self, branch: Branch) -> &Bounds {
        &self.nodes[branch.node]
    }

    #[inline(always)]
    pub fn triangles_in(&self, leaf: Branch) -> &[u32] {
        let start = leaf.first_leaf * LEAF_TRIANGLES;
        &self.order[start..self.order.len().min(start + LEAF_TRIANGLES)]
    }

    fn split(&self, centres: &mut [([f32; 3], u32)], nodes: &mut [Bounds]) {
        let half = centres.len().div_ceil(LEAF_TRIANGLES) / 2;
        if half == 0 {
            nodes[0] = centres
                .iter()
                .flat_map(|entry| self.corners(entry.1))
                .fold(Bounds::default(), Bounds::with);
            return;
        }
        let spread = centres.iter().map(|entry| DVec3::from(entry.0.map(f64::from)));
        let Bounds { low, high } =
            spread.step_by(1 + centres.len() / 64).fold(Bounds::default(), Bounds::with);
        let axis = (high - low).max_position();
        let by_place = |a: &([f32; 3], u32), b: &([f32; 3], u32)| {
            a.0[axis].total_cmp(&b.0[axis]).then(a.1.cmp(&b.1))
        };
        centres.select_nth_unstable_by(half * LEAF_TRIANGLES, by_place);

        let (first, second) = centres.split_at_mut(half * LEAF_TRIANGLES);
        let (first_nodes, second_nodes) = nodes[1..].split_at_mut(2 * half - 1);
        rayon::join(|| self.split(first, first_nodes), || self.split(second, second_nodes));
        nodes[0] = nodes[1].union(nodes[2 * half]);
    }
}
