// One pass of Batcher's bitonic sort, on keys taken four at a time. A thread loads the SORT_RUN
// quads whose indices differ only in the bits from `low_bit` up, and does a step of the network for
// each of those bits in registers.
//
// Every comparison puts the smaller key first; a merge starts by comparing each key with its mirror
// image instead. So padding, which is the largest key, never moves and need not be stored.
//   runs:   sorts each run of neighbouring quads.
//   mirror: the first steps of a merge.
//   halve:  its middle steps. Repeating a step changes nothing, so passes may overlap.
//   finish: its last steps, down to those within a quad.
// variant runs PASS=RUNS
// variant mirror PASS=MIRROR
// variant halve PASS=HALVE
// variant finish PASS=FINISH
#version 450
#extension GL_EXT_control_flow_attributes : require
#include "vulkan/dispatch.glsl"
#include "vulkan/texels.glsl"
#include "methods/thesis/constants.glsl"

#define RUNS 1
#define MIRROR 2
#define HALVE 3
#define FINISH 4

layout(local_size_x = GROUP_SIZE) in;

layout(binding = 0, rgba32ui) uniform uimageBuffer keys;

layout(push_constant) uniform Push {
    uint key_count;
    uint low_bit;
    uint first_group;
} push;

const uint PADDING = 0xffffffffu;

uvec4 run[SORT_RUN];

// Orders each quad with the one `distance` slots on.
void halve(uint distance) {
    [[unroll]] for (uint slot = 0; slot < SORT_RUN; slot++) {
        if ((slot & distance) == 0) {
            uvec4 low = run[slot], high = run[slot + distance];
            run[slot] = min(low, high);
            run[slot + distance] = max(low, high);
        }
    }
}

// Orders each key with its mirror image in its block of `slots` quads.
void mirror(uint slots) {
    [[unroll]] for (uint slot = 0; slot < SORT_RUN; slot++) {
        uint partner = slot ^ (slots - 1);
        if (slot < partner) {
            uvec4 low = run[slot], high = run[partner].wzyx;
            run[slot] = min(low, high);
            run[partner] = max(low, high).wzyx;
        }
    }
}

uvec4 order_neighbours(uvec4 quad) {
    return uvec4(min(quad.xz, quad.yw), max(quad.xz, quad.yw)).xzyw;
}

uvec4 order_halves(uvec4 quad) {
    return uvec4(min(quad.xy, quad.zw), max(quad.xy, quad.zw));
}

void finish_quads() {
    [[unroll]] for (uint slot = 0; slot < SORT_RUN; slot++) {
        run[slot] = order_neighbours(order_halves(run[slot]));
    }
}

uint quad_index(uint slot) {
    uint low_mask = (1u << push.low_bit) - 1;
    uint low = THREAD_INDEX & low_mask;
#if PASS == MIRROR
    low ^= slot < SORT_RUN / 2 ? 0 : low_mask;
#endif
    return (THREAD_INDEX & ~low_mask) << SORT_RUN_BITS | slot << push.low_bit | low;
}

void main() {
    uint last_quad = (push.key_count - 1) / 4;
    if (quad_index(0) > last_quad) {
        return;
    }
    [[unroll]] for (uint slot = 0; slot < SORT_RUN; slot++) {
        uint index = quad_index(slot);
        bvec4 stored = lessThan(4 * index + uvec4(0, 1, 2, 3), uvec4(push.key_count));
        run[slot] = mix(uvec4(PADDING), load_quad(keys, min(index, last_quad)), stored);
#if PASS == RUNS
        // One pair rising and one falling make the quad bitonic.
        run[slot] = order_neighbours(run[slot]).xywz;
#endif
    }
#if PASS == RUNS
    finish_quads();
    mirror(2), finish_quads();
    mirror(4), halve(1), finish_quads();
    mirror(8), halve(2), halve(1), finish_quads();
#endif
#if PASS == RUNS || PASS == MIRROR
    mirror(16);
#else
    halve(8);
#endif
    halve(4), halve(2), halve(1);
#if PASS == RUNS || PASS == FINISH
    finish_quads();
#endif
    [[unroll]] for (uint slot = 0; slot < SORT_RUN; slot++) {
        uint index = quad_index(slot);
        if (index <= last_quad) {
            store_quad(keys, index, run[slot]);
        }
    }
}
