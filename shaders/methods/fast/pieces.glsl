// The lists of a window's triangles and of their pieces.
#ifndef FAST_PIECES_GLSL
#define FAST_PIECES_GLSL

#include "methods/fast/window.glsl"

layout(local_size_x = GROUP_SIZE) in;

// A piece is its cell, and its triangle's number. Above that number, a deferred one has its level.
layout(binding = 1) buffer Lists { ivec4 lists[]; };

const uint OWN_COUNTERS = SURFACE * SURFACE_COUNTERS;

ivec3 load_corner(int triangle, int corner) {
    return lists[TRIANGLE_QUADS * triangle + corner].xyz;
}

// For a pass with a thread per piece; false for a surplus thread.
bool own_piece(out ivec3 cell, out int triangle) {
    uint count = counters[OWN_COUNTERS + PIECE_COUNT];
    ivec4 piece = lists[push.pieces_at + min(THREAD_INDEX, count - 1)];
    cell = piece.xyz;
    triangle = piece.w;
    return THREAD_INDEX < count;
}

#endif
