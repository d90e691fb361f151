//! Telling, in one cheap pass, that a mesh needs no repair.

mod probe;

use foldhash::HashMap;
use rayon::prelude::*;

pub(crate) use self::probe::share_lost_to_parity;
use self::probe::{CELL_BITS, Findings, Probe, rows_between};
use super::parts::edges::first_connected;
use super::space::{Space, area_vector, edges_of};
use crate::base::pages;
use crate::base::simd::three;
use crate::mesh::Mesh;
use crate::mesh::merge::{first_at_each_position, position_hash};
use crate::octree::block::set_bits;

const TRIANGLES_PER_PORTION: usize = 1 << 14;
/// The faces around about this many vertices are searched for doubling; in a small mesh, all.
const SAMPLE: u64 = 1 << 10;
/// Scans have a few doubled faces that enclose nothing, and must not pay for a repair.
const DOUBLED_SHARE: f64 = 0.005;
/// They also have folds that are inside out, with less than this share of their volume.
const INSIDE_OUT_SHARE: f64 = 2e-5;
/// Up to this many triangles, finding every part costs no more than probing does.
const FEW_TRIANGLES: usize = 1 << 14;

/// The bits of a vertex's second number that hold its cell.
const CELL_Y: u32 = (1 << CELL_BITS) - 1;
const CELL_X: u32 = CELL_Y << CELL_BITS;

/// A mesh that needs no repair, with what the probe found in it if that was used.
pub(crate) struct Clean(Option<Findings>);

impl Clean {
    /// Like [`share_lost_to_parity`], but quicker for a large mesh.
    pub fn share_lost_to_parity(&self, mesh: &Mesh) -> f64 {
        self.0.map_or_else(|| share_lost_to_parity(mesh), Findings::share_even)
    }
}

/// Whether the mesh is closed and consistently wound, and has no part to speak of that is doubled, or
/// inside out beside the others.
///
/// Each position is hashed to a point in a plane. There the signed areas of a closed mesh's faces
/// add up to exactly 0, and those of any other do so with a chance of about 2⁻³¹, or 2⁻¹⁹ if all
/// holes are tiny. Where a surface is doubled, two faces run along an edge the same way; the lowest
/// hashes give a sample of edges.
pub(crate) fn check(mesh: &Mesh) -> Option<Clean> {
    let space = Space::new(mesh);
    let probe = Probe::new(space);
    let mut hashes = pages::zeroed::<[u32; 2]>(mesh.vertices().len());
    (hashes.par_iter_mut().zip(mesh.vertices()).with_min_len(TRIANGLES_PER_PORTION)).for_each(
        |(hash, position)| {
            let [first, second] = bytemuck::cast::<_, [u32; 2]>(position_hash(position));
            *hash = [first, second & !(CELL_X | CELL_Y) | probe.cell(*position)];
        },
    );
    let highest =
        (((2 * SAMPLE) << 32) / mesh.triangles().len() as u64).min(u32::MAX.into()) as u32;
    let scan = |triangles: &[[u32; 3]]| {
        let (mut area, mut sample, mut spanning) = (0u32, Vec::new(), Vec::new());
        for batch in triangles.chunks(64) {
            let (mut sampled, mut spans) = (0u64, 0u64);
            for corners in batch {
                let [a, b, c] = three(|corner| hashes[corners[corner] as usize]);
                let product = |p: [u32; 2], q: [u32; 2]| {
                    p[0].wrapping_sub(a[0]).wrapping_mul(q[1].wrapping_sub(a[1]))
                };
                area = area.wrapping_add(product(b, c)).wrapping_sub(product(c, b));
                sampled = 2 * sampled + u64::from(a[0].min(b[0]).min(c[0]) <= highest);
                let differing = (a[1] ^ b[1]) | (a[1] ^ c[1]);
                spans =
                    2 * spans + u64::from((differing & CELL_X != 0) & (differing & CELL_Y != 0));
            }
            sample.extend(set_bits(sampled).map(|bit| batch[batch.len() - 1 - bit]));
            spanning.extend(set_bits(spans).map(|bit| batch[batch.len() - 1 - bit]));
        }
        (area, (sample, spanning))
    };
    let (areas, (samples, spanning)): (Vec<_>, (Vec<_>, Vec<_>)) =
        mesh.triangles().par_chunks(TRIANGLES_PER_PORTION).map(scan).unzip();
    if areas.into_iter().fold(0, u32::wrapping_add) != 0 {
        return None;
    }
    let faces_one_way = || {
        if mesh.triangles().len() <= FEW_TRIANGLES {
            return parts_face_one_way(&space).then_some(Clean(None));
        }
        let spanning = spanning.concat();
        let rows =
            |corners: &[u32; 3]| rows_between(three(|corner| hashes[corners[corner] as usize][1]));
        let found = probe.run(&spanning, spanning.iter().map(rows).sum());
        let is_clean = found.positive.min(found.negative)
            <= INSIDE_OUT_SHARE * found.positive.max(found.negative)
            && found.cancelled as f64 <= DOUBLED_SHARE / 5.0 * found.crossings as f64;
        is_clean.then_some(Clean(Some(found)))
    };
    let is_single = || doubled_share(&space, &samples.concat(), &hashes, highest) <= DOUBLED_SHARE;
    match mesh.triangles().len() {
        ..=FEW_TRIANGLES => is_single().then(faces_one_way)?,
        _ => {
            let (is_single, clean) = rayon::join(is_single, faces_one_way);
            clean.filter(|_| is_single)
        }
    }
}

/// By area, of the faces at the edges that leave a vertex whose hash is at most `highest`.
fn doubled_share(space: &Space, sample: &[[u32; 3]], hashes: &[[u32; 2]], highest: u32) -> f64 {
    let mut first_areas = HashMap::with_capacity_and_hasher(sample.len(), Default::default());
    let (mut doubled, mut all) = (0.0, f64::MIN_POSITIVE);
    for &corners in sample {
        let area = area_vector(space.corners(corners)).length();
        for [from, to] in edges_of(three(|corner| hashes[corners[corner] as usize])) {
            if from[0] <= highest {
                let key = bytemuck::cast::<_, u64>(from)
                    ^ bytemuck::cast::<_, u64>(to).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                let first = first_areas.entry(key);
                first
                    .and_modify(|first| doubled += area + std::mem::take::<f64>(first))
                    .or_insert(area);
                all += area;
            }
        }
    }
    doubled / all
}

/// Whether the volumes of all sets of faces that share edges have one sign.
fn parts_face_one_way(space: &Space) -> bool {
    let first_at = first_at_each_position(space.mesh.vertices());
    let merged = |corners: &[u32; 3]| three(|corner| first_at[corners[corner] as usize]);
    let faces: Vec<_> = space.mesh.triangles().iter().map(merged).collect();
    // With their signs, and without.
    let mut volumes = vec![[0.0; 2]; faces.len()];
    for (&corners, first) in faces.iter().zip(first_connected(space, &faces)) {
        let (apex, points) = (space.at(faces[first as usize][0]), space.corners(corners));
        let (cone, sums) =
            (area_vector(points).dot(points[0] - apex), &mut volumes[first as usize]);
        *sums = [sums[0] + cone, sums[1] + cone.abs()];
    }
    let all_have = |sign: f64| volumes.iter().all(|[signed, swept]| sign * signed >= 1e-5 * swept);
    all_have(1.0) || all_have(-1.0)
}
