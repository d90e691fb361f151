//! Batcher's bitonic sort, in place, as if padded to a power of two.

use super::buffers::Buffers;
use crate::base::error::Result;
use crate::shaders::Shader;
use crate::shaders::methods::thesis::{
    GROUP_SIZE, PADDED_PAIR_COUNT, SORT_FINISH, SORT_GROUP_BITS, SORT_HALVE, SORT_MIRROR,
    SORT_RUN_BITS, SORT_RUNS,
};
use crate::vulkan::{Count, Recorder};

pub(super) const GROUP_PAIRS: u32 = 1 << SORT_GROUP_BITS;
const _: () = assert!(SORT_RUN_BITS == 4, "the shader spells out the steps for 16 pairs");
const _: () = assert!(GROUP_PAIRS == GROUP_SIZE << SORT_RUN_BITS);

/// Records the passes for `most_pairs`. Those that the real number does not need end at once.
pub(super) fn sort(recorder: &mut Recorder, buffers: &Buffers, most_pairs: usize) -> Result<()> {
    let (Buffers { pairs, counters, .. }, most_items) = (buffers, most_pairs.next_power_of_two());
    let count = Count {
        counters,
        index: PADDED_PAIR_COUNT,
        most_items,
        items_per_group: GROUP_PAIRS,
        steps_per_item: 1,
    };
    let groups = recorder.groups_for(count)?;
    let mut pass = |shader: &Shader, sorted: u32, low_bit: u32| {
        recorder.dispatch_indirect(shader, &[pairs, counters], &[sorted, low_bit], &groups)
    };
    // Neighbouring threads load neighbouring pairs.
    let top_bits = SORT_GROUP_BITS - SORT_RUN_BITS;
    pass(&SORT_RUNS, 0, top_bits)?;
    // Each merge makes sorted blocks of `1 << block_bits` pairs from their sorted halves.
    for block_bits in SORT_GROUP_BITS + 1..=most_items.ilog2() {
        let (sorted, mut low_bit) = (1 << (block_bits - 1), block_bits - SORT_RUN_BITS);
        pass(&SORT_MIRROR, sorted, low_bit)?;
        while low_bit > SORT_GROUP_BITS {
            low_bit -= SORT_RUN_BITS;
            pass(&SORT_HALVE, sorted, low_bit)?;
        }
        pass(&SORT_FINISH, sorted, top_bits)?;
    }
    Ok(())
}
