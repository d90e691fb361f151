//! Eight triangles' corners, a triangle to each SIMD lane.

use fearless_simd::prelude::*;
use fearless_simd::{i32x4, i32x8, mask32x8, u32x8};

use super::lattice::SnappedMesh;
use crate::base::simd::prefetch;

pub(crate) const LANES: usize = 8;

/// Coordinates by corner, then by axis.
#[derive(Clone, Copy)]
pub(crate) struct Corners<S: Simd>(pub [[i32x8<S>; 3]; 3]);

/// Up to eight of a mesh's triangles.
pub(crate) struct Batch<S: Simd> {
    pub corners: Corners<S>,
    /// The lanes that hold a triangle.
    pub present: mask32x8<S>,
    pub count: usize,
    pub triangles: [[u32; 3]; LANES],
}

impl<S: Simd> Batch<S> {
    /// The first eight triangles of a range.
    #[inline(always)]
    pub fn of_range(simd: S, mesh: &SnappedMesh, range: std::ops::Range<u32>) -> Self {
        let rest = &mesh.triangles[range.start as usize..range.end as usize];
        let coming = mesh.triangles.get(range.start as usize + Fetcher::AHEAD[1]..).unwrap_or(&[]);
        // Neighbours share vertices and cache lines, so one corner of each brings most.
        if let Some(coming) = coming.first_chunk::<LANES>() {
            coming.iter().for_each(|triangle| prefetch(&mesh.vertices, triangle[0]));
        }
        let padded = || std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or_default());
        Self::new(simd, mesh, rest.first_chunk().copied().unwrap_or_else(padded), rest.len())
    }

    #[inline(always)]
    pub fn new(simd: S, mesh: &SnappedMesh, triangles: [[u32; 3]; LANES], count: usize) -> Self {
        let present = lane_numbers(simd).simd_lt(count as i32);
        Self {
            corners: Corners::gather(simd, mesh, &triangles),
            present,
            count: count.min(LANES),
            triangles,
        }
    }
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
    const AHEAD: [usize; 2] = [6 * LANES, 2 * LANES];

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
        Some(Batch::new(simd, mesh, triangles, count))
    }
}

impl<S: Simd> Corners<S> {
    #[inline(always)]
    fn gather(simd: S, mesh: &SnappedMesh, triangles: &[[u32; 3]; LANES]) -> Self {
        let coordinates = mesh.padded_coordinates();
        // Holding the indices within the vertices changes none, and costs far less than checking each.
        let last =
            (mesh.vertices.len().checked_sub(2).expect("an unused vertex comes last")) as u32;
        let mut held = [0; 3 * LANES];
        for (held, indices) in held.chunks_mut(LANES).zip(triangles.as_flattened().chunks(LANES)) {
            u32x8::from_slice(simd, indices).min(last).store_slice(held);
        }
        // The compiler would otherwise pick each index out of its vector, which is slower than a load.
        let held = std::hint::black_box(&held);
        let mut corners = [[i32x8::splat(simd, 0); 3]; 3];
        for (corner, axes) in corners.iter_mut().enumerate() {
            // Whole vertices are loaded and then transposed, which beats a gather for each axis.
            let mut rows = [i32x8::splat(simd, 0); 4];
            for (pair, row) in rows.iter_mut().enumerate() {
                let [first, second] = [2 * pair, 2 * pair + 1].map(|lane| {
                    let start = 3 * held[3 * lane + corner] as usize;
                    // SAFETY: the index is at most `last`, so four coordinates follow.
                    unsafe { coordinates.get_unchecked(start..start + 4) }
                });
                *row = i32x4::from_slice(simd, first).combine(i32x4::from_slice(simd, second));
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
    pub fn bounds(&self) -> [[i32x8<S>; 3]; 2] {
        let [a, b, c] = self.0;
        [
            [a[0].min(b[0]).min(c[0]), a[1].min(b[1]).min(c[1]), a[2].min(b[2]).min(c[2])],
            [a[0].max(b[0]).max(c[0]), a[1].max(b[1]).max(c[1]), a[2].max(b[2]).max(c[2])],
        ]
    }
}

/// 0, 1, … 7.
#[inline(always)]
pub(crate) fn lane_numbers<S: Simd>(simd: S) -> i32x8<S> {
    i32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7])
}

/// Values from chosen lanes, packed together without a branch.
pub(crate) struct Packed<const CAPACITY: usize> {
    values: [u32; CAPACITY],
    len: usize,
}

impl<const CAPACITY: usize> Packed<CAPACITY> {
    pub fn new() -> Self {
        Self { values: [0; CAPACITY], len: 0 }
    }

    /// There must be room for all eight lanes.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, values: i32x8<S>, chosen: mask32x8<S>) {
        let free = bytemuck::cast_slice_mut(&mut self.values[self.len..][..LANES]);
        values.compress(chosen).store_slice(free);
        self.len += chosen.to_bitmask().count_ones() as usize;
    }

    #[inline(always)]
    pub fn has_room_for(&self, count: usize) -> bool {
        self.len + count <= CAPACITY
    }

    /// Returns the values and forgets them.
    #[inline(always)]
    pub fn drain(&mut self) -> &[u32] {
        &self.values[..std::mem::take(&mut self.len)]
    }
}
