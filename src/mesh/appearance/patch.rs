//! A convex part of a triangle.

use glam::DVec3;

/// A triangle that is cut by a box and by a rectangle has 13.
const MOST_CORNERS: usize = 16;

/// Its corners are weights of the triangle's, so it can be cut in space and in a texture alike.
#[derive(Clone, Copy)]
pub(crate) struct Patch {
    corners: [DVec3; MOST_CORNERS],
    len: usize,
}

impl Patch {
    const EMPTY: Self = Self { corners: [DVec3::ZERO; MOST_CORNERS], len: 0 };

    pub fn whole() -> Self {
        let mut patch = Self::EMPTY;
        DVec3::AXES.into_iter().for_each(|corner| patch.push(corner));
        patch
    }

    pub fn point(weights: DVec3) -> Self {
        Self { corners: [weights; MOST_CORNERS], len: 1 }
    }

    fn corners(&self) -> &[DVec3] {
        &self.corners[..self.len]
    }

    fn push(&mut self, corner: DVec3) {
        if let Some(place) = self.corners.get_mut(self.len) {
            *place = corner;
            self.len += 1;
        }
    }

    /// The part where a quantity with these values at the triangle's corners is not negative.
    pub fn clipped(&self, values: DVec3) -> Option<Self> {
        let mut kept = Self::EMPTY;
        let mut from = self.corners[self.len - 1];
        for &to in self.corners() {
            let (before, after) = (from.dot(values), to.dot(values));
            if (before < 0.0 && after > 0.0) || (before > 0.0 && after < 0.0) {
                kept.push(from + (to - from) * (before / (before - after)));
            }
            if after >= 0.0 {
                kept.push(to);
            }
            from = to;
        }
        (kept.len > 0).then_some(kept)
    }

    /// The least and the most of such a quantity.
    pub fn range(&self, values: DVec3) -> [f64; 2] {
        let all = self.corners().iter().map(|corner| corner.dot(values));
        all.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], v| [low.min(v), high.max(v)])
    }

    pub fn middle(&self) -> DVec3 {
        self.corners().iter().sum::<DVec3>() / self.len as f64
    }

    /// About its middle.
    pub fn scaled(mut self, factor: f64) -> Self {
        let middle = self.middle();
        self.corners[..self.len].iter_mut().for_each(|c| *c = middle + (*c - middle) * factor);
        self
    }
}
