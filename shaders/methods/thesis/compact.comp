// A thread per mark: lists the indices of the set marks, then the number of marks.
#version 450
#include "vulkan/dispatch.glsl"
#include "methods/thesis/constants.glsl"

layout(local_size_x = GROUP_SIZE) in;

// The exclusive prefix sum of the marks, with their total: it rises just after each set mark.
layout(binding = 0) readonly buffer Ranks { uint ranks[]; };
layout(binding = 1) writeonly buffer Starts { uint starts[]; };
layout(binding = 2) readonly buffer Counters { uint counters[]; };

layout(push_constant) uniform Push {
    uint first_group;
} push;

void main() {
    uint index = THREAD_INDEX, count = counters[PAIR_COUNT];
    if (index >= count) {
        return;
    }
    uint rank = ranks[index], next = ranks[index + 1];
    if (next != rank) {
        starts[STARTS_HEAD + rank] = index;
    }
    if (index + 1 == count) {
        starts[STARTS_HEAD + next] = count;
        starts[1] = next;
    }
}
