// A thread per pillar: sums it up, and turns its columns into leaves in place. Only the leaves that
// are partly set are written.
#version 450
#extension GL_EXT_control_flow_attributes : require
#include "vulkan/dispatch.glsl"
#include "octree/constants.glsl"
#include "octree/masks.glsl"

layout(local_size_x = 128) in;

layout(binding = 0) buffer Pillars { uvec4 pillars[]; };
layout(binding = 1) writeonly buffer Summaries { uint summaries[]; };

layout(push_constant) uniform Push {
    uint count;
    uint summaries_at;
    uint first_group;
} push;

// A bit for each group of four that has any.
uint any_in_fours(uint bits) {
    bits |= bits >> 1;
    bits = (bits | bits >> 2) & 0x11111111;
    bits = (bits | bits >> 3) & 0x03030303;
    bits = (bits | bits >> 6) & 0x000f000f;
    return (bits | bits >> 12) & 0xff;
}

uvec4 rows[4];

// The lowest two layers from `z` on, as half a leaf.
uint two_layers(uint z) {
    uvec4 bits = uvec4(0);
    [[unroll]] for (uint y = 0; y < 4; y++) {
        bits |= (rows[y] >> z & 1 | (rows[y] >> z & 2) << 15) << (4 * y);
    }
    return bits.x | bits.y << 1 | bits.z << 2 | bits.w << 3;
}

void main() {
    uint pillar = THREAD_INDEX;
    if (pillar >= push.count) {
        return;
    }
    uvec4 some = uvec4(0), lacking = uvec4(0);
    [[unroll]] for (uint y = 0; y < 4; y++) {
        rows[y] = pillars[4 * pillar + y];
        some |= rows[y];
        lacking |= ~rows[y];
    }
    uint filled = any_in_fours(some.x | some.y | some.z | some.w);
    uint open = any_in_fours(lacking.x | lacking.y | lacking.z | lacking.w);
    summaries[push.summaries_at + pillar] = filled & open | (filled & ~open) << 8 | two_layers(0) << 16;

    // Two leaves at a time, which is what a brick takes from a pillar.
    uint mixed = filled & open;
    uint pairs = (mixed | mixed >> 1) & 0x55;
    if (pairs != 0) {
        do {
            uint z = 4 * findLSB(pairs);
            pillars[4 * pillar + z / 8] = uvec4(two_layers(z), two_layers(z + 2), two_layers(z + 4), two_layers(z + 6));
            pairs &= pairs - 1;
        } while (pairs != 0);
    }
}
