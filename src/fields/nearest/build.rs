//! Halving the triangles at the median, and fitting boxes from the leaves up.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::Nodes;
use super::boxes::{Facet, OrientedBox, Real, axes_of, longest_first};
use crate::base::pages;
use crate::base::simd::three;

/// A leaf has at most this many, and over half as many.
const LEAF_TRIANGLES: usize = 8;
/// A box is fitted to the boxes this many levels below it, which is tighter than to its two children.
const LOOKED_DOWN: u32 = 2;
const LEAVES_PER_PORTION: usize = 64;
const LEAST_SHARED: usize = 1 << 10;

pub(super) fn leaves_for(count: usize) -> usize {
    count.div_ceil(LEAF_TRIANGLES).next_power_of_two()
}

/// The triangles in the order of the leaves.
pub(super) fn order(count: usize, corners: &(impl Fn(u32) -> [DVec3; 3] + Sync)) -> Vec<u32> {
    let centre = |triangle| (corners(triangle).iter().sum::<DVec3>().as_vec3(), triangle);
    let mut centres = pages::with_capacity(count);
    (0..count as u32).into_par_iter().map(centre).collect_into_vec(&mut centres);
    let leaves = leaves_for(count);
    halve(&mut centres, 0..leaves, &|leaf| (leaf * count) >> leaves.ilog2());
    centres.into_iter().map(|centre| centre.1).collect()
}

/// `start` gives a leaf's first triangle.
fn halve(
    centres: &mut [(Vec3, u32)],
    leaves: std::ops::Range<usize>,
    start: &(impl Fn(usize) -> usize + Sync),
) {
    if leaves.len() < 2 {
        return;
    }
    let sample = centres.iter().step_by(1 + centres.len() / 32).map(|centre| centre.0);
    let (low, high) =
        sample.fold((Vec3::MAX, Vec3::MIN), |(low, high), at| (low.min(at), high.max(at)));
    let middle = leaves.start.midpoint(leaves.end);
    let (half, is_shared) = (start(middle) - start(leaves.start), centres.len() > LEAST_SHARED);
    match (high - low).max_position() {
        0 => centres.select_nth_unstable_by(half, |a, b| a.0.x.total_cmp(&b.0.x)),
        1 => centres.select_nth_unstable_by(half, |a, b| a.0.y.total_cmp(&b.0.y)),
        _ => centres.select_nth_unstable_by(half, |a, b| a.0.z.total_cmp(&b.0.z)),
    };
    let (first, second) = centres.split_at_mut(half);
    let mut first = || halve(first, leaves.start..middle, start);
    let mut second = || halve(second, middle..leaves.end, start);
    if is_shared {
        rayon::join(first, second);
    } else {
        first();
        second();
    }
}

/// For points up to `reach` from the origin.
pub(super) fn nodes<T: Real>(
    order: &[u32],
    corners: &(impl Fn(u32) -> [DVec3; 3] + Sync),
    reach: f64,
) -> Nodes<T> {
    let leaves = leaves_for(order.len());
    let mut nodes = Nodes { boxes: pages::zeroed(2 * leaves), facets: pages::zeroed(order.len()) };
    let start = |leaf: usize| (leaf * order.len()) >> leaves.ilog2();
    let (mut portions, mut rest) = (Vec::new(), &mut nodes.facets[..]);
    for (first, boxes) in
        (0..).step_by(LEAVES_PER_PORTION).zip(nodes.boxes[leaves..].chunks_mut(LEAVES_PER_PORTION))
    {
        let facets;
        (facets, rest) = rest.split_at_mut(start(first + boxes.len()) - start(first));
        portions.push((first, boxes, facets));
    }
    portions.into_par_iter().for_each(|(first, boxes, facets)| {
        // A loop that only fetches lets many cache misses overlap.
        let mut triangles: Vec<_> =
            order[start(first)..][..facets.len()].iter().map(|&at| corners(at)).collect();
        for (triangle, facet) in triangles.iter_mut().zip(facets) {
            *triangle = longest_first(*triangle);
            *facet = Facet::new(*triangle);
        }
        for (leaf, place) in (first..).zip(boxes) {
            *place = around_triangles(
                &triangles[start(leaf) - start(first)..start(leaf + 1) - start(first)],
                reach,
            );
        }
    });
    for height in 1..=leaves.ilog2() {
        let (first, down) = (leaves >> height, height.min(LOOKED_DOWN));
        let (above, below) = nodes.boxes.split_at_mut(2 * first);
        let under =
            |node: usize, levels: u32| &below[(node << levels) - 2 * first..][..1 << levels];
        (above[first..].par_iter_mut().zip(first..2 * first).with_min_len(LEAST_SHARED))
            .for_each(|(place, node)| *place = around_boxes(under(node, 1), under(node, down)));
    }
    nodes
}

/// The two sides of a thin wall add up, and do not cancel.
#[inline(always)]
fn add_alike(sum: DVec3, normal: DVec3) -> DVec3 {
    sum + normal * 1f64.copysign(sum.dot(normal))
}

/// Each has its longest edge first.
fn around_triangles<T: Real>(triangles: &[[DVec3; 3]], reach: f64) -> OrientedBox<T> {
    let (mut normal, mut along) = (DVec3::ZERO, DVec3::ZERO);
    for &[a, b, c] in triangles {
        normal = add_alike(normal, (b - a).cross(c - a));
        along = if (b - a).length_squared() > along.length_squared() { b - a } else { along };
    }
    let (axes, mut ends) = (axes_of(along, normal), [DVec3::INFINITY, DVec3::NEG_INFINITY]);
    for corner in triangles.as_flattened() {
        let placed = DVec3::from(three(|at| axes[at].dot(*corner)));
        ends = [ends[0].min(placed), ends[1].max(placed)];
    }
    OrientedBox::new(axes, ends, reach)
}

fn around_boxes<T: Real>(children: &[OrientedBox<T>], within: &[OrientedBox<T>]) -> OrientedBox<T> {
    let (mut normal, mut along) = (DVec3::ZERO, children[1].middle() - children[0].middle());
    for child in children {
        let (axes, half) = (child.frame.axes(), child.half());
        normal = add_alike(normal, axes[2] * (half.x * half.y));
        // Slivers that lie side by side set the direction.
        along = if half.x * half.x > along.length_squared() { axes[0] * half.x } else { along };
    }
    let (axes, mut ends) = (axes_of(along, normal), [DVec3::INFINITY, DVec3::NEG_INFINITY]);
    for other in within {
        let (its_axes, half, middle) = (other.frame.axes(), other.half(), other.middle());
        let middle = DVec3::from(three(|at| axes[at].dot(middle)));
        let half =
            three(|at| DVec3::from(three(|its| its_axes[its].dot(axes[at]))).abs().dot(half));
        ends = [ends[0].min(middle - DVec3::from(half)), ends[1].max(middle + DVec3::from(half))];
    }
    OrientedBox::new(axes, ends, 0.0)
}
