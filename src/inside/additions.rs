//! Triangles that a repair makes, with the new vertices that they need.

use glam::DVec3;

use super::space::Space;
use crate::base::simd::three;

/// Marks a corner as an index into `points`, and not into the mesh's vertices.
const NEW: u32 = 1 << 31;

#[derive(Clone, Default)]
pub(super) struct Additions {
    pub points: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
}

impl Additions {
    pub fn add_point(&mut self, point: DVec3) -> u32 {
        self.points.push(point);
        (self.points.len() as u32 - 1) | NEW
    }

    /// The corner that `points[index]` is.
    pub fn corner(index: usize) -> u32 {
        index as u32 | NEW
    }

    #[inline]
    pub fn at(&self, space: &Space, corner: u32) -> DVec3 {
        if corner & NEW == 0 { space.at(corner) } else { self.points[(corner ^ NEW) as usize] }
    }

    #[inline]
    pub fn corners(&self, space: &Space, triangle: [u32; 3]) -> [DVec3; 3] {
        three(|corner| self.at(space, triangle[corner]))
    }

    pub fn iter(&self, space: &Space) -> impl Iterator<Item = [DVec3; 3]> {
        self.triangles.iter().map(|&triangle| self.corners(space, triangle))
    }

    /// Two triangles whose rim runs from `a` to `b`, and back from `to_b` to `to_a`.
    pub fn add_strip(&mut self, [a, b]: [u32; 2], [to_a, to_b]: [u32; 2]) {
        self.triangles.extend((a != to_a).then_some([a, b, to_a]));
        self.triangles.extend((b != to_b && to_a != to_b).then_some([b, to_b, to_a]));
    }

    /// Moves another's triangles and points here.
    pub fn take_from(&mut self, other: &mut Self) {
        self.triangles.extend(other.numbered_from(Self::corner(self.points.len())));
        self.points.append(&mut other.points);
        other.triangles.clear();
    }

    /// Orders corners in a way that does not depend on how the file numbers its vertices.
    #[inline]
    pub fn key(space: &Space, corner: u32) -> u64 {
        if corner & NEW == 0 { space.key(corner) } else { corner.into() }
    }

    pub fn turn_over(&mut self) {
        self.triangles.iter_mut().for_each(|corners| corners.swap(1, 2));
    }

    /// The triangles, with the points numbered from `first` on.
    pub fn numbered_from(&self, first: u32) -> impl Iterator<Item = [u32; 3]> {
        let number =
            move |corner: u32| if corner & NEW == 0 { corner } else { first + (corner ^ NEW) };
        self.triangles.iter().map(move |corners| corners.map(number))
    }
}
