// The table of tiles, and the slabs that the sweep leaves: 8 x 8 x 32 voxels each, as four pillars.
#ifndef FAST_TILES_GLSL
#define FAST_TILES_GLSL

#include "methods/fast/window.glsl"

// In place of a tile's number of slabs.
const uint CROWDED = ~0u;
// A record of a crossing has the z of the voxel below it from this bit on, then its column in the
// slab's order, then 1 if its triangle faces down. One under the grid is negative.
const uint RECORD_Z_SHIFT = 7;

// Two words: how many records the tile has, and where the next goes. After the sweep, how many slabs
// it has, and the first. Those run from the top down.
uint tile_entry(uint tile) {
    return push.tiles_at + 2 * tile;
}

// Tower by tower, and in each x + 8y.
uint tile_of(ivec2 cell) {
    return 64 * tower_of(cell) + (cell.x & 7) + 8 * (cell.y & 7);
}

uvec4 summaries_of(uint slab) {
    uint at = push.summaries_at + 4 * slab;
    return uvec4(tables[at], tables[at + 1], tables[at + 2], tables[at + 3]);
}

#endif
