//! Finding the vertices that have the same position.

use rayon::prelude::*;

use crate::base::pages;

const VERTICES_PER_PORTION: usize = 1 << 16;
/// Vertices are sorted by their hashes into buckets of about this many, whose tables fit a core's cache.
const BUCKET: usize = 1 << 13;
const EMPTY: u32 = u32::MAX;

/// Equal for equal positions, also for 0.0 and -0.0.
#[inline]
pub(crate) fn position_hash(position: &[f64; 3]) -> u64 {
    // The folded product spreads the few high bits in which round numbers differ.
    let fold = |a: u64, b: u64| {
        let product = u128::from(a) * u128::from(b);
        product as u64 ^ (product >> 64) as u64
    };
    let bits = |axis: usize| (position[axis] + 0.0).to_bits();
    let xy = fold(bits(0) ^ 0x243f_6a88_85a3_08d3, bits(1) ^ 0x1319_8a2e_0370_7344);
    fold(xy ^ 0xa409_3822_299f_31d0, bits(2) ^ 0x082e_fa98_ec4e_6c89)
}

/// For each vertex, the first at the same position.
pub(crate) fn first_at_each_position(vertices: &[[f64; 3]]) -> Vec<u32> {
    let buckets = vertices.len().div_ceil(BUCKET);
    let portion =
        VERTICES_PER_PORTION.max(vertices.len().div_ceil(4 * rayon::current_num_threads()));
    let sort = |(index, positions): (usize, &[[f64; 3]])| {
        let mut lists: Vec<_> =
            (0..buckets).map(|_| Vec::with_capacity(positions.len() / buckets * 9 / 8)).collect();
        for (vertex, position) in ((index * portion) as u32..).zip(positions) {
            let hash = position_hash(position);
            lists[(((hash >> 32) * buckets as u64) >> 32) as usize].push([hash as u32, vertex]);
        }
        lists
    };
    let lists: Vec<_> = vertices.par_chunks(portion).enumerate().map(sort).collect();

    // Pairs of a vertex and an earlier one at its position, by open addressing.
    let find_repeats = |slots: &mut Vec<[u32; 2]>, bucket: usize| {
        let count: usize = lists.iter().map(|lists| lists[bucket].len()).sum();
        slots.clear();
        slots.resize((3 * count).next_power_of_two(), [0, EMPTY]);
        let (mask, mut repeats) = (slots.len() - 1, Vec::new());
        for &[hash, vertex] in lists.iter().flat_map(|lists| &lists[bucket]) {
            let mut slot = hash as usize & mask;
            loop {
                match slots[slot] {
                    [_, EMPTY] => break slots[slot] = [hash, vertex],
                    [its_hash, first]
                        if its_hash == hash
                            && vertices[first as usize] == vertices[vertex as usize] =>
                    {
                        break repeats.push([vertex, first]);
                    }
                    // An unused vertex may be no number, and then equals none.
                    [its_hash, _]
                        if its_hash == hash
                            && vertices[vertex as usize].iter().any(|c| c.is_nan()) =>
                    {
                        break;
                    }
                    _ => slot = (slot + 1) & mask,
                }
            }
        }
        repeats
    };
    let repeats: Vec<_> =
        (0..buckets).into_par_iter().with_min_len(4).map_init(Vec::new, find_repeats).collect();
    let mut first_at = pages::collect(0..vertices.len() as u32);
    repeats.iter().flatten().for_each(|&[vertex, first]| first_at[vertex as usize] = first);
    first_at
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    #[test]
    fn each_vertex_gets_the_first_at_its_position() {
        let mut rng = fastrand::Rng::with_seed(1);
        for count in [1, 2, 100, 150_000] {
            let mut coordinate = || f64::from(rng.i8(0..20)) * rng.choice([1.0, -1.0]).unwrap();
            let vertices: Vec<_> = (0..count).map(|_| [0; 3].map(|_| coordinate())).collect();
            let mut firsts = HashMap::new();
            let first = |(index, vertex): (u32, &[f64; 3])| {
                *firsts.entry(vertex.map(|c| c as i8)).or_insert(index)
            };
            assert_eq!(
                super::first_at_each_position(&vertices),
                (0..).zip(&vertices).map(first).collect::<Vec<_>>()
            );
        }
    }
}
