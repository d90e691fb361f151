//! Random points and directions that are the same on every machine.

use glam::DVec3;

use super::space::area_vector;

/// SplitMix64. A crate's sequence might change with its version, and with it the voxels.
pub(super) struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed.wrapping_mul(0xd134_2543_de82_ef95))
    }

    /// From 0 up to, but without, 1.
    pub fn share(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed >> 11) as f64 / (1u64 << 53) as f64
    }

    /// On the side that a unit normal points to, as light leaves a matt surface.
    pub fn direction(&mut self, normal: DVec3) -> DVec3 {
        loop {
            let point = DVec3::new(self.share(), self.share(), self.share()) * 2.0 - 1.0;
            if (0.01..1.0).contains(&point.length_squared()) {
                return (normal + 0.999 * point.normalize()).normalize();
            }
        }
    }

    /// Evenly spread over some triangles.
    pub fn point_on<I: Iterator<Item = [DVec3; 3]>>(&mut self, triangles: impl Fn() -> I) -> DVec3 {
        let area = |corners| area_vector(corners).length();
        let mut left = self.share() * triangles().map(area).sum::<f64>();
        let reaches = |&corners: &[DVec3; 3]| {
            left -= area(corners);
            left <= 0.0
        };
        let [a, b, c] =
            triangles().find(reaches).or_else(|| triangles().next()).unwrap_or_default();
        let (out, across) = (self.share().sqrt(), self.share());
        a + (b + (c - b) * across - a) * out
    }
}
