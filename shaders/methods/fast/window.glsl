// What all passes of `fast` know: the window, and where its lists lie. The twin of `Push` in
// src/methods/fast/vulkan/window.rs. Positions count from the window's corner.
#ifndef FAST_WINDOW_GLSL
#define FAST_WINDOW_GLSL

#include "grid/constants.glsl"
#include "methods/fast/constants.glsl"
#include "octree/constants.glsl"
#include "vulkan/dispatch.glsl"

layout(push_constant) uniform Push {
    // No voxel at or past this is set.
    ivec3 size;
    uint towers_across;
    ivec2 origin;
    uint towers;
    // Words that hold a bit for each block of a tower.
    uint stack_words;

    uint most_triangles, most_deferred, most_pieces, most_records;
    uint most_slabs, most_blocks, most_bricks, most_words;
    // In `lists`, after the triangles.
    uint deferred_at, pieces_at;
    // In `counters`, which is also the home of all tables.
    uint stacks_at, tiles_at, busy_tiles_at, recounts_at, heights_at, summaries_at, blocks_at, brick_tables_at;
    // In the result, after the headers.
    uint words_at;

    // What the pass makes of them differs.
    uint argument, second_argument;
    uint first_group;
} push;

// Every device allows four buffers in a shader, so the small lists share this one. It starts as zeros.
layout(binding = 0) buffer Tables { uint counters[]; };
#define tables counters

// Takes `count` entries of a list. If they do not fit, the window is halted and will be done anew.
bool take(uint counter, uint count, uint most, out uint first) {
    first = atomicAdd(counters[counter], count);
    bool fits = first <= most && count <= most - first;
    if (!fits) {
        counters[HALT] = 1;
    }
    return fits;
}

uint tower_of(ivec2 cell) {
    uvec2 tower = uvec2(cell) >> (TOWER_BITS - CELL_BITS);
    return tower.y * push.towers_across + tower.x;
}

// The number of the set bits below one.
uint rank_in(uint bits, uint bit) {
    return bitCount(bits & ((1u << bit) - 1));
}

// Two words: a bit for each of 32 blocks that may be partly set, and the number of the first.
uint stack_entry(uint tower, uint block_z) {
    return push.stacks_at + 2 * (tower * push.stack_words + block_z / 32);
}

#endif
