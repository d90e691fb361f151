//! The nearest triangles of many points at once, by a hierarchy of oriented boxes.
//!
//! Each SIMD lane has a point, and a box is opened if it is nearer to any of them than what that has found.
//! Boxes that lie flat on the surface keep this short however far away the points are. The boxes are
//! padded by more than rounding can take, so the least distance is that of a search of all triangles, and
//! depends neither on the other points nor on where the search starts.

mod boxes;
mod build;
pub(super) mod exact;
mod search;

use std::sync::Arc;

use fearless_simd::{Level, Simd};
use glam::DVec3;

pub(super) use self::boxes::longest_first;
use self::boxes::{Facet, OrientedBox, Real};
pub(super) use self::search::Points;
use crate::base::simd::{self, dispatch, three};
use crate::mesh::bounds::Bounds;

/// Up to this far from the middle, f32 is right to a thousandth of the unit.
const SINGLE_REACH: f64 = 2100.0;

/// Complete and binary: node 1 is the root, and node n has the children 2n and 2n + 1.
struct Nodes<T> {
    boxes: Vec<OrientedBox<T>>,
    /// In the order of the leaves.
    facets: Vec<Facet<T>>,
}

enum Precision {
    Single(Nodes<f32>),
    Double(Nodes<f64>),
}

macro_rules! with_nodes {
    ($precision:expr, $nodes:ident => $work:expr) => {
        match $precision {
            Precision::Single($nodes) => $work,
            Precision::Double($nodes) => $work,
        }
    };
}

pub(crate) struct Tree {
    nodes: Precision,
    /// Each facet's triangle.
    order: Vec<u32>,
    /// The boxes and facets count from here.
    middle: DVec3,
    /// More than a distance is off by.
    margin: f64,
    level: Level,
}

/// Where a search looks, and where it begins.
#[derive(Clone, Default)]
pub(crate) struct Scope {
    /// The nodes that hold all that can be found; `None` for the whole tree.
    nodes: Option<Arc<[u32]>>,
    /// The leaf at which the last search ended.
    start: usize,
}

impl<T> Nodes<T> {
    #[inline(always)]
    fn leaves(&self) -> usize {
        self.boxes.len() / 2
    }

    #[inline(always)]
    fn facets_of(&self, leaf: usize) -> std::ops::Range<usize> {
        let start = |leaf: usize| (leaf * self.facets.len()) >> self.leaves().ilog2();
        start(leaf)..start(leaf + 1)
    }
}

/// How far the triangles and the points are from the middle of the latter.
fn reach(bounds: Bounds, sought: Bounds) -> f64 {
    let (all, middle) = (bounds.union(sought), sought.low.midpoint(sought.high));
    (all.high - middle).max(middle - all.low).max_element()
}

impl Tree {
    pub fn bytes(&self) -> u64 {
        let nodes = with_nodes!(&self.nodes, it => size_of_val(&it.boxes[..]) + size_of_val(&it.facets[..]));
        (nodes + size_of_val(&self.order[..])) as u64
    }

    /// What [`new`](Self::new) would take.
    pub fn bytes_for(count: usize, [bounds, sought]: [Bounds; 2]) -> u64 {
        let single = count * size_of::<Facet<f32>>()
            + 2 * build::leaves_for(count) * size_of::<OrientedBox<f32>>();
        (4 * count + single * if reach(bounds, sought) <= SINGLE_REACH { 1 } else { 2 }) as u64
    }

    /// Of `count` triangles, which is not 0 and lie within `bounds`, for points within `sought`. The unit
    /// should be a voxel.
    pub fn new(
        count: usize,
        corners: impl Fn(u32) -> [DVec3; 3] + Sync,
        [bounds, sought]: [Bounds; 2],
    ) -> Self {
        let middle = sought.low.midpoint(sought.high);
        // Products of larger numbers would overflow.
        let limit = DVec3::splat(1e60);
        let corners = |triangle| {
            let given = corners(triangle);
            three(|corner| (given[corner] - middle).clamp(-limit, limit))
        };
        let (order, far) = (build::order(count, &corners), reach(bounds, sought));
        let (nodes, margin) = match far <= SINGLE_REACH {
            true => (Precision::Single(build::nodes(&order, &corners, far)), f32::SLACK * far),
            false => {
                let nodes = build::nodes(&order, &corners, reach(sought, sought));
                (Precision::Double(nodes), f64::SLACK * far.min(1e12))
            }
        };
        Self { nodes, order, middle, margin, level: simd::level() }
    }

    /// The part of a scope that can be within `reach` of the points of a ball. It saves each search there
    /// the upper levels, and pays if the reach is short.
    pub fn narrow(&self, scope: &Scope, (centre, radius): (DVec3, f64), reach: f64) -> Scope {
        let (centre, reach) = (centre - self.middle, radius + reach + self.margin);
        let (mut pending, mut kept) = (Vec::with_capacity(64), Vec::with_capacity(64));
        pending.extend(scope.nodes.as_deref().unwrap_or(&[1]));
        with_nodes!(&self.nodes, nodes => while let Some(node) = pending.pop() {
            let frame = nodes.boxes[node as usize].widened();
            match (frame.is_within(centre, reach), node < nodes.leaves() as u32 && frame.half().element_sum() > 1.5 * radius) {
                (true, true) => pending.extend([2 * node, 2 * node + 1]),
                (true, false) => kept.push(node),
                (false, _) => {}
            }
        });
        Scope { nodes: Some(kept.into()), ..*scope }
    }

