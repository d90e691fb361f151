//! A mesh's positions, scaled so that its longest side is 1 and no product overflows.

use glam::DVec3;

use crate::mesh::Mesh;

pub(super) struct Space<'a> {
    mesh: &'a Mesh,
    /// Halves, since the whole extent may be beyond f64.
    half_origin: DVec3,
    half_size: f64,
}

impl<'a> Space<'a> {
    pub fn new(mesh: &'a Mesh) -> Self {
        let [low, high] = mesh.bounds().map(|corner| DVec3::from(corner) / 2.0);
        Self {
            mesh,
            half_origin: low,
            half_size: (high - low).max_element().max(f64::MIN_POSITIVE),
        }
    }

    pub fn vertex_count(&self) -> usize {
        self.mesh.vertices().len()
    }

    pub fn at(&self, vertex: u32) -> DVec3 {
        (DVec3::from(self.mesh.vertices()[vertex as usize]) / 2.0 - self.half_origin)
            / self.half_size
    }

    /// As long as twice the triangle's area.
    pub fn normal(&self, triangle: [u32; 3]) -> DVec3 {
        let [a, b, c] = triangle.map(|corner| self.at(corner));
        (b - a).cross(c - a)
    }

    /// Back to the mesh's coordinates, and within its bounds.
    pub fn restore(&self, point: DVec3) -> [f64; 3] {
        let [low, high] = self.mesh.bounds().map(DVec3::from);
        ((self.half_origin + point * self.half_size) * 2.0).clamp(low, high).into()
    }
}
