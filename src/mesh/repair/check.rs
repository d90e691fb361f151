//! Telling, in one cheap pass, that a mesh needs no repair.

use rayon::prelude::*;

use super::space::Space;
use crate::mesh::Mesh;

const TRIANGLES_PER_JOB: usize = 1 << 14;
/// About this many faces are searched for twins. Smaller meshes are searched whole.
const SAMPLE: usize = 1 << 13;
/// Scans have a few twin faces that enclose nothing, and must not pay for a repair.
const TWIN_SHARE: f64 = 0.002;

/// Whether the mesh is closed, consistently wound, and has no doubled part to speak of.
///
/// Each position is hashed to a point in a plane. There the signed areas of a closed mesh's faces
/// add up to exactly 0, and those of any other do so with a chance of 2⁻³¹. A face and its twin
/// have the same sum of hashes, so a sample chosen by that sum has both or neither.
pub(super) fn looks_clean(mesh: &Mesh) -> bool {
    let hashes: Vec<u64> =
        mesh.vertices.par_iter().with_min_len(TRIANGLES_PER_JOB).map(position_hash).collect();
    let sampled = (mesh.triangles.len() / SAMPLE + 1).next_power_of_two() as u64 - 1;
    let scan = |(job, triangles): (usize, &[[u32; 3]])| {
        let (mut area, mut sample) = (0i64, Vec::new());
        for (index, corners) in triangles.iter().enumerate() {
            let [a, b, c] = corners.map(|corner| hashes[corner as usize]);
            let x = |hash: u64| i64::from(hash as u32) - i64::from(a as u32);
            let y = |hash: u64| (hash >> 32) as i64 - (a >> 32) as i64;
            area = area.wrapping_add(x(b).wrapping_mul(y(c))).wrapping_sub(x(c).wrapping_mul(y(b)));
            let face = a.wrapping_add(b).wrapping_add(c);
            if face & sampled == 0 {
                sample.push((face, job * TRIANGLES_PER_JOB + index));
            }
        }
        (area, sample)
    };
    let (areas, samples): (Vec<_>, Vec<_>) =
        mesh.triangles.par_chunks(TRIANGLES_PER_JOB).enumerate().map(scan).unzip();
    areas.into_iter().fold(0, i64::wrapping_add) == 0 && !has_twins(mesh, samples.concat())
}

fn has_twins(mesh: &Mesh, mut sample: Vec<(u64, usize)>) -> bool {
    sample.sort_unstable();
    let space = Space::new(mesh);
    let area = |face: &(u64, usize)| space.normal(mesh.triangles[face.1]).length();
    let twins = sample.chunk_by(|a, b| a.0 == b.0).filter(|faces| faces.len() > 1);
    let doubled: f64 = twins.flatten().map(area).sum();
    doubled > 0.0 && doubled > TWIN_SHARE * sample.iter().map(area).sum::<f64>()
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
            for &[a, b, c] in &mesh.triangles {
                for edge in [[a, b], [b, c], [c, a]] {
                    let [from, to] =
                        edge.map(|end| mesh.vertices[end as usize].map(|c| (c + 0.0).to_bits()));
                    *balance.entry((from, to)).or_insert(0) += 1;
                    *balance.entry((to, from)).or_insert(0) -= 1;
                }
            }
            assert!(balance.values().all(|&count| count == 0), "seed {seed}");
            assert!(mesh.vertices.as_flattened().iter().all(|c| c.is_finite()), "seed {seed}");
            repaired += 1;
        }
        assert!(repaired > 290);
    }
}
