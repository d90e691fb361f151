// A thread per mark, and one more: lists the indices of the set marks, then the number of marks.
#version 450
#include "vulkan/dispatch.glsl"
#include "methods/thesis/constants.glsl"

layout(local_size_x = GROUP_SIZE) in;

// The exclusive prefix sum of the marks, with their total: it rises just after each set mark.
layout(binding = 0) readonly buffer Ranks { uint ranks[]; };
layout(binding = 1) writeonly buffer Starts { uint starts[]; };

layout(push_constant) uniform Push {
    uint mark_count;
    uint first_group;
} push;

void main() {
    uint index = THREAD_INDEX;
    if (index > push.mark_count) {
        return;
    }
    uint rank = ranks[index];
    if (index == push.mark_count || ranks[index + 1] != rank) {
        starts[rank] = index;
    }
}
