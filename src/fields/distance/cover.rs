//! What the solid's voxels tell of whether faces are buried.

use glam::{DMat3, DVec3, IVec3, UVec3};

use crate::base::simd::three;
use crate::fields::nearest::longest_first;
use crate::fields::scene::Scene;
use crate::mesh::bounds::Bounds;
use crate::octree::Octree;
use crate::octree::node::{leaf_bit, leaf_within};
use crate::octree::walk::{Content, Cube};

/// In voxels: how far apart a triangle is looked at to find suspects, and to cut it by the voxels alone.
const GLANCE: f64 = 3.0;
const LOOK: f64 = 0.75;
/// A polygon wider than this is not looked up as a whole.
const WIDE: f64 = 24.0;

pub(super) struct Cover<'a> {
    solid: &'a Octree,
    to_voxels: DMat3,
    dims: [u32; 3],
}

impl<'a> Cover<'a> {
    pub fn new(solid: &'a Octree, scene: &Scene) -> Self {
        Self { solid, to_voxels: scene.steps.inverse(), dims: scene.dims }
    }

    /// Whether the solid has every voxel around a small polygon.
    pub fn hides(&self, polygon: &[DVec3]) -> bool {
        let bounds = Bounds::of(polygon.iter().map(|&corner| self.to_voxels * corner)).grown(0.5);
        let (low, high) =
            (bounds.low.as_uvec3(), bounds.high.min(DVec3::splat(1e6)).as_uvec3() + 1);
        let within = [low.into(), high.into()];
        let set_in = |cube: Cube| match cube.content {
            Content::Leaf(bits) => (bits & leaf_within(cube.origin, within)).count_ones() as usize,
            _ => cube.within(within[0], within[1]).iter().map(ExactSizeIterator::len).product(),
        };
        bounds.size() <= WIDE
            && bounds.low.min_element() >= 0.0
            && self.solid.cubes_in(within[0], within[1]).map(set_in).sum::<usize>()
                == (high - low).element_product() as usize
    }

    /// Whether it has all eight around some point of a triangle, or cannot tell.
    pub fn may_hide(&self, corners: [DVec3; 3]) -> bool {
        let bounds = Bounds::of(three(|corner| self.to_voxels * corners[corner]));
        let grid = Bounds { low: DVec3::ZERO, high: UVec3::from(self.dims).as_dvec3() };
        let mut known = Known::default();
        if !grid.grown(0.5).holds(bounds) {
            return true;
        }
        if bounds.size() <= GLANCE {
            return self.covers(corners.iter().sum::<DVec3>() / 3.0, &mut known);
        }
        let strips = Strips::new(corners, GLANCE);
        (0..strips.count)
            .any(|strip| strips.places(strip).any(|(_, point)| self.covers(point, &mut known)))
    }

    /// The convex parts of a triangle that have an unset voxel next to them; `None` if all has.
    pub fn uncovered(&self, corners: [DVec3; 3]) -> Option<Vec<Vec<DVec3>>> {
        let bounds = Bounds::of(three(|corner| self.to_voxels * corners[corner]));
        // A triangle may reach any distance past the grid, where the voxels tell nothing.
        (bounds.size() <= 4.0 * f64::from(UVec3::from(self.dims).max_element())).then_some(())?;
        let (strips, mut known, mut parts, mut is_whole) =
            (Strips::new(corners, LOOK), Known::default(), Vec::new(), true);
        for strip in 0..strips.count {
            let mut runs: Vec<[f64; 2]> = Vec::new();
            for (span, point) in strips.places(strip) {
                match runs.last_mut() {
                    _ if self.covers(point, &mut known) => is_whole = false,
                    Some(run) if run[1] == span[0] => run[1] = span[1],
                    _ => runs.push(span),
                }
            }
            parts.extend(runs.into_iter().filter_map(|run| strips.part(strip, run)));
        }
        (!is_whole).then_some(parts)
    }

