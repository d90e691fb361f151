//! The walk through the tree.

use fearless_simd::prelude::*;
use glam::DVec3;

use super::boxes::Real;
use super::{Nodes, Scope};
use crate::base::simd::three;
use crate::octree::block::set_bits;

/// The x, y and z of 64 points. Those with nearby numbers should lie close together.
pub(crate) type Points = [[f64; 64]; 3];

#[inline(always)]
fn lanes<T: Real, S: Simd>(simd: S, numbers: &[f64], less: f64) -> T::Lanes<S> {
    let mut lanes = T::Lanes::<S>::splat(simd, T::of(0.0));
    for (lane, number) in lanes.as_mut_slice().iter_mut().zip(&numbers[..T::Lanes::<S>::LEN]) {
        *lane = T::of(number - less);
    }
    lanes
}

#[inline(always)]
pub(super) fn lower<T: Real, S: Simd>(
    simd: S,
    nodes: &Nodes<T>,
    points: &Points,
    middle: DVec3,
    squares: &mut [f64; 64],
    scope: &mut Scope,
) {
    for first in (0..64).step_by(T::Lanes::<S>::LEN) {
        let before = lanes::<T, S>(simd, &squares[first..], 0.0);
        if before.simd_gt(T::Lanes::<S>::splat(simd, T::of(0.0))).any_true() {
            let points = three(
                #[inline(always)]
                |axis| lanes::<T, S>(simd, &points[axis][first..], middle[axis]),
            );
            let after = walk::<T, S>(
                nodes,
                &points,
                before,
                scope,
                #[inline(always)]
                |_, found, best| best.min(found),
            );
            squares[first..]
                .iter_mut()
                .zip(after.as_slice())
                .for_each(|(square, &lane)| *square = lane.into());
        }
    }
}

#[inline(always)]
pub(super) fn candidates<T: Real, S: Simd>(
    simd: S,
    nodes: &Nodes<T>,
    (points, count): (&Points, usize),
    (middle, margin, reach): (DVec3, f64, f64),
    scope: &mut Scope,
    found: &mut Vec<(u8, u32)>,
) -> u64 {
    let (mut near, mut far) = (Vec::with_capacity(64), 0);
    for first in (0..count).step_by(T::Lanes::<S>::LEN) {
        let points = three(
            #[inline(always)]
            |axis| lanes::<T, S>(simd, &points[axis][first..], middle[axis]),
        );
        let open = T::Lanes::<S>::from_fn(simd, |lane| {
            T::of(if first + lane < count { reach * reach } else { 0.0 })
        });
        let bound = walk::<T, S>(
            nodes,
            &points,
            open,
            scope,
            #[inline(always)]
            |facet, squares, bound| {
                if !squares.simd_lt(bound).any_true() {
                    return bound;
                }
                near.push((facet as u32, squares));
                let beyond = squares.sqrt() + T::of(margin);
                bound.min(beyond * beyond)
            },
        );
        far |= (bound.simd_eq(open) & open.simd_gt(T::of(0.0))).to_bitmask() << first;
        for (facet, squares) in near.drain(..) {
            let lanes = set_bits(squares.simd_lt(bound).to_bitmask());
            found.extend(lanes.map(|lane| ((first + lane) as u8, facet)));
        }
    }
    far
}

/// Passes each facet that may be within the squared `bound` to `meet`, which returns a new bound.
///
/// It starts at the leaf of the last search, which is likely to give a tight bound at once. Then it takes the
/// scope's nodes, or else climbs and takes each sibling.
#[inline(always)]
fn walk<T: Real, S: Simd>(
    nodes: &Nodes<T>,
    points: &[T::Lanes<S>; 3],
    mut bound: T::Lanes<S>,
    scope: &mut Scope,
    mut meet: impl FnMut(usize, T::Lanes<S>, T::Lanes<S>) -> T::Lanes<S>,
) -> T::Lanes<S> {
    let (leaves, mut waiting, mut count) = (nodes.leaves(), [0u32; 32], 0);
    let first_leaf = leaves + scope.start;
    let (mut node, mut done, mut rest) =
        (first_leaf, 0, scope.nodes.as_deref().unwrap_or_default().iter());
    let mut climbed = if scope.nodes.is_some() { 1 } else { first_leaf };
    loop {
        if nodes.boxes[node].distance_squared::<S>(points).simd_lt(bound).any_true() {
            while node < leaves {
                let first = nodes.boxes[2 * node].distance_squared::<S>(points);
                let second = nodes.boxes[2 * node + 1].distance_squared::<S>(points);
                let [to_first, to_second] =
                    [first.simd_lt(bound).to_bitmask(), second.simd_lt(bound).to_bitmask()];
                if to_first | to_second == 0 {
                    break;
                }
                let prefer_second = second.simd_lt(first).to_bitmask() & to_second;
                let is_second = (to_first == 0)
                    | (2 * prefer_second.count_ones() > (to_first | to_second).count_ones());
                node = 2 * node + usize::from(is_second);
                waiting[count % 32] = node as u32 ^ 1;
                count += usize::from((to_first != 0) & (to_second != 0));
            }
            if node >= leaves && node != done {
                let (before, facets) = (bound, nodes.facets_of(node - leaves));
                for (number, facet) in facets.clone().zip(&nodes.facets[facets]) {
                    bound = meet(number, facet.distance_squared::<S>(points), bound);
                }
                let gained = bound.simd_lt(before).to_bitmask().count_ones() as usize;
                scope.start =
                    if 4 * gained > T::Lanes::<S>::LEN { node - leaves } else { scope.start };
            }
        }
        done = first_leaf;
        if count > 0 {
            count -= 1;
            node = waiting[count % 32] as usize;
        } else if let Some(&next) = rest.next() {
            node = next as usize;
        } else if climbed > 1 {
            (node, climbed) = (climbed ^ 1, climbed / 2);
        } else {
            return bound;
        }
    }
}
