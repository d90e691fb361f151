//! A mesh's positions, scaled so that its longest side is 1 and no product overflows.

use glam::DVec3;

use crate::mesh::Mesh;
use crate::mesh::merge::position_hash;

/// No plane or edge of a modelled shape is likely to be parallel or square to it.
pub(super) const OBLIQUE: DVec3 = DVec3::new(0.3179, 0.5591, 0.7657);

#[derive(Clone, Copy)]
pub(super) struct Space<'a> {
    pub mesh: &'a Mesh,
    /// Halves, since the whole extent may be beyond f64.
    half_origin: DVec3,
    half_size: f64,
    per_half_size: f64,
}

impl<'a> Space<'a> {
    pub fn new(mesh: &'a Mesh) -> Self {
        let [low, high] = mesh.bounds().map(|corner| DVec3::from(corner) / 2.0);
        let half_size = (high - low).max_element().max(f64::MIN_POSITIVE);
        Self { mesh, half_origin: low, half_size, per_half_size: 1.0 / half_size }
    }

    /// The far corner of the mesh's box. The near one is the origin.
    pub fn extent(&self) -> DVec3 {
        self.scale(self.mesh.bounds()[1])
    }

    #[inline(always)]
    pub fn scale(&self, position: [f64; 3]) -> DVec3 {
        (DVec3::from(position) * 0.5 - self.half_origin) * self.per_half_size
    }

    #[inline(always)]
    pub fn at(&self, vertex: u32) -> DVec3 {
        self.scale(self.mesh.vertices()[vertex as usize])
    }

    #[inline(always)]
    pub fn corners(&self, [a, b, c]: [u32; 3]) -> [DVec3; 3] {
        [self.at(a), self.at(b), self.at(c)]
    }

    /// Orders vertices in a way that does not depend on how the file numbers them.
    #[inline]
    pub fn key(&self, vertex: u32) -> u64 {
        position_hash(&self.mesh.vertices()[vertex as usize])
    }

    /// The same for faces, whichever corner comes first and whichever way they are wound.
    pub fn face_key(&self, corners: [u32; 3]) -> u64 {
        corners.into_iter().fold(0, |sum: u64, corner| sum.wrapping_add(self.key(corner)))
    }

    /// Back to the mesh's coordinates.
    pub fn restore(&self, point: DVec3) -> [f64; 3] {
        ((self.half_origin + point * self.half_size) * 2.0).clamp(DVec3::MIN, DVec3::MAX).into()
    }
}

/// Square to a triangle, and as long as its area.
#[inline(always)]
pub(super) fn area_vector([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a) * 0.5
}

pub(super) fn is_degenerate([a, b, c]: [u32; 3]) -> bool {
    a == b || b == c || c == a
}

pub(super) fn edges_of<T: Copy>([a, b, c]: [T; 3]) -> [[T; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}
