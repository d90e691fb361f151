// A thread per sorted pair: marks it with 1 if it is its tile's first, else with 0.
#version 450
#include "vulkan/dispatch.glsl"
#include "methods/thesis/constants.glsl"

layout(local_size_x = GROUP_SIZE) in;

layout(binding = 0) readonly buffer Pairs { uvec2 pairs[]; };
layout(binding = 1) writeonly buffer Marks { uint marks[]; };
layout(binding = 2) buffer Counters { uint counters[]; };

layout(push_constant) uniform Push {
    uint first_group;
} push;

void main() {
    uint index = THREAD_INDEX, count = counters[PAIR_COUNT];
    if (index >= count) {
        return;
    }
    marks[index] = uint(index == 0) | uint(pairs[index].x != pairs[max(index, 1) - 1].x);
    if (index == 0) {
        uint carry;
        counters[ALL_PAIRS] = uaddCarry(counters[ALL_PAIRS], count, carry);
        counters[ALL_PAIRS + 1] += carry;
    }
}
