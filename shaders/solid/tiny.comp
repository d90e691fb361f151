// A thread per triangle: appends the crossings of a tiny one, or else the triangle's index.
#version 450
#define WIDE 0
#include "dispatch.glsl"
#include "grid/constants.glsl"
#include "solid/raster.glsl"

layout(local_size_x = 128) in;

layout(binding = 0) readonly buffer Vertices { int coordinates[]; };
layout(binding = 1) readonly buffer Indices { uint indices[]; };
layout(binding = 2) buffer Counts { uint found_count; uint deferred_count; };
// A tile's number and a crossing in it. There is room for TINY_SIDE^2 per triangle.
layout(binding = 3) writeonly buffer Found { uvec2 found[]; };
layout(binding = 4) writeonly buffer Deferred { uint deferred[]; };

layout(push_constant) uniform Push {
    uint triangles;
    int reach_x;
    int reach_y;
    int depth;
    uint tiles_per_row;
    uint first_group;
} push;

ivec3 corner(uint index) {
    uint first = 3 * indices[index];
    return ivec3(coordinates[first], coordinates[first + 1], coordinates[first + 2]);
}

void main() {
    uint triangle = THREAD_INDEX;
    if (triangle >= push.triangles) {
        return;
    }
    ivec3 a = corner(3 * triangle), b = corner(3 * triangle + 1), c = corner(3 * triangle + 2);
    ivec3 low = min(a, min(b, c)), high = max(a, max(b, c));
    ivec2 start = max(centres_below(low.xy), 0);
    ivec2 size = min(centres_below(high.xy), ivec2(push.reach_x, push.reach_y)) - start;
    if (min(size.x, size.y) <= 0 || high.z < HALF_VOXEL) {
        return;
    }
    if (max(size.x, size.y) > TINY_SIDE || any(greaterThan(high - low, ivec3(SMALL_EXTENT)))) {
        deferred[atomicAdd(deferred_count, 1)] = triangle;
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
    for (uint slot = atomicAdd(found_count, bitCount(covered)); covered != 0; slot++) {
        uint bit = findLSB(covered);
        covered &= covered - 1;
        ivec2 offset = ivec2(bit % TINY_SIDE, bit / TINY_SIDE), column = start + offset;
        int z = voxel_below(raster, raster.margins + raster.per_x * offset.x + raster.per_y * offset.y);
        uvec2 home = uvec2(column) >> TILE_BITS;
        uint tile = z < 0 ? NO_TILE : home.y * push.tiles_per_row + home.x;
        found[slot] = uvec2(tile, crossing(ivec3(column, min(z, push.depth - 1)), raster.downward));
    }
}
