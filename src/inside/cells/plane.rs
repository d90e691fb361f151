//! Planes, and the convex pieces that they cut triangles into.

use std::ops::Range;

use glam::DVec3;

/// A piece that keeps this near a plane lies in it. The space is 1 across, so this is some tens of
/// times what rounding to f32 moves a vertex, and an eighth of a voxel at the finest grid.
pub(super) const COPLANAR: f64 = 2e-6;
/// A point this near a plane lies on it. Far above the rounding of f64, and far below all else.
pub(super) const ON_PLANE: f64 = 1e-11;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Plane {
    /// Of length 1.
    pub normal: DVec3,
    offset: f64,
}

impl Plane {
    pub fn new(normal: DVec3, through: DVec3) -> Self {
        Self { normal, offset: normal.dot(through) }
    }

    #[inline(always)]
    pub fn height(&self, point: DVec3) -> f64 {
        self.normal.dot(point) - self.offset
    }

    /// The least and the greatest height.
    #[inline(always)]
    pub fn span(&self, points: &[DVec3]) -> [f64; 2] {
        points.iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &point| {
            let height = self.height(point);
            [if height < low { height } else { low }, if height > high { height } else { high }]
        })
    }
}

/// Convex polygons, each a piece of a numbered triangle.
#[derive(Default)]
pub(super) struct Shards {
    points: Vec<DVec3>,
    /// Where each polygon's points end, and its triangle.
    list: Vec<[u32; 2]>,
}

impl Shards {
    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    #[inline(always)]
    pub fn push(&mut self, triangle: usize, polygon: &[DVec3]) {
        self.points.extend_from_slice(polygon);
        self.list.push([self.points.len() as u32, triangle as u32]);
    }

    /// Returns where they now are.
    pub fn append(&mut self, others: &Self) -> Range<usize> {
        let (start, shift) = (self.len(), self.points.len() as u32);
        self.points.extend_from_slice(&others.points);
        self.list.extend(others.list.iter().map(|&[end, triangle]| [end + shift, triangle]));
        start..self.len()
    }

    pub fn some(&self, range: Range<usize>) -> ShardList<'_> {
        let start = range.start.checked_sub(1).map_or(0, |before| self.list[before][0]);
        ShardList { points: &self.points, start, list: &self.list[range] }
    }

    pub fn all(&self) -> ShardList<'_> {
        self.some(0..self.len())
    }
}

#[derive(Clone, Copy)]
pub(super) struct ShardList<'a> {
    points: &'a [DVec3],
    /// Where the first polygon's points start.
    start: u32,
    list: &'a [[u32; 2]],
}

impl<'a> ShardList<'a> {
    pub fn len(self) -> usize {
        self.list.len()
    }

    /// A shard's triangle and corners.
    #[inline(always)]
    pub fn get(self, index: usize) -> (usize, &'a [DVec3]) {
        let start = index.checked_sub(1).map_or(self.start, |before| self.list[before][0]);
        let [end, triangle] = self.list[index];
        (triangle as usize, &self.points[start as usize..end as usize])
    }

    pub fn iter(self) -> impl Iterator<Item = (usize, &'a [DVec3])> {
        (0..self.len()).map(move |index| self.get(index))
    }

    fn points(self) -> &'a [DVec3] {
        &self.points
            [self.start as usize..self.list.last().map_or(self.start, |last| last[0]) as usize]
    }

    /// 0 if all lie behind the plane, and 1 if all in front.
    pub fn side_of(self, plane: &Plane) -> Option<usize> {
        let [low, high] = plane.span(self.points());
        (high.min(-low) <= ON_PLANE).then_some(usize::from(high > -low))
    }

    /// What lies behind the plane, in front of it, and within `thickness` of it.
    pub fn split(self, plane: &Plane, thickness: f64) -> [Shards; 3] {
        let mut sides: [Shards; 3] = Default::default();
        let lies_along = |facing: DVec3| 2.0 * facing.dot(plane.normal).abs() > facing.length();
        let mut file = |triangle: usize, polygon: &[DVec3], [low, high]: [f64; 2]| {
            let side = if high.max(-low) <= thickness { 2 } else { usize::from(high > -low) };
            // What merely stands on the plane covers none of it.
            if side < 2 || lies_along(area_vector(polygon)) {
                if sides[side].is_empty() && side < 2 {
                    sides[side].points.reserve(self.points().len());
                    sides[side].list.reserve(self.len());
                }
                sides[side].push(triangle, polygon);
            }
        };
        let mut halves = [Vec::new(), Vec::new()];
        for (triangle, polygon) in self.iter() {
            let [low, high] = plane.span(polygon);
            if high.min(-low) <= ON_PLANE || high.max(-low) <= thickness {
                file(triangle, polygon, [low, high]);
                continue;
            }
            halves.iter_mut().for_each(Vec::clear);
            let mut from = polygon[polygon.len() - 1];
            for &to in polygon {
                let (before, height) = (plane.height(from), plane.height(to));
                if before.min(height) < -ON_PLANE && before.max(height) > ON_PLANE {
                    let crossing = from + (to - from) * (before / (before - height));
                    halves.iter_mut().for_each(|half| half.push(crossing));
                }
                halves[0].extend((height <= ON_PLANE).then_some(to));
                halves[1].extend((height >= -ON_PLANE).then_some(to));
                from = to;
            }
            file(triangle, &halves[0], [low, 0.0]);
            file(triangle, &halves[1], [0.0, high]);
        }
        sides
    }
}

pub(super) fn fan(polygon: &[DVec3]) -> impl Iterator<Item = [DVec3; 3]> {
    polygon[1..].windows(2).map(|edge| [polygon[0], edge[0], edge[1]])
}

/// Square to a polygon, and as long as its area.
pub(super) fn area_vector(polygon: &[DVec3]) -> DVec3 {
    fan(polygon).map(crate::inside::space::area_vector).sum()
}
