//! The one pass over a mesh that every job with an inside pays for.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;
use rayon::prelude::*;

use super::probe::{CELL_BITS, Probe};
use crate::base::pages;
use crate::base::simd::{self, dispatch, prefetch};
use crate::mesh::Mesh;
use crate::octree::block::set_bits;

const PORTION: usize = 1 << 14;
/// The faces around about this many vertices are sampled; in a small mesh, all.
const SAMPLE: u64 = 1 << 10;
/// A vertex's tag is a hash of its position in so many bits, and above those its cell of the probe.
const HASH_BITS: u32 = 32 - 2 * CELL_BITS;
const HASH: u32 = (1 << HASH_BITS) - 1;
const CELL_Y: u32 = ((1 << CELL_BITS) - 1) << HASH_BITS;
const CELL_X: u32 = CELL_Y << CELL_BITS;
const BATCH: usize = 64;

pub(super) struct Scan {
    tags: Vec<u32>,
    highest_sampled: u32,
    /// The faces that have a sampled vertex.
    pub sample: Vec<[u32; 3]>,
    /// The faces that span more than one cell along both x and y.
    pub spanning: Vec<[u32; 3]>,
}

impl Scan {
    /// `None` unless the mesh is closed and consistently wound.
    ///
    /// Each position is hashed to a point in a plane. There the signed areas of a closed mesh's faces
    /// add up to exactly 0, and those of any other do so with a chance of about 2⁻³¹, or 2⁻¹⁸ if there is
    /// just one tiny hole.
    pub fn of_closed(mesh: &Mesh, probe: &Probe) -> Option<Self> {
        let (level, mut tags) = (simd::level(), pages::zeroed::<u32>(mesh.vertices().len()));
        tags.par_chunks_mut(PORTION).zip(mesh.vertices().par_chunks(PORTION)).for_each(
            |(tags, positions)| {
                pages::populate(tags);
                dispatch!(level, _ => tag(positions, *probe, tags));
            },
        );
        let highest =
            (((2 * SAMPLE) << HASH_BITS) / mesh.triangles().len() as u64).min(HASH.into()) as u32;
        let portions = mesh.triangles().par_chunks(PORTION);
        let (areas, (samples, spanning)): (Vec<_>, (Vec<_>, Vec<_>)) = portions
            .map(|triangles| dispatch!(level, simd => scan(simd, triangles, &tags, highest)))
            .unzip();
        (areas.into_iter().fold(0, u32::wrapping_add) == 0).then(|| Self {
            tags,
            highest_sampled: highest,
            sample: samples.concat(),
            spanning: spanning.concat(),
        })
    }

    pub fn is_sampled(&self, vertex: u32) -> bool {
        self.tags[vertex as usize] & HASH <= self.highest_sampled
    }

    pub fn cell(&self, vertex: u32) -> u32 {
        self.tags[vertex as usize] >> HASH_BITS
    }
}

/// It uses only products of 32 bits, so that it vectorizes.
#[inline(always)]
fn tag(positions: &[[f64; 3]], probe: Probe, tags: &mut [u32]) {
    for (tag, position) in tags.iter_mut().zip(positions) {
        let term = |axis: usize, key: u64| {
            let bits = (position[axis] + 0.0).to_bits().wrapping_add(key);
            (bits & 0xffff_ffff) * (bits >> 32)
        };
        let sum = term(0, 0x243f_6a88_85a3_08d3)
            .wrapping_add(term(1, 0x1319_8a2e_0370_7345).rotate_left(21))
            .wrapping_add(term(2, 0xa409_3822_299f_31d1).rotate_left(42));
        let hash = ((sum ^ sum >> 32) as u32).wrapping_mul(0x9e37_79b1) >> (32 - HASH_BITS);
        *tag = hash | probe.cell(*position) << HASH_BITS;
    }
}

type Faces = Vec<[u32; 3]>;

/// The sum of the areas, with the sample and the faces that span.
#[inline(always)]
fn scan<S: Simd>(
    simd: S,
    triangles: &[[u32; 3]],
    tags: &[u32],
    highest: u32,
) -> (u32, (Faces, Faces)) {
    let (mut areas, mut sample, mut spanning) = (u32x16::splat(simd, 0), Vec::new(), Vec::new());
    let mut corners = [[0; BATCH]; 3];
    for batch in triangles.chunks(BATCH) {
        // A cache line holds five triangles.
        (2 * BATCH..3 * BATCH).step_by(5).for_each(|index| prefetch(batch, index as u32));
        for (index, &[a, b, c]) in batch.iter().enumerate() {
            corners[0][index % BATCH] = tags[a as usize];
            corners[1][index % BATCH] = tags[b as usize];
            corners[2][index % BATCH] = tags[c as usize];
        }
        corners.iter_mut().for_each(|tags| tags[batch.len()..].fill(0));
        let (mut sampled, mut spans) = (0, 0);
        for first in (0..BATCH).step_by(16) {
            let a = u32x16::from_slice(simd, &corners[0][first..][..16]);
            let b = u32x16::from_slice(simd, &corners[1][first..][..16]);
            let c = u32x16::from_slice(simd, &corners[2][first..][..16]);
            let across = mixed(a);
            areas += (b - a) * (mixed(c) - across) - (c - a) * (mixed(b) - across);
            sampled |=
                (a & HASH).min(b & HASH).min(c & HASH).simd_le(highest).to_bitmask() << first;
            let differing = (a ^ b) | (a ^ c);
            spans |= (differing & CELL_X).min(differing & CELL_Y).simd_gt(0).to_bitmask() << first;
        }
        sample.extend(set_bits(sampled).filter_map(|index| batch.get(index)));
        spanning.extend(set_bits(spans).map(|index| batch[index]));
    }
    (<[u32; 16]>::from(areas).into_iter().fold(0, u32::wrapping_add), (sample, spanning))
}

/// The second coordinate of a tag's point.
#[inline(always)]
fn mixed<S: Simd>(tags: u32x16<S>) -> u32x16<S> {
    let product = tags * 0x85eb_ca6b;
    product ^ product >> 16
}
