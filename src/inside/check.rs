//! Telling, in one cheap pass, that a mesh needs no repair.

use rayon::prelude::*;

use super::space::Space;
use crate::mesh::Mesh;

const TRIANGLES_PER_PORTION: usize = 1 << 14;
/// The faces around about this many vertices are searched for doubling; in a small mesh, all.
const SAMPLE: u64 = 1 << 11;
/// Scans have a few doubled faces that enclose nothing, and must not pay for a repair.
const DOUBLED_SHARE: f64 = 0.005;

/// Whether the mesh is closed, consistently wound, and has no doubled part to speak of.
///
/// Each position is hashed to a point in a plane. There the signed areas of a closed mesh's faces
/// add up to exactly 0, and those of any other do so with a chance of about 2⁻³¹. Where a surface is
/// doubled, two faces run along an edge the same way; the lowest hashes give a sample of edges.
pub(super) fn looks_clean(mesh: &Mesh) -> bool {
    let mut hashes = crate::base::pages::zeroed::<[u32; 2]>(mesh.vertices().len());
    (hashes.par_iter_mut().zip(mesh.vertices()).with_min_len(TRIANGLES_PER_PORTION))
        .for_each(|(hash, position)| *hash = bytemuck::cast(position_hash(position)));
    let highest =
        (((2 * SAMPLE) << 32) / mesh.triangles().len() as u64).min(u32::MAX.into()) as u32;
    let scan = |triangles: &[[u32; 3]]| {
        let (mut area, mut sample) = (0u32, Vec::new());
        for corners in triangles {
            let [a, b, c] = [
                hashes[corners[0] as usize],
                hashes[corners[1] as usize],
                hashes[corners[2] as usize],
            ];
            let product = |p: [u32; 2], q: [u32; 2]| {
                p[0].wrapping_sub(a[0]).wrapping_mul(q[1].wrapping_sub(a[1]))
            };
            area = area.wrapping_add(product(b, c)).wrapping_sub(product(c, b));
            if a[0].min(b[0]).min(c[0]) <= highest {
                sample.push(*corners);
            }
        }
        (area, sample)
    };
    let (areas, samples): (Vec<_>, Vec<_>) =
        mesh.triangles().par_chunks(TRIANGLES_PER_PORTION).map(scan).unzip();
    if areas.into_iter().fold(0, u32::wrapping_add) != 0 {
        return false;
    }

    let space = Space::new(mesh);
    let mut edges = Vec::new();
    for &corners in samples.iter().flatten() {
        let ([a, b, c], area) =
            (corners.map(|corner| hashes[corner as usize]), space.normal(corners).length());
        let sampled = [[a, b], [b, c], [c, a]].into_iter().filter(|edge| edge[0][0] <= highest);
        edges.extend(sampled.map(|edge| (bytemuck::cast::<_, u128>(edge), area)));
    }
    edges.sort_unstable_by_key(|edge| edge.0);
    let doubled = edges.chunk_by(|a, b| a.0 == b.0).filter(|uses| uses.len() > 1).flatten();
    doubled.map(|edge| edge.1).sum::<f64>()
        <= DOUBLED_SHARE * edges.iter().map(|edge| edge.1).sum::<f64>()
}

/// Equal for equal positions, also for 0.0 and -0.0.
#[inline]
pub(super) fn position_hash(position: &[f64; 3]) -> u64 {
    // The folded product spreads the few high bits in which round numbers differ.
    let fold = |value: u64| {
        let product = u128::from(value) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    };
    fold(position.iter().fold(0x243f_6a88_85a3_08d3, |hash, c| fold(hash ^ (c + 0.0).to_bits())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_repaired_soup_is_closed() {
        let mut repaired = 0;
        for seed in 0..300 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let scale = [1.0, 1e-300, 4e307][seed as usize % 3];
            let mut coordinate =
                || (f64::from(rng.i8(-2..3)) + rng.choice([0.0, 0.0, 1e-6, 1e-3]).unwrap()) * scale;
            let vertices: Vec<_> =
                (0..4 + seed % 40).map(|_| [0; 3].map(|_| coordinate())).collect();
            let triangles = (0..rng.usize(1..90))
                .map(|_| [0; 3].map(|_| rng.u32(..vertices.len() as u32)))
                .collect();
            let Some((mesh, _)) = Mesh::new(vertices, triangles).unwrap().repaired() else {
                continue;
            };

            let mut balance = std::collections::HashMap::new();
            for &[a, b, c] in mesh.triangles() {
                for edge in [[a, b], [b, c], [c, a]] {
                    let [from, to] =
                        edge.map(|end| mesh.vertices()[end as usize].map(|c| (c + 0.0).to_bits()));
                    *balance.entry((from, to)).or_insert(0) += 1;
                    *balance.entry((to, from)).or_insert(0) -= 1;
                }
            }
            assert!(balance.values().all(|&count| count == 0), "seed {seed}");
            assert!(mesh.vertices().as_flattened().iter().all(|c| c.is_finite()), "seed {seed}");
            repaired += 1;
        }
        assert!(repaired > 290);
    }
}