    #[inline]
    fn covers(&self, point: DVec3, known: &mut Known) -> bool {
        let (first, last) =
            ((self.to_voxels * point + 1.5).as_ivec3() - 2, UVec3::from(self.dims).as_ivec3() - 1);
        first.cmpge(IVec3::NEG_ONE).all()
            && first.cmple(last).all()
            && (0..8).all(|slot| {
                let voxel = (first + IVec3::new(slot & 1, slot >> 1 & 1, slot >> 2))
                    .clamp(IVec3::ZERO, last)
                    .as_uvec3();
                let (leaf, place) = (
                    voxel >> 2u32,
                    &mut known[((voxel >> 2u32) & 1).dot(UVec3::new(1, 2, 4)) as usize],
                );
                let bits = place
                    .filter(|it| it.0 == leaf)
                    .map_or_else(|| self.solid.leaf_at(voxel.into()), |it| it.1);
                *place = Some((leaf, bits));
                bits >> leaf_bit(voxel.into()) & 1 == 1
            })
    }
}

/// The leaves that were last looked up, by whether their places are odd.
type Known = [Option<(UVec3, u64)>; 8];

/// A triangle in strips along its longest edge. x runs along that from the foot of the third corner, and y
/// towards that.
struct Strips {
    corners: [DVec3; 3],
    foot: DVec3,
    axes: [DVec3; 2],
    ends: [f64; 2],
    height: f64,
    spacing: f64,
    count: u32,
}

impl Strips {
    fn new(corners: [DVec3; 3], spacing: f64) -> Self {
        let corners @ [a, b, c] = longest_first(corners);
        let along = (b - a).normalize_or_zero();
        let foot = a + along * along.dot(c - a);
        let (axes, height) = ([along, (c - foot).normalize_or_zero()], c.distance(foot));
        let ends = [a, b].map(|end| along.dot(end - foot));
        Self { corners, foot, axes, ends, height, spacing, count: (height / spacing) as u32 + 1 }
    }

    /// The stretches of x of a strip, each with a point of the triangle in its middle.
    fn places(&self, strip: u32) -> impl Iterator<Item = ([f64; 2], DVec3)> {
        let [low, high] = [strip, strip + 1].map(|edge| f64::from(edge) / f64::from(self.count));
        let [start, end] = self.ends.map(|end| end * (1.0 - low));
        let count = ((end - start) / self.spacing) as u32 + 1;
        let at = move |place: u32| start + (end - start) * f64::from(place) / f64::from(count);
        (0..count).map(move |place| {
            let x = at(place).midpoint(at(place + 1));
            let top = high.min(1.0 - x / self.ends[usize::from(x >= 0.0)]);
            (
                [at(place), at(place + 1)],
                self.foot + self.axes[0] * x + self.axes[1] * (self.height * low.midpoint(top)),
            )
        })
    }

    fn part(&self, strip: u32, [start, end]: [f64; 2]) -> Option<Vec<DVec3>> {
        let [low, high] =
            [strip, strip + 1].map(|edge| self.height * f64::from(edge) / f64::from(self.count));
        let sides = [(0, 1.0, start), (0, -1.0, end), (1, 1.0, low), (1, -1.0, high)];
        sides.into_iter().try_fold(self.corners.to_vec(), |polygon, (axis, sign, at)| {
            polygon_beyond(&polygon, |point| sign * (self.axes[axis].dot(point - self.foot) - at))
        })
    }
}

/// The part of a convex polygon on the positive side.
pub(super) fn polygon_beyond(polygon: &[DVec3], side: impl Fn(DVec3) -> f64) -> Option<Vec<DVec3>> {
    let mut part = Vec::with_capacity(polygon.len() + 1);
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (here, there) = (side(from), side(to));
        part.extend((here >= 0.0).then_some(from));
        part.extend((here * there < 0.0).then(|| from.lerp(to, here / (here - there))));
    }
    (part.len() >= 3).then_some(part)
}
