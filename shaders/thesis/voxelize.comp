// A workgroup per tile and a thread per column: each triangle that covers the column flips the
// voxels below it. A column has one owner, so the grid needs no atomics.
// variant naive BRANCHLESS=0
// variant branchless BRANCHLESS=1
#version 450
#include "dispatch.glsl"
#include "thesis/triangle.glsl"

layout(local_size_x = TILE_SIDE, local_size_y = TILE_SIDE) in;

layout(binding = 0) readonly buffer Triangles { Triangle triangles[]; };
layout(binding = 1) readonly buffer Pairs { uint pairs[]; };
layout(binding = 2) readonly buffer Starts { uint starts[]; };
// Indexed [tile][word along z][column], so that a workgroup touches adjacent words.
layout(binding = 3) buffer Grid { uint grid[]; };

layout(push_constant) uniform Push {
    ivec2 window_columns;
    uint tiles_per_row;
    int depth;
    int column_words;
    // How many of each tile's pairs earlier rounds have done.
    uint pairs_done;
    uint first_group;
} push;

// How many voxels of the column lie below the triangle; none if it does not cover the column.
int voxels_to_flip(Triangle t, ivec2 centre) {
    ivec2 from_a = centre - t.a;
    int64_t area = cross2(t.ab, t.ac);
    i64vec2 weights = i64vec2(cross2(from_a, t.ac), cross2(t.ab, from_a));
    bool inside_ab = weights.y + int64_t(edge_tie(t.ab)) > 0;
    bool inside_bc = area - weights.x - weights.y + int64_t(edge_tie(t.ac - t.ab)) > 0;
    bool inside_ca = weights.x + int64_t(edge_tie(-t.ac)) > 0;
#if BRANCHLESS
    int covered = int(inside_ab) * int(inside_bc) * int(inside_ca);
    return covered * centres_below_crossing(weights, area, t.base, t.rises, t.plane_tie, push.depth);
#else
    if (!inside_ab || !inside_bc || !inside_ca) {
        return 0;
    }
    return centres_below_crossing(weights, area, t.base, t.rises, t.plane_tie, push.depth);
#endif
}

void main() {
    uint start = starts[GROUP_INDEX];
    uint first = start + push.pairs_done;
    uint end = min(starts[GROUP_INDEX + 1], first + ROUND_PAIRS);
    uint tile = pairs[start] >> PAIR_TRIANGLE_BITS;
    ivec2 column = ivec2(tile % push.tiles_per_row, tile / push.tiles_per_row) * TILE_SIDE
        + ivec2(gl_LocalInvocationID.xy);
    // The last tiles may stick out of the window.
    if (any(greaterThanEqual(column, push.window_columns))) {
        return;
    }
    ivec2 centre = column_centre(column);
    uint column_start = tile * push.column_words * TILE_COLUMNS + gl_LocalInvocationIndex;

    // The word that holds a crossing is flipped at once. Those below it are only noted, a bit each.
    uint64_t whole_words = 0;
    for (uint pair = first; pair < end; pair++) {
        uint triangle = pairs[pair] & ((1u << PAIR_TRIANGLE_BITS) - 1);
        int voxels = voxels_to_flip(triangles[triangle], centre);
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
        whole_words ^= (1ul << word) - 1;
    }

    for (uint word = 0; whole_words != 0; word++, whole_words >>= 1) {
#if BRANCHLESS
        grid[column_start + word * TILE_COLUMNS] ^= ~0u * uint(whole_words & 1);
#else
        if ((whole_words & 1) != 0) {
            grid[column_start + word * TILE_COLUMNS] ^= ~0u;
        }
#endif
    }
}
