// A workgroup per tile and a thread per column: each triangle that covers the column flips the
// voxels below it. A column has one owner, so the grid needs no atomics.
// variant naive BRANCHLESS=0
// variant branchless BRANCHLESS=1
#version 450
#include "vulkan/dispatch.glsl"
#include "methods/thesis/triangle.glsl"

layout(local_size_x = TILE_SIDE, local_size_y = TILE_SIDE) in;

// Binding 0 is `triangles`.
layout(binding = 1, rgba32ui) uniform readonly uimageBuffer pairs;
layout(binding = 2) readonly buffer Starts { uint starts[]; };
// Indexed [tile][word along z][column], so that a workgroup touches adjacent words.
layout(binding = 3, r32ui) uniform uimageBuffer grid;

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

uint load_pair(uint index) {
    uvec4 quad = load_quad(pairs, index / 4);
    uvec2 half_quad = mix(quad.xy, quad.zw, bvec2((index & 2) != 0));
    return mix(half_quad.x, half_quad.y, (index & 1) != 0);
}

Triangle triangle_of(uint pair) {
    return load_triangle(load_pair(pair) & ((1u << PAIR_TRIANGLE_BITS) - 1));
}

void flip(uint column_start, uint word, uint bits) {
    uint index = column_start + word * TILE_COLUMNS;
    store_word(grid, index, load_word(grid, index) ^ bits);
}

void main() {
    uint start = starts[GROUP_INDEX];
    uint first = start + push.pairs_done;
    uint end = min(starts[GROUP_INDEX + 1], first + ROUND_PAIRS);
    uint tile = load_pair(start) >> PAIR_TRIANGLE_BITS;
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
    // Loading a turn ahead hides the wait for memory.
    Triangle next = triangle_of(min(first, end - 1));
    for (uint pair = first; pair < end; pair++) {
        Triangle t = next;
        next = triangle_of(min(pair + 1, end - 1));
        int voxels = voxels_to_flip(t, centre);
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
        flip(column_start, word, bits);
        whole_words ^= (1ul << word) - 1;
    }

    for (uint word = 0; whole_words != 0; word++, whole_words >>= 1) {
#if BRANCHLESS
        flip(column_start, word, ~0u * uint(whole_words & 1));
#else
        if ((whole_words & 1) != 0) {
            flip(column_start, word, ~0u);
        }
#endif
    }
}
