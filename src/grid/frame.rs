//! The move from a mesh's coordinates into a grid's, where a voxel is a unit cube.

use glam::{DMat3, DVec3};

/// It uses only operations that IEEE 754 defines to the last bit, so every machine agrees.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    origin: DVec3,
    spacing: DVec3,
    /// `None` for axes along +x, +y and +z.
    onto_axes: Option<DMat3>,
}

impl Frame {
    pub(super) fn new(origin: [f64; 3], spacing: [f64; 3], axes: Option<[[f64; 3]; 3]>) -> Self {
        let onto_axes = axes.map(|axes| DMat3::from_cols_array_2d(&axes).inverse());
        Self { origin: origin.into(), spacing: spacing.into(), onto_axes }
    }

    #[inline]
    pub fn to_voxels(self, point: [f64; 3]) -> DVec3 {
        let offset = DVec3::from(point) - self.origin;
        self.onto_axes.map_or(offset, |matrix| matrix * offset) / self.spacing
    }

    /// A box in voxels around a box of the mesh. It holds what [`to_voxels`](Self::to_voxels) gives for
    /// every point of that, since rounding keeps order. It is not finite if a corner is not.
    pub fn bounds_in_voxels(self, bounds: [[f64; 3]; 2]) -> [DVec3; 2] {
        let corners = (0..8).map(|slot: usize| {
            self.to_voxels([0, 1, 2].map(|axis| bounds[slot >> axis & 1][axis]))
        });
        corners.fold([DVec3::INFINITY, DVec3::NEG_INFINITY], |[low, high], corner| {
            match corner.is_nan() {
                true => [DVec3::NEG_INFINITY, DVec3::INFINITY],
                false => [low.min(corner), high.max(corner)],
            }
        })
    }
}

/// Exact for a vector along an axis, however long or short.
pub(super) fn length(vector: [f64; 3]) -> f64 {
    let longest = DVec3::from(vector).abs().max_element();
    if longest == 0.0 { 0.0 } else { longest * (DVec3::from(vector) / longest).length() }
}
