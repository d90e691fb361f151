// A thread per triangle: writes a pair for each tile it overlaps, from its offset on.
// variant naive BRANCHLESS=0
// variant branchless BRANCHLESS=1
#version 450
#include "vulkan/dispatch.glsl"
#include "methods/thesis/triangle.glsl"

layout(local_size_x = GROUP_SIZE) in;

// Binding 0 is `triangles`.
layout(binding = 1) readonly buffer Offsets { uint offsets[]; };
layout(binding = 2) writeonly buffer Pairs { uvec2 pairs[]; };

layout(push_constant) uniform Push {
    Columns band;
    uint tiles_per_row;
    uint triangle_count;
    uint first_group;
} push;

void main() {
    uint index = THREAD_INDEX;
    if (index >= push.triangle_count) {
        return;
    }
    uint next = offsets[index];
    uint end = offsets[index + 1];
    Triangle t = load_triangle(index);
    Columns bounds = bounding_columns(t, push.band);
    ivec2 first = bounds.first >> TILE_BITS;
    ivec2 last = bounds.last >> TILE_BITS;

    for (int y = first.y; y <= last.y && next < end; y++) {
        for (int x = first.x; x <= last.x && next < end; x++) {
            uvec2 pair = uvec2(y * push.tiles_per_row + x, index);
#if BRANCHLESS
            // A later tile overwrites one that does not overlap; the last write is always a hit.
            pairs[next] = pair;
            next += overlaps(t, bounds, ivec2(x, y));
#else
            if (overlaps(t, bounds, ivec2(x, y)) != 0) {
                pairs[next++] = pair;
            }
#endif
        }
    }
}
