//! Triangulating polygons, by ear clipping where a fan would leave the outline.

use earcut::Earcut;
use glam::DVec3;

/// Ear clipping takes quadratic time or more on a tangled outline; real faces are far smaller.
pub(crate) const MAX_CORNERS: usize = 1 << 16;

/// Products of a few such lengths stay finite.
const MAX_EXTENT: f64 = 1e60;

/// Buffers that are reused from one polygon to the next.
#[derive(Default)]
pub(crate) struct Triangulator {
    corners: Vec<u32>,
    /// Relative to the first corner, so that a model far from the origin keeps its precision.
    points: Vec<DVec3>,
    earcut: Earcut<f64>,
    ears: Vec<u32>,
    /// Sides of the ears, as sorted pairs of positions in `corners`.
    chords: Vec<(u32, u32)>,
    pending: Vec<(u32, u32)>,
}

impl Triangulator {
    /// Given the fan around a polygon's first corner, replaces it if it folds over.
    ///
    /// The result has as many triangles, and the polygon's edges, each in its direction, as its
    /// boundary. So a closed mesh stays closed, however bent or tangled the polygon is.
    pub fn mend_fan(&mut self, fan: &mut [[u32; 3]], vertices: &[[f64; 3]]) {
        if self.plan(fan, vertices) {
            self.rearrange(fan);
        }
    }

    /// Whether the fan folds over. If so, [`rearrange`](Self::rearrange) is ready to replace it.
    pub fn plan(&mut self, fan: &[[u32; 3]], vertices: &[[f64; 3]]) -> bool {
        self.take_corners(fan);
        let position = |corner: u32| DVec3::from(vertices[corner as usize]);
        let hub = position(self.corners[0]);
        self.points.clear();
        self.points.extend(self.corners.iter().map(|&corner| position(corner) - hub));

        let areas = self.points[1..].windows(2).map(|edge| edge[0].cross(edge[1]));
        let normal: DVec3 = areas.clone().sum();
        let folds = areas.into_iter().any(|area| area.dot(normal) < 0.0);
        let mends = folds && self.points.iter().all(|point| point.abs().max_element() < MAX_EXTENT);
        if mends {
            self.clip_ears(normal);
        }
        mends
    }

    /// Takes the planned fan, or one of other indices for the same corners, such as texture
    /// coordinates.
    pub fn rearrange(&mut self, fan: &mut [[u32; 3]]) {
        self.take_corners(fan);
        self.fill_along_chords(fan);
    }

    #[inline]
    fn take_corners(&mut self, fan: &[[u32; 3]]) {
        self.corners.clear();
        self.corners.extend([fan[0][0], fan[0][1]]);
        self.corners.extend(fan.iter().map(|triangle| triangle[2]));
    }

    fn clip_ears(&mut self, normal: DVec3) {
        // Dropping an axis, unlike rotating, adds no rounding.
        let axis = normal.abs().max_position();
        let flat = self.points.iter().map(|point| [point[(axis + 1) % 3], point[(axis + 2) % 3]]);
        self.earcut.earcut(flat, &[], &mut self.ears);
        self.chords.clear();
        for &[a, b, c] in self.ears.as_chunks().0 {
            self.chords.extend([(a, b), (b, c), (c, a)].map(|(p, q)| (p.min(q), p.max(q))));
        }
        self.chords.sort_unstable();
    }

    /// The ears cannot be used as they are: `earcut` has its own winding, and it skips corners
    /// that lie on a straight edge, which would part the face from its neighbours. This splits the
    /// outline along the same chords, and gives the skipped corners triangles without area.
    fn fill_along_chords(&mut self, triangles: &mut [[u32; 3]]) {
        self.pending.clear();
        self.pending.push((0, self.corners.len() as u32 - 1));
        let mut filled = 0;
        while let Some((first, last)) = self.pending.pop() {
            let shorter = &self.chords[..self.chords.partition_point(|&c| c < (first, last))];
            let middle = match shorter.last() {
                Some(&(start, end)) if start == first && end > first => end,
                _ => first + 1,
            };
            triangles[filled] = [first, middle, last].map(|at| self.corners[at as usize]);
            filled += 1;
            let sides = [(middle, last), (first, middle)];
            self.pending.extend(sides.into_iter().filter(|(start, end)| end - start > 1));
        }
    }
}
