// A thread per column of each listed tile: each triangle that covers the column flips the voxels
// below it. A column has one owner, so the grid needs no atomics.
// variant naive BRANCHLESS=0
// variant branchless BRANCHLESS=1
#version 450
#include "vulkan/dispatch.glsl"
#include "methods/thesis/triangle.glsl"

layout(local_size_x = TILE_COLUMNS * TILES_PER_GROUP) in;

// Binding 0 is `triangles`.
layout(binding = 1) readonly buffer Pairs { uvec2 pairs[]; };
layout(binding = 2) buffer Starts { uint starts[]; };
// Indexed [tile][word along z][column], so that a tile's threads touch adjacent words.
layout(binding = 3) buffer Grid { uint grid[]; };

layout(push_constant) uniform Push {
    ivec2 window_columns;
    uint tiles_per_row;
    int depth;
    int column_words;
    uint round;
    uint first_group;
} push;

// How many voxels of the column lie below the triangle; none if it does not cover the column.
int voxels_to_flip(Triangle t, ivec2 centre) {
    ivec2 from_a = centre - t.a;
    Wide area = cross2(t.ab, t.ac), at_b = cross2(from_a, t.ac), at_c = cross2(t.ab, from_a);
    bool inside_ab = is_positive(add(at_c, edge_tie(t.ab)));
    bool inside_bc = is_positive(add(subtract(area, add(at_b, at_c)), edge_tie(t.ac - t.ab)));
    bool inside_ca = is_positive(add(at_b, edge_tie(-t.ac)));
#if BRANCHLESS
    int covered = int(inside_ab) * int(inside_bc) * int(inside_ca);
    return covered * centres_below_crossing(at_b, at_c, area, t.base, t.rises, t.plane_tie, push.depth);
#else
    if (!inside_ab || !inside_bc || !inside_ca) {
        return 0;
    }
    return centres_below_crossing(at_b, at_c, area, t.base, t.rises, t.plane_tie, push.depth);
#endif
}

void main() {
    uint listed = THREAD_INDEX / TILE_COLUMNS, place = THREAD_INDEX % TILE_COLUMNS, tiles = starts[1];
    uint start = starts[STARTS_HEAD + min(listed, tiles - 1)], all_end = starts[STARTS_HEAD + min(listed + 1, tiles)];
    uint tile = pairs[start].x;
    ivec2 column = ivec2(tile % push.tiles_per_row, tile / push.tiles_per_row) * TILE_SIDE
        + ivec2(place % TILE_SIDE, place / TILE_SIDE);
    // The last tiles may stick out of the window.
    if (any(bvec3(greaterThanEqual(column, push.window_columns), listed >= tiles))) {
        return;
    }
    uint first = start + push.round * ROUND_PAIRS, end = min(all_end, first + ROUND_PAIRS);
    // A tile with pairs left over calls for another round. The others write to a word that no one reads.
    starts[mix(MOST_ROUNDS, push.round + 2, end < all_end)] = tiles;
    ivec2 centre = column_centre(column);
    uint column_start = tile * push.column_words * TILE_COLUMNS + place;

    // The word that holds a crossing is flipped at once. Those below it are only noted, a bit each.
    uvec2 whole_words = uvec2(0);
    for (uint pair = first; pair < end; pair++) {
        int voxels = voxels_to_flip(load_triangle(pairs[pair].y), centre);
#if !BRANCHLESS
        if (voxels == 0) {
            continue;
        }
#endif
        uint top = uint(max(voxels - 1, 0));
        uint word = top / WORD_VOXELS;
        uint bits = (2u << (top % WORD_VOXELS)) - 1;
#if BRANCHLESS
        bits *= uint(voxels > 0);
#endif
        grid[column_start + word * TILE_COLUMNS] ^= bits;
        uint below = (1u << (word % 32)) - 1, is_high = 0 - word / 32;
        whole_words ^= uvec2(below | is_high, below & is_high);
    }

    for (uint index = column_start; (whole_words.x | whole_words.y) != 0; index += TILE_COLUMNS) {
#if BRANCHLESS
        grid[index] ^= 0 - (whole_words.x & 1);
#else
        if ((whole_words.x & 1) != 0) {
            grid[index] ^= ~0u;
        }
#endif
        whole_words = uvec2(whole_words.x >> 1 | whole_words.y << 31, whole_words.y >> 1);
    }
}
