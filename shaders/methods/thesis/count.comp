// A thread per triangle: works out its constants, and counts the tiles it overlaps.
// variant naive BRANCHLESS=0 INDEXED=0
// variant branchless BRANCHLESS=1 INDEXED=0
// variant indexed BRANCHLESS=0 INDEXED=1
// variant combined BRANCHLESS=1 INDEXED=1
#version 450
#include "vulkan/dispatch.glsl"
#include "methods/thesis/triangle.glsl"

layout(local_size_x = GROUP_SIZE) in;

// Binding 0 is `triangles`.
layout(binding = 1) writeonly buffer Counts { uint counts[]; };
layout(binding = 2) readonly buffer Positions { int positions[]; };
#if INDEXED
layout(binding = 3) readonly buffer Indices { uint indices[]; };
#endif

layout(push_constant) uniform Push {
    Columns band;
    ivec2 window_origin;
    uint first_triangle;
    uint triangle_count;
    uint first_group;
} push;

ivec3 corner(uint index) {
#if INDEXED
    index = indices[index];
#endif
    return ivec3(positions[3 * index], positions[3 * index + 1], positions[3 * index + 2]);
}

void main() {
    uint index = THREAD_INDEX;
    if (index >= push.triangle_count) {
        return;
    }
    uint first_corner = 3 * (push.first_triangle + index);
    ivec3 a = corner(first_corner);
    ivec3 ab = corner(first_corner + 1) - a;
    ivec3 ac = corner(first_corner + 2) - a;
    Wide area = cross2(ab.xy, ac.xy);
#if BRANCHLESS
    ivec3 swap = (ac - ab) * int(is_negative(area));
    ab += swap;
    ac -= swap;
#else
    if (is_negative(area)) {
        ivec3 old_ab = ab;
        ab = ac;
        ac = old_ab;
    }
#endif
    a.xy -= push.window_origin * VOXEL;
    Triangle t = Triangle(a.xy, ab.xy, ac.xy, ivec2(ab.z, ac.z), a.z, plane_tie(ab, ac));
    store_triangle(index, t);

    Columns bounds = bounding_columns(t, push.band);
    ivec2 first = bounds.first >> TILE_BITS;
    ivec2 end = (bounds.last >> TILE_BITS) + 1;
#if BRANCHLESS
    // The first tile is never negative, so an end of 0 leaves no turn.
    end *= int(!is_zero(area)) * int(all(lessThanEqual(bounds.first, bounds.last)));
#else
    if (is_zero(area) || bounds.first.x > bounds.last.x || bounds.first.y > bounds.last.y) {
        counts[index] = 0;
        return;
    }
#endif
    uint count = 0;
    for (int y = first.y; y < end.y; y++) {
        for (int x = first.x; x < end.x; x++) {
#if BRANCHLESS
            count += overlaps(t, bounds, ivec2(x, y));
#else
            if (overlaps(t, bounds, ivec2(x, y)) != 0) {
                count++;
            }
#endif
        }
    }
    counts[index] = count;
}
