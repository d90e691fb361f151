//! Triangles' corners, a triangle to each SIMD lane.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{i32x4, i32x8, mask32x8};

use super::lattice::SnappedMesh;
use crate::base::simd::{Ints, prefetch};

/// Of a [`Batch`].
pub(crate) const LANES: usize = 8;
/// Of any CPU's own vectors.
pub(crate) const MOST_LANES: usize = 16;

/// So many triangles ahead, a pass over all sends for them. A cache line holds five.
const STREAMED: usize = 160;

/// Coordinates by corner, then by axis.
#[derive(Clone, Copy)]
pub(crate) struct Corners<V>(pub [[V; 3]; 3]);

/// Up to eight of a mesh's triangles.
pub(crate) struct Batch<S: Simd> {
    pub corners: Corners<i32x8<S>>,
    /// The lanes that hold a triangle.
    pub present: mask32x8<S>,
    pub triangles: [[u32; 3]; LANES],
}

/// Goes through a list of triangles, which lie all over the mesh's arrays, and sends for each in time.
#[derive(Default)]
pub(crate) struct Fetcher {
    /// With padding after the last.
    indices: Vec<u32>,
    len: usize,
    done: usize,
}

impl Fetcher {
    /// How far ahead the triangles are sent for, and their vertices.
    const AHEAD: [usize; 2] = [10 * LANES, 4 * LANES];

    #[inline(always)]
    pub fn start<'a>(&mut self, mesh: &SnappedMesh, lists: impl Iterator<Item = &'a [u32]>) {
        self.indices.clear();
        lists.for_each(|list| self.indices.extend_from_slice(list));
        (self.len, self.done) = (self.indices.len(), 0);
        if let Some(&last) = self.indices.last() {
            self.indices.extend([last; Self::AHEAD[0] + 2 * LANES]);
            self.indices[..Self::AHEAD[0]]
                .iter()
                .for_each(|&index| prefetch(&mesh.triangles, index));
        }
    }

    #[inline(always)]
    pub fn next<S: Simd>(&mut self, simd: S, mesh: &SnappedMesh) -> Option<Batch<S>> {
        let count = self.len.checked_sub(self.done).filter(|&count| count > 0)?;
        let (indices, all) =
            (&self.indices[self.done..][..Self::AHEAD[0] + LANES], &mesh.triangles[..]);
        let mut triangles = [[0; 3]; LANES];
        for (lane, triangle) in triangles.iter_mut().enumerate() {
            prefetch(all, indices[Self::AHEAD[0] + lane]);
            for vertex in all[indices[Self::AHEAD[1] + lane] as usize] {
                prefetch(&mesh.vertices, vertex);
            }
            *triangle = all[indices[lane] as usize];
        }
        self.done += LANES;
        let present = lane_numbers::<S, i32x8<S>>(simd).simd_lt(count as i32);
        Some(Batch { corners: Corners::gather(simd, mesh, &triangles), present, triangles })
    }
}

impl<V: Copy> Corners<V> {
    /// The first triangles of a range, and the lanes that hold one.
    #[inline(always)]
    pub fn of_range<S: Simd>(simd: S, mesh: &SnappedMesh, range: Range<u32>) -> (Self, V::Mask)
    where
        V: Ints<S>,
    {
        let rest = &mesh.triangles[range.start as usize..range.end as usize];
        let coming = range.start as usize + 3 * V::LEN;
        for line in (0..V::LEN).step_by(5) {
            prefetch(&mesh.triangles, range.start.wrapping_add((STREAMED + line) as u32));
        }
        // Neighbours share vertices and cache lines, so one corner of each brings most.
        if let Some(coming) = mesh.triangles.get(coming..coming + V::LEN) {
            coming.iter().for_each(|triangle| prefetch(&mesh.vertices, triangle[0]));
        }
        let mut padded;
        let triangles = if rest.len() >= V::LEN {
            rest
        } else {
            padded = [[0; 3]; MOST_LANES];
            padded[..rest.len()].copy_from_slice(rest);
            &padded
        };
        (Self::gather(simd, mesh, triangles), lane_numbers::<S, V>(simd).simd_lt(rest.len() as i32))
    }

