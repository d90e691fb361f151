// Adds a number to every element: the payload of the Vulkan plumbing's tests.
#version 450
#include "vulkan/dispatch.glsl"

layout(local_size_x = 64) in;

layout(binding = 0) readonly buffer Terms { uint terms[]; };
layout(binding = 1) writeonly buffer Sums { uint sums[]; };

layout(push_constant) uniform Push {
    uint count;
    uint addend;
    uint first_group;
} push;

void main() {
    uint index = THREAD_INDEX;
    if (index < push.count) {
        sums[index] = terms[index] + push.addend;
    }
}
