//! Sums over oriented triangles, from which a surface's size, facing and volume follow.

use glam::DVec3;

use super::space::area_vector;
use crate::mesh::bounds::Bounds;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Measure {
    pub faces: usize,
    pub area: f64,
    /// The sum of the faces' area vectors: 0 for a closed surface.
    pub facing: DVec3,
    /// The faces' centroids times their areas.
    moment: DVec3,
    /// Of the cones from the origin to the faces.
    volume: f64,
    pub bounds: Bounds,
}

impl Measure {
    pub fn of(triangles: impl IntoIterator<Item = [DVec3; 3]>) -> Self {
        let mut measure = Self::default();
        for corners in triangles {
            measure.add(corners);
        }
        measure
    }

    /// Returns the triangle's area.
    #[inline(always)]
    pub fn add(&mut self, corners @ [a, b, c]: [DVec3; 3]) -> f64 {
        let (facing, centroid) = (area_vector(corners), (a + b + c) * (1.0 / 3.0));
        let area = facing.length();
        self.faces += 1;
        self.area += area;
        self.facing += facing;
        self.moment += centroid * area;
        self.volume += facing.dot(centroid) * (1.0 / 3.0);
        self.bounds = self.bounds.with(a).with(b).with(c);
        area
    }

    /// Adds another surface, so many times over; a negative number turns it over.
    pub fn merge(&mut self, other: &Self, times: i8) {
        self.faces += other.faces;
        self.area += other.area;
        self.facing += other.facing * f64::from(times);
        self.moment += other.moment;
        self.volume += other.volume * f64::from(times);
        self.bounds = self.bounds.union(other.bounds);
    }

    pub fn turn_over(&mut self) {
        (self.facing, self.volume) = (-self.facing, -self.volume);
    }

    pub fn centroid(&self) -> DVec3 {
        self.moment / self.area.max(f64::MIN_POSITIVE)
    }

    /// The volume behind the surface, once its rim is fanned to the surface's centroid.
    pub fn volume(&self) -> f64 {
        self.volume - self.facing.dot(self.centroid()) / 3.0
    }

    /// Whether the volume is no more than rounding to f32 gives a flat surface.
    pub fn is_flat(&self) -> bool {
        self.volume().abs() <= 1e-7 * self.area * self.bounds.size()
    }
}

/// Drops the last digits of a sum, which depend on the order of its terms.
pub(super) fn steady(sum: f64) -> f32 {
    sum as f32
}
