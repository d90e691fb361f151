// One pass of Batcher's bitonic sort, of pairs by their tile. A thread holds the 16 pairs whose
// indices differ only in four bits, and does a step of the network for each of those bits in
// registers. Between such rounds, a workgroup's threads exchange its 2048 pairs through shared memory.
//
// Every comparison puts the smaller key first; a merge starts by comparing each key with its mirror
// image instead. So padding, which is the largest key, never moves and need not be stored. Repeating
// a step changes nothing, so rounds may overlap.
//   runs:   sorts each workgroup's pairs.
//   mirror: the first round of a merge of longer runs.
//   halve:  its other rounds that reach across workgroups.
//   finish: its steps within a workgroup.
// variant runs PASS=RUNS
// variant mirror PASS=MIRROR
// variant halve PASS=HALVE
// variant finish PASS=FINISH
#version 450
#extension GL_EXT_control_flow_attributes : require
#include "vulkan/dispatch.glsl"
#include "methods/thesis/constants.glsl"

#define RUNS 1
#define MIRROR 2
#define HALVE 3
#define FINISH 4

layout(local_size_x = GROUP_SIZE) in;

layout(binding = 0) buffer Pairs { uvec2 pairs[]; };
layout(binding = 1) readonly buffer Counters { uint counters[]; };

layout(push_constant) uniform Push {
    // Up to this many pairs are sorted already.
    uint sorted_count;
    uint low_bit;
    uint first_group;
} push;

const uint RUN = 1 << SORT_RUN_BITS, GROUP_PAIRS = 1 << SORT_GROUP_BITS;
const uvec2 PADDING = uvec2(0xffffffffu);

uvec2 run[RUN];

// Orders each pair with the one whose slot differs in these bits: one bit halves, and several mirror.
void order(uint bits) {
    [[unroll]] for (uint slot = 0; slot < RUN; slot++) {
        if (slot < (slot ^ bits)) {
            uvec2 low = run[slot], high = run[slot ^ bits];
            bvec2 swaps = bvec2(high.x < low.x);
            run[slot] = mix(low, high, swaps);
            run[slot ^ bits] = mix(high, low, swaps);
        }
    }
}

// Which pairs a thread holds.
struct Round {
    uint low_bit;
    bool mirrors;
};

uint index_of(uint thread, uint slot, Round round) {
    uint low_mask = (1u << round.low_bit) - 1;
    uint low = (round.mirrors && slot >= RUN / 2 ? ~thread : thread) & low_mask;
    return (thread & ~low_mask) << SORT_RUN_BITS | slot << round.low_bit | low;
}

#if PASS == RUNS || PASS == FINISH
shared uvec2 held[GROUP_PAIRS];

// Shuffled, so that the threads of a round use different banks.
uint place_of(uint slot, Round round) {
    uint index = index_of(gl_LocalInvocationIndex, slot, round);
    return index ^ (index >> SORT_RUN_BITS & 15);
}

// A thread writes just the places that it read last, so one barrier is enough.
void exchange(inout Round round, Round next) {
    [[unroll]] for (uint slot = 0; slot < RUN; slot++) {
        held[place_of(slot, round)] = run[slot];
    }
    barrier();
    round = next;
    [[unroll]] for (uint slot = 0; slot < RUN; slot++) {
        run[slot] = held[place_of(slot, round)];
    }
}

// The rounds of a merge that follow this one.
void finish(inout Round round) {
    do {
        exchange(round, Round(max(round.low_bit, SORT_RUN_BITS) - SORT_RUN_BITS, false));
        order(8), order(4), order(2), order(1);
    } while (round.low_bit > 0);
}
#endif

void main() {
    uint count = counters[PAIR_COUNT];
    Round round = Round(push.low_bit, PASS == MIRROR);
    if (count <= push.sorted_count || index_of(GROUP_INDEX * GROUP_SIZE, 0, round) >= count) {
        return;
    }
    [[unroll]] for (uint slot = 0; slot < RUN; slot++) {
        uint index = index_of(THREAD_INDEX, slot, round);
        run[slot] = mix(PADDING, pairs[min(index, count - 1)], bvec2(index < count));
    }
#if PASS == RUNS
    order(1);
    order(3), order(1);
    order(7), order(2), order(1);
    order(15), order(4), order(2), order(1);
    // Which pairs a thread happened to load does not matter.
    round.low_bit = 0;
    uint low_bit = 1;
    do {
        exchange(round, Round(low_bit, true));
        order(15), order(4), order(2), order(1);
        finish(round);
    } while (++low_bit + SORT_RUN_BITS <= SORT_GROUP_BITS);
#else
    order(PASS == MIRROR ? 15 : 8), order(4), order(2), order(1);
#endif
#if PASS == FINISH
    finish(round);
#endif
    [[unroll]] for (uint slot = 0; slot < RUN; slot++) {
        uint index = index_of(THREAD_INDEX, slot, round);
        if (index < count) {
            pairs[index] = run[slot];
        }
    }
}
