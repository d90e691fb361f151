//! A binary space partition: planes are chosen until every triangle lies in one.

use std::ops::Range;

use glam::DVec3;

use super::plane::{COPLANAR, Plane, ShardList, Shards, area_vector};
use crate::base::error::Result;
use crate::inside::allowance::Loan;
use crate::mesh::bounds::Bounds;

/// A plane is judged on about this many shards.
const SAMPLE: usize = 24;
/// Up to this many shards, only their own planes are tried.
const FEW: usize = 12;
/// From this many on, an even split counts for more than few cuts.
const MANY: usize = 100;
/// What a plane costs that takes no shard away. These three gave the fewest cells on CAD parts.
const EXTRA_CELL: f64 = 6.0;
/// Far more than any mesh needs, and well within a thread's stack.
const MOST_DEPTH: usize = 200;
const SHARDS_PER_PORTION: usize = 128;
/// What a cell takes, here and in all later steps.
const BYTES_PER_CELL: u64 = 2200;
const CELLS_PER_BOOKING: u64 = 64;

pub(super) enum Node {
    Empty,
    /// A cell that still holds this area of surface, since the work allowed for it ran out.
    Crowded(f64),
    /// It is followed by the nodes behind the plane, and then by those in front.
    Split(Split),
}

#[derive(Clone)]
pub(super) struct Split {
    pub plane: Plane,
    /// Those of the tree's that lie in the plane.
    pub shards: Range<usize>,
}

#[derive(Default)]
pub(super) struct Tree {
    pub nodes: Vec<Node>,
    pub shards: Shards,
    /// Cells whose memory is not taken yet.
    unbooked: u64,
}

impl Tree {
    fn append(&mut self, other: Self) {
        let shift = self.shards.append(&other.shards).start;
        self.nodes.extend(other.nodes.into_iter().map(|node| match node {
            Node::Split(Split { plane, shards }) => {
                Node::Split(Split { plane, shards: shards.start + shift..shards.end + shift })
            }
            leaf => leaf,
        }));
    }
}

pub(super) struct Builder<'a> {
    /// Each triangle's plane and area.
    pub triangles: &'a [(Plane, f64)],
    pub memory: &'a Loan<'a>,
}

impl Builder<'_> {
    /// Splits by the `given` planes first, going on behind each and dropping what lies in front.
    ///
    /// Triangles that all cross each other make cubically many cells, so `work` limits how many
    /// shards may be handled in all.
    pub fn build(
        &self,
        tree: &mut Tree,
        shards: Shards,
        given: &[Plane],
        work: usize,
        depth: usize,
    ) -> Result<()> {
        if given.is_empty() {
            if shards.is_empty() {
                tree.nodes.push(Node::Empty);
                return Ok(());
            } else if work < shards.len() || depth > MOST_DEPTH {
                tree.nodes.push(Node::Crowded(
                    shards.all().iter().map(|shard| area_vector(shard.1).length()).sum(),
                ));
                return Ok(());
            }
        }
        let plane = given.first().copied().unwrap_or_else(|| self.choose(shards.all()));
        let [behind, in_front, within] = shards.all().split(&plane, COPLANAR);
        let in_front = if given.is_empty() { in_front } else { Shards::default() };
        tree.nodes.push(Node::Split(Split { plane, shards: tree.shards.append(&within) }));
        tree.unbooked += 1;
        if tree.unbooked == CELLS_PER_BOOKING {
            self.memory.take(BYTES_PER_CELL * std::mem::take(&mut tree.unbooked))?;
        }
        let (work, count) = (work.saturating_sub(shards.len()), behind.len() + in_front.len());
        drop((shards, within));

        let build = |tree: &mut Tree, side: Shards, given| {
            let share = (work as f64 * side.len() as f64 / count.max(1) as f64) as usize;
            self.build(tree, side, given, share, depth + 1)
        };
        let rest = given.get(1..).unwrap_or_default();
        if behind.len().min(in_front.len()) > SHARDS_PER_PORTION.max(self.triangles.len() / 64) {
            let mut second = Tree::default();
            let (first, other) =
                rayon::join(|| build(tree, behind, rest), || build(&mut second, in_front, &[]));
            first.and(other).map(|()| tree.append(second))
        } else {
            build(tree, behind, rest)?;
            build(tree, in_front, &[])
        }
    }

    fn choose(&self, shards: ShardList) -> Plane {
        let count = shards.len();
        let own = |index: usize| self.triangles[shards.get(index).0];
        let largest = (0..count).max_by(|&a, &b| own(a).1.total_cmp(&own(b).1)).unwrap_or(0);
        let mut best = (f64::INFINITY, own(largest).0);
        if count <= 2 {
            return best.1;
        }
        let size = count.min(SAMPLE + count / 64);
        let sample = || (0..size).map(|index| shards.get(index * count / size).1);
        // The cells to come grow faster than the shards, since each cut adds to those.
        let cost = |shards: usize| {
            shards as f64 * if count > MANY { shards as f64 } else { (shards as f64).sqrt() }
        };
        let mut consider = |plane: Plane, is_own: bool| {
            let (mut behind, mut in_front) = (0, 0);
            for [low, high] in sample().map(|polygon| plane.span(polygon)) {
                behind += usize::from(low < -COPLANAR);
                in_front += usize::from(high > COPLANAR);
            }
            let cost = cost(behind) + cost(in_front) + if is_own { 0.0 } else { EXTRA_CELL };
            if cost < best.0 && (is_own || behind.max(in_front) < size) {
                best = (cost, plane);
            }
        };
        for index in [largest, count / 3, 2 * count / 3] {
            consider(own(index).0, true);
        }
        if count > FEW {
            // Planes through an edge part slivers and fans, which those along the axes only chop up.
            for index in [count / 2, count / 4, 3 * count / 4] {
                let polygon = shards.get(index).1;
                let edges = (0..polygon.len())
                    .map(|at| (polygon[at], polygon[(at + 1) % polygon.len()] - polygon[at]));
                let longest =
                    edges.max_by(|a, b| a.1.length_squared().total_cmp(&b.1.length_squared()));
                let (start, along) = longest.unwrap_or_default();
                if let Some(normal) = along.cross(own(index).0.normal).try_normalize() {
                    consider(Plane::new(normal, start), false);
                }
            }
            let mut corners: Vec<_> = sample().map(|polygon| polygon[0]).collect();
            let extent = Bounds::of(corners.iter().copied()).extent();
            for axis in (0..3).filter(|&axis| extent[axis] > extent.max_element() / 2.0) {
                let median =
                    *corners.select_nth_unstable_by(size / 2, |a, b| a[axis].total_cmp(&b[axis])).1;
                consider(Plane::new(DVec3::AXES[axis], median), false);
            }
        }
        best.1
    }
}