    #[inline(always)]
    fn gather<S: Simd>(simd: S, mesh: &SnappedMesh, triangles: &[[u32; 3]]) -> Self
    where
        V: Ints<S>,
    {
        let coordinates = mesh.padded_coordinates();
        // Holding the indices within the vertices changes none, and costs far less than checking each.
        let last =
            (mesh.vertices.len().checked_sub(2).expect("an unused vertex comes last")) as u32;
        let (indices, mut held) = (triangles[..V::LEN].as_flattened(), [0; 3 * MOST_LANES]);
        for first in [0, V::LEN, 2 * V::LEN] {
            let indices = V::Unsigned::from_slice(simd, &indices[first..][..V::LEN]);
            indices.min(last).store_slice(&mut held[first..][..V::LEN]);
        }
        // The compiler would otherwise pick each index out of its vector, which is slower than a load.
        let held = std::hint::black_box(&held);
        let mut corners = [[V::splat(simd, 0); 3]; 3];
        for (corner, axes) in corners.iter_mut().enumerate() {
            // Whole vertices are loaded and then transposed, which beats a gather for each axis.
            let mut rows = [V::splat(simd, 0); 4];
            for (number, row) in rows.iter_mut().enumerate() {
                let mut vertices = [i32x4::splat(simd, 0); 4];
                for (place, vertex) in vertices[..V::LEN / 4].iter_mut().enumerate() {
                    let start = 3 * held[3 * (V::LEN / 4 * number + place) + corner] as usize;
                    // SAFETY: the index is at most `last`, so four coordinates follow.
                    let four = unsafe { coordinates.get_unchecked(start..start + 4) };
                    *vertex = i32x4::from_slice(simd, four);
                }
                let [a, b, c, d] = vertices;
                *row = match V::LEN {
                    4 => V::from_slice(simd, a.as_slice()),
                    8 => V::from_slice(simd, a.combine(b).as_slice()),
                    _ => V::from_slice(simd, a.combine(b).combine(c.combine(d)).as_slice()),
                };
            }
            let (xz_low, yw_low) = rows[0].deinterleave(rows[1]);
            let (xz_high, yw_high) = rows[2].deinterleave(rows[3]);
            let (x, z) = xz_low.deinterleave(xz_high);
            *axes = [x, yw_low.unzip_low(yw_high), z];
        }
        Self(corners)
    }

    /// The minimum and the maximum corner of each bounding box.
    #[inline(always)]
    pub fn bounds<S: Simd>(&self) -> [[V; 3]; 2]
    where
        V: Ints<S>,
    {
        let [a, b, c] = self.0;
        [
            [a[0].min(b[0]).min(c[0]), a[1].min(b[1]).min(c[1]), a[2].min(b[2]).min(c[2])],
            [a[0].max(b[0]).max(c[0]), a[1].max(b[1]).max(c[1]), a[2].max(b[2]).max(c[2])],
        ]
    }
}

/// 0, 1, 2 and so on.
#[inline(always)]
pub(crate) fn lane_numbers<S: Simd, V: Ints<S>>(simd: S) -> V {
    V::from_slice(simd, &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15][..V::LEN])
}

/// Rows of values from chosen lanes, packed together without a branch.
pub(crate) struct Packed<const CAPACITY: usize, const COLUMNS: usize = 1> {
    columns: [[i32; CAPACITY]; COLUMNS],
    len: usize,
}

impl<const CAPACITY: usize, const COLUMNS: usize> Packed<CAPACITY, COLUMNS> {
    pub fn new() -> Self {
        Self { columns: [[0; CAPACITY]; COLUMNS], len: 0 }
    }

    /// There must be room for all lanes.
    #[inline(always)]
    pub fn push<S: Simd, V: Ints<S>>(&mut self, values: [V; COLUMNS], chosen: V::Mask) {
        let len = self.len;
        assert!(len <= CAPACITY - V::LEN);
        for (column, values) in self.columns.iter_mut().zip(values) {
            values.compress(chosen).store_slice(&mut column[len..][..V::LEN]);
        }
        self.len = len + chosen.to_bitmask().count_ones() as usize;
    }

    /// Takes the last rows, as many as there are lanes, and tells how many it found. Other lanes hold
    /// earlier rows or zeros.
    #[inline(always)]
    pub fn pop<S: Simd, V: Ints<S>>(&mut self, simd: S) -> ([V; COLUMNS], usize) {
        let count = self.len.min(V::LEN);
        self.len -= count;
        let mut values = [V::splat(simd, 0); COLUMNS];
        for (values, column) in values.iter_mut().zip(&self.columns) {
            *values = V::from_slice(simd, &column[self.len..][..V::LEN]);
        }
        (values, count)
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn has_room_for(&self, count: usize) -> bool {
        self.len + count <= CAPACITY
    }

    /// Returns the columns and forgets them.
    #[inline(always)]
    pub fn drain(&mut self) -> [&[u32]; COLUMNS] {
        let len = std::mem::take(&mut self.len);
        self.columns.each_ref().map(|column| bytemuck::cast_slice(&column[..len]))
    }
}