    /// Lowers each point's squared distance to that of the nearest triangle. Points that have 0 cost
    /// nothing.
    #[inline(always)]
    pub fn lower(
        &self,
        simd: impl Simd,
        points: &Points,
        squares: &mut [f64; 64],
        scope: &mut Scope,
    ) {
        with_nodes!(&self.nodes, nodes => search::lower(simd, nodes, points, self.middle, squares, scope));
    }

    /// Lists the numbers of the first `count` points, each with the few triangles that may be nearest to it
    /// in exact arithmetic. Returns as bits the points that are not surely within `reach` of one.
    pub fn candidates(
        &self,
        (points, count): (&Points, usize),
        (scope, reach): (&mut Scope, f64),
        found: &mut Vec<(u8, u32)>,
    ) -> u64 {
        found.clear();
        let far = with_nodes!(&self.nodes, nodes => dispatch!(self.level, simd => {
            search::candidates(simd, nodes, (points, count), (self.middle, self.margin, reach), scope, found)
        }));
        found.iter_mut().for_each(|(_, facet)| *facet = self.order[*facet as usize]);
        far
    }

    /// Hands over the triangles that may come within `margin` of a triangle, and some more. Returns
    /// how many boxes that took.
    pub fn near(&self, corners: [DVec3; 3], margin: f64, take: impl FnMut(u32)) -> u64 {
        let corners = corners.map(|corner| corner - self.middle);
        self.visit(|frame| frame.may_meet(corners, margin), take)
    }

    /// The same for those that an endless line may pass through.
    pub fn along(&self, point: DVec3, direction: DVec3, take: impl FnMut(u32)) -> u64 {
        self.visit(|frame| frame.meets_line(point - self.middle, direction), take)
    }

    fn visit(
        &self,
        is_wanted: impl Fn(&OrientedBox<f64>) -> bool,
        mut take: impl FnMut(u32),
    ) -> u64 {
        with_nodes!(&self.nodes, nodes => {
            let (mut node, mut boxes) = (1, 0);
            loop {
                boxes += 1;
                if is_wanted(&nodes.boxes[node].widened()) {
                    if node < nodes.leaves() {
                        node *= 2;
                        continue;
                    }
                    self.order[nodes.facets_of(node - nodes.leaves())].iter().copied().for_each(&mut take);
                }
                node = (node >> node.trailing_ones()) + 1;
                if node == 1 {
                    return boxes;
                }
            }
        })
    }

    /// From now on no search for distances finds these triangles.
    pub fn remove(&mut self, is_removed: impl Fn(u32) -> bool) {
        with_nodes!(&mut self.nodes, nodes => {
            for node in (1..nodes.boxes.len()).rev() {
                let is_void = match node.checked_sub(nodes.leaves()) {
                    None => nodes.boxes[2 * node..][..2].iter().all(OrientedBox::is_void),
                    Some(leaf) => {
                        let facets = nodes.facets_of(leaf);
                        let removed = facets.clone().filter(|&facet| is_removed(self.order[facet]));
                        removed.map(|facet| nodes.facets[facet].remove()).count() == facets.len()
                    }
                };
                if is_void {
                    nodes.boxes[node].make_void();
                }
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::exact::nearest_to_origin;
    use super::*;

    #[test]
    fn any_soup_has_the_distances_of_a_search_of_all() {
        for seed in 0..60 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let (count, size) = (rng.usize(1..400), [30.0, 2000.0, 60_000.0][seed as usize % 3]);
            let mut vector = || DVec3::new(rng.f64(), rng.f64(), rng.f64()) * 2.0 - 1.0;
            let triangle = |number: usize| {
                let [a, to_b, to_c] =
                    [vector() * size, vector() * size / 20.0, vector() * size / 20.0];
                [
                    a,
                    a + to_b,
                    a + [to_c, to_b * 0.3, to_b * 2.0 + to_c * 1e-5, DVec3::ZERO][number % 4],
                ]
            };
            let soup: Vec<_> = (0..count).map(triangle).collect();
            let all = Bounds { low: DVec3::splat(-size), high: DVec3::splat(size) };
            let tree = Tree::new(count, |at| soup[at as usize], [all.grown(size / 25.0), all]);
            let places: [_; 64] = std::array::from_fn(|at| match at % 2 {
                0 => vector() * size,
                _ => soup[at % count][at % 3] + vector(),
            });
            let points = [0, 1, 2].map(|axis| places.map(|place| place[axis]));
            let (mut squares, mut found) = ([f64::INFINITY; 64], Vec::new());
            dispatch!(tree.level, simd => tree.lower(simd, &points, &mut squares, &mut Scope::default()));
            tree.candidates((&points, 64), (&mut Scope::default(), f64::INFINITY), &mut found);
            for (lane, place) in (0..).zip(places) {
                let measured =
                    |at: u32| (nearest_to_origin(soup[at as usize].map(|c| c - place)).0, at);
                let best =
                    (0..count as u32).map(measured).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
                assert!(
                    (squares[usize::from(lane)].sqrt() - best.0.sqrt()).abs() < 2e-3,
                    "seed {seed}"
                );
                assert!(found.contains(&(lane, best.1)), "seed {seed}");
            }
        }
    }
}
