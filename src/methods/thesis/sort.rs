//! Batcher's bitonic sort, in place, as if padded to a power of two.

use bytemuck::{Pod, Zeroable};

use crate::base::error::Result;
use crate::shaders::methods::thesis::{
    SORT_FINISH, SORT_HALVE, SORT_MIRROR, SORT_RUN, SORT_RUN_BITS, SORT_RUNS,
};
use crate::vulkan::{Buffer, Launch, Recorder, Shader};

const _: () = assert!(SORT_RUN == 16, "the shader spells out the steps for 16 quads");

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    key_count: u32,
    low_bit: u32,
}

pub(super) fn sort(recorder: &mut Recorder, keys: &Buffer<u32>) -> Result<()> {
    let padded_bits = quads(keys).next_power_of_two().ilog2();
    pass(recorder, &SORT_RUNS, keys, 0)?;
    // Each round merges sorted halves into sorted blocks of `1 << block_bits` quads.
    for block_bits in SORT_RUN_BITS + 1..=padded_bits {
        let mut low_bit = block_bits - SORT_RUN_BITS;
        pass(recorder, &SORT_MIRROR, keys, low_bit)?;
        while low_bit > SORT_RUN_BITS {
            low_bit -= SORT_RUN_BITS;
            pass(recorder, &SORT_HALVE, keys, low_bit)?;
        }
        pass(recorder, &SORT_FINISH, keys, 0)?;
    }
    Ok(())
}

fn quads(keys: &Buffer<u32>) -> usize {
    keys.len().div_ceil(4)
}

fn pass(recorder: &mut Recorder, shader: &Shader, keys: &Buffer<u32>, low_bit: u32) -> Result<()> {
    let run = SORT_RUN as usize;
    let launch = Launch::threads(quads(keys).next_multiple_of(run << low_bit) / run).steps(4 * run);
    recorder.dispatch(shader, &[keys], &Push { key_count: keys.len() as u32, low_bit }, launch)
}
