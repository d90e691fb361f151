// A thread per part of an indirect dispatch: works out its workgroups from a count on the device.
#version 450
#include "vulkan/dispatch.glsl"

layout(local_size_x = 64) in;

// Word 0 calls a halt.
layout(binding = 0) readonly buffer Counters { uint counters[]; };
// A VkDispatchIndirectCommand for each part.
layout(binding = 1) writeonly buffer Commands { uint commands[]; };

layout(push_constant) uniform Push {
    uint counter;
    uint items_per_group;
    uint most_groups;
    uint groups_per_part;
    uint first_group;
} push;

void main() {
    uint before = THREAD_INDEX * push.groups_per_part;
    if (before >= push.most_groups) {
        return;
    }
    uint items = counters[0] == 0 ? counters[push.counter] : 0;
    uint groups = min((items + push.items_per_group - 1) / push.items_per_group, push.most_groups);
    commands[3 * THREAD_INDEX] = min(max(groups, before) - before, push.groups_per_part);
    commands[3 * THREAD_INDEX + 1] = 1;
    commands[3 * THREAD_INDEX + 2] = 1;
}
