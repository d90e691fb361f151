// A thread per sorted pair: marks it with 1 if it is its tile's first, else with 0.
#version 450
#include "vulkan/dispatch.glsl"
#include "methods/thesis/constants.glsl"

layout(local_size_x = GROUP_SIZE) in;

layout(binding = 0) readonly buffer Pairs { uint pairs[]; };
layout(binding = 1) writeonly buffer Marks { uint marks[]; };

layout(push_constant) uniform Push {
    uint pair_count;
    uint first_group;
} push;

void main() {
    uint index = THREAD_INDEX;
    if (index >= push.pair_count) {
        return;
    }
    uint tile = pairs[index] >> PAIR_TRIANGLE_BITS;
    uint previous_tile = pairs[max(index, 1) - 1] >> PAIR_TRIANGLE_BITS;
    marks[index] = uint(index == 0) | uint(tile != previous_tile);
}
