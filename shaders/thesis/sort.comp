// One pass of Batcher's bitonic sort. A thread loads the SORT_RUN keys whose indices differ only in
// the bits from `low_bit` up, and does a step of the network for each of those bits in registers.
//
// Every comparison puts the smaller key first; a merge starts by comparing each key with its mirror
// image instead. So padding, which is the largest key, never moves and need not be stored.
//   runs:   sorts each SORT_RUN neighbours.
//   mirror: the first steps of a merge.
//   halve:  its later steps. Repeating a step changes nothing, so passes may overlap.
// variant runs PASS=RUNS
// variant mirror PASS=MIRROR
// variant halve PASS=HALVE
#version 450
#extension GL_EXT_control_flow_attributes : require
#include "dispatch.glsl"
#include "thesis/constants.glsl"

#define RUNS 1
#define MIRROR 2
#define HALVE 3

layout(local_size_x = GROUP_SIZE) in;

layout(binding = 0) buffer Keys { uint keys[]; };

layout(push_constant) uniform Push {
    uint count;
    uint low_bit;
    uint first_group;
} push;

const uint PADDING = 0xffffffffu;

uint run[SORT_RUN];

// Orders each key of the run with the one whose slot differs in the given bits.
void order(uint differing_bits) {
    [[unroll]] for (uint slot = 0; slot < SORT_RUN; slot++) {
        uint partner = slot ^ differing_bits;
        if (slot < partner) {
            uint smaller = min(run[slot], run[partner]);
            run[partner] = max(run[slot], run[partner]);
            run[slot] = smaller;
        }
    }
}

uint key_index(uint slot) {
    uint low_mask = (1u << push.low_bit) - 1;
    uint low = THREAD_INDEX & low_mask;
#if PASS == MIRROR
    low ^= slot < SORT_RUN / 2 ? 0 : low_mask;
#endif
    return (THREAD_INDEX & ~low_mask) << SORT_RUN_BITS | slot << push.low_bit | low;
}

void main() {
    if (key_index(0) >= push.count) {
        return;
    }
    [[unroll]] for (uint slot = 0; slot < SORT_RUN; slot++) {
        uint index = key_index(slot);
        uint key = keys[min(index, push.count - 1)];
        run[slot] = index < push.count ? key : PADDING;
    }
#if PASS == RUNS
    order(1);
    order(3), order(1);
    order(7), order(2), order(1);
#endif
    order(PASS == HALVE ? 8 : 15), order(4), order(2), order(1);
    [[unroll]] for (uint slot = 0; slot < SORT_RUN; slot++) {
        uint index = key_index(slot);
        if (index < push.count) {
            keys[index] = run[slot];
        }
    }
}
