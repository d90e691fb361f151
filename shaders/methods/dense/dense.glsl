// The target of the papers' methods: a bit for each voxel of a window, and a chunk of triangles.
// The includer first declares push constants named `push` with a member `Window window`.
#ifndef SURFACE_DENSE_GLSL
#define SURFACE_DENSE_GLSL

#include "grid/constants.glsl"
#include "methods/dense/corners.glsl"

// Tower after tower, row by row. In a tower, octree leaves of two words each, x fastest and z slowest.
layout(binding = 0) buffer Grid { uint grid[]; };

// Ignores a voxel outside the window.
void set_voxel(ivec3 voxel) {
    if (any(lessThan(voxel, push.window.low)) || any(greaterThanEqual(voxel, push.window.high))) {
        return;
    }
    const uint ROW_BITS = TOWER_BITS - 2;
    uvec3 at = uvec3(voxel - push.window.low);
    uvec2 tower = at.xy >> TOWER_BITS, shaft = at.xy >> 2 & ((1u << ROW_BITS) - 1);
    uint leaf = (at.z >> 2 << ROW_BITS | shaft.y) << ROW_BITS | shaft.x;
    uint start = (tower.y * push.window.towers_across + tower.x) * push.window.tower_words;
    uint bit = (at.x & 3) | (at.y & 3) << 2 | (at.z & 1) << 4;
    atomicOr(grid[start + 2 * leaf + (at.z >> 1 & 1)], 1u << bit);
}

#endif
