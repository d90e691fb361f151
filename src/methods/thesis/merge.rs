//! The indexed variants' preprocessing: corners at equal positions become one vertex.

const EMPTY: u32 = u32::MAX;

/// The distinct positions in order of appearance, and for each corner the index of its position.
pub(super) fn merge_positions(corners: &[[i32; 3]]) -> (Vec<[i32; 3]>, Vec<u32>) {
    // Open addressing in a table that never gets more than half full.
    let slot_bits = (2 * corners.len()).next_power_of_two().ilog2().max(1);
    let mut slots = vec![EMPTY; 1 << slot_bits];
    let mut positions = Vec::new();
    let index_of = |corner: &[i32; 3]| {
        let mut slot = (hash(corner) >> (u64::BITS - slot_bits)) as usize;
        while slots[slot] != EMPTY && positions[slots[slot] as usize] != *corner {
            slot = (slot + 1) & (slots.len() - 1);
        }
        if slots[slot] == EMPTY {
            slots[slot] = positions.len() as u32;
            positions.push(*corner);
        }
        slots[slot]
    };
    let indices = corners.iter().map(index_of).collect();
    (positions, indices)
}

/// Fibonacci hashing: the high bits depend on all the coordinates.
fn hash(position: &[i32; 3]) -> u64 {
    position.iter().fold(0, |hash: u64, &coordinate| {
        (hash.rotate_left(32) ^ u64::from(coordinate as u32)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    })
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn equal_positions_merge_and_no_others() {
        let mut rng = fastrand::Rng::with_seed(1);
        for len in [0, 1, 2, 3, 5000] {
            let corners: Vec<_> = (0..len).map(|_| [(); 3].map(|()| rng.i32(-8..8))).collect();
            let (positions, indices) = merge_positions(&corners);
            assert_eq!(positions.len(), corners.iter().collect::<HashSet<_>>().len());
            assert!(indices.iter().map(|&index| positions[index as usize]).eq(corners));
        }
    }
}
