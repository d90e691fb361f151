// Adds a number to every element: the payload of the Vulkan plumbing's tests.
#version 450
#include "vulkan/dispatch.glsl"
#include "vulkan/texels.glsl"

layout(local_size_x = 64) in;

layout(binding = 0, r32ui) uniform readonly uimageBuffer terms;
layout(binding = 1) writeonly buffer Sums { uint sums[]; };

layout(push_constant) uniform Push {
    uint count;
    uint addend;
    uint first_group;
} push;

void main() {
    uint index = THREAD_INDEX;
    if (index < push.count) {
        sums[index] = load_word(terms, index) + push.addend;
    }
}
