//! What the cells are given.

use glam::DVec3;
use rayon::prelude::*;

use super::plane::ON_PLANE;
use crate::base::simd::three;
use crate::inside::space::area_vector;
use crate::mesh::bounds::Bounds;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::inside) enum Kind {
    SingleSided,
    DoubleSided,
    /// Of a closed part, and facing away from its material. Such a part seals, but is not rebuilt.
    Sound,
    /// The same, of a part that might have been put together another way. What it seals in is solid.
    Doubtful,
    /// No surface, but a good place to close a hole.
    Film,
    /// A film on a part that looks like a solid with it.
    Cap,
}

impl Kind {
    pub fn is_loose(self) -> bool {
        matches!(self, Self::SingleSided | Self::DoubleSided)
    }

    pub fn is_sound(self) -> bool {
        matches!(self, Self::Sound | Self::Doubtful)
    }

    pub fn is_surface(self) -> bool {
        self.is_loose() || self.is_sound()
    }

    /// By what share a wall here is cheaper than one elsewhere. A film wins where it is about as good.
    /// A cap loses only to real surfaces, so that a bust is closed at its rim and not at its neck.
    pub(super) fn discount(self) -> f64 {
        match self {
            Self::Film => 0.1,
            Self::Cap => 0.85,
            _ => 0.0,
        }
    }
}

#[derive(Clone, Copy)]
pub(in crate::inside) struct Triangle {
    pub corners: [DVec3; 3],
    pub kind: Kind,
    pub part: u32,
    /// Whether it is known to face away from its part's inside. Always so for a sound face.
    pub faces_out: bool,
    /// How densely rays leave it.
    pub lookouts_per_area: f64,
}

/// Scales the triangles into the unit cube, drops those without area, and starts each at its least corner.
pub(super) fn normalize(triangles: &mut Vec<Triangle>, bounds: Bounds) {
    let size = bounds.size();
    triangles.par_iter_mut().with_min_len(1 << 12).for_each(|triangle| {
        let mut corners = three(|corner| (triangle.corners[corner] - bounds.low) / size + 0.0);
        let keys = key(&corners);
        corners.rotate_left((0..3).min_by_key(|&corner| keys[corner]).unwrap_or(0));
        if !triangle.faces_out && key(&corners)[1] > key(&corners)[2] {
            corners.swap(1, 2);
        }
        *triangle = Triangle {
            corners,
            lookouts_per_area: triangle.lookouts_per_area * size * size,
            ..*triangle
        };
    });
    triangles.retain(|Triangle { corners, .. }| {
        area_vector(*corners).length() > 10.0 * ON_PLANE * Bounds::of(*corners).size()
    });
}

/// Orders triangles by their positions alone.
#[inline(always)]
fn key(corners: &[DVec3; 3]) -> [[u64; 3]; 3] {
    bytemuck::cast(*corners)
}

/// Brings triangles into an order that depends on nothing but themselves.
pub(super) fn sort(triangles: &mut [Triangle]) {
    triangles.par_sort_unstable_by_key(|triangle| {
        (
            key(&triangle.corners),
            triangle.kind,
            triangle.faces_out,
            triangle.lookouts_per_area.to_bits(),
        )
    });
}

pub(super) fn sorted_corners(
    triangles: &[Triangle],
    is_wanted: fn(Kind) -> bool,
) -> Vec<[DVec3; 3]> {
    let wanted = triangles.iter().filter(|triangle| is_wanted(triangle.kind));
    let mut corners: Vec<_> = wanted.map(|triangle| triangle.corners).collect();
    corners.par_sort_unstable_by_key(key);
    corners
}
