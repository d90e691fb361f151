// A thread per triangle: appends the crossings of a tiny one, or else the triangle's index.
#version 450
#define WIDE 0
#include "methods/fast/solid/raster.glsl"
#include "methods/fast/triangle_pass.glsl"

// A tower's number and a crossing in it. There is room for TINY_SIDE^2 per triangle.
layout(binding = 3) writeonly buffer Found { uvec2 found[]; };

void main() {
    if (THREAD_INDEX >= push.count) {
        return;
    }
    ivec3 a, b, c;
    load_triangle(a, b, c);
    ivec3 low = min(a, min(b, c)), high = max(a, max(b, c));
    ivec2 start = max(centres_below(low.xy), 0);
    ivec2 size = min(centres_below(high.xy), push.reach.xy) - start;
    if (min(size.x, size.y) <= 0 || high.z < HALF_VOXEL) {
        return;
    }
    if (max(size.x, size.y) > TINY_SIDE || any(greaterThan(high - low, ivec3(SMALL_EXTENT)))) {
        defer();
        return;
    }

    Raster raster = start_raster(a, b, c, start);
    uint covered = 0;
    for (int y = 0; y < size.y; y++) {
        for (int x = 0; x < size.x; x++) {
            bool inside = covers(raster.margins + raster.per_x * x + raster.per_y * y);
            covered |= uint(inside) << (y * TINY_SIDE + x);
        }
    }
    if (covered == 0) {
        return;
    }
    for (uint slot = atomicAdd(record_count, bitCount(covered)); covered != 0; slot++) {
        uint bit = findLSB(covered);
        covered &= covered - 1;
        ivec2 offset = ivec2(bit % TINY_SIDE, bit / TINY_SIDE), column = start + offset;
        int z = voxel_below(raster, raster.margins + raster.per_x * offset.x + raster.per_y * offset.y);
        uvec2 home = uvec2(column) >> TOWER_BITS;
        uint tower = z < 0 ? NO_TOWER : home.y * push.towers_per_row + home.x;
        found[slot] = uvec2(tower, crossing(ivec3(column, min(z, push.reach.z - 1)), raster.downward));
    }
}
