// A thread per triangle: appends the voxels of a tiny one as one box, or else defers it.
// variant conservative THIN=0
// variant thin THIN=1
#version 450
#define WIDE 0
#include "methods/fast/surface/box.glsl"
#include "methods/fast/triangle_pass.glsl"

layout(binding = 3, rgba32ui) uniform writeonly uimageBuffer records;

void main() {
    if (THREAD_INDEX >= push.count) {
        return;
    }
    ivec3 a, b, c;
    load_triangle(a, b, c);
    ivec3 low = first_touching(a, b, c), high = last_touching(a, b, c);
    ivec3 first = max(low, 0), last = min(high, push.reach - 1);
    if (any(greaterThan(first, last))) {
        return;
    }
    ivec3 extent = max(a, max(b, c)) - min(a, min(b, c));
    if (any(greaterThan(last - first, ivec3(3))) || any(greaterThan(extent, ivec3(TINY_EXTENT)))) {
        defer();
        return;
    }
    uvec2 bits = uvec2(1, 0);
    // A triangle can lie within a voxel and still miss its octahedron.
    if (THIN == 1 || low != high) {
        bits = passing_voxels(start_overlap(a, b, c), first, first, last);
    }
    if (bits != uvec2(0)) {
        store_quad(records, atomicAdd(record_count, 1), box_record(first, bits));
    }
}
