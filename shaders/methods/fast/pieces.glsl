// The lists of a window's triangles and of their pieces.
#ifndef FAST_PIECES_GLSL
#define FAST_PIECES_GLSL

#include "methods/fast/window.glsl"

layout(local_size_x = GROUP_SIZE) in;

layout(binding = 1) buffer Lists { uint lists[]; };

const uint OWN_COUNTERS = SURFACE * SURFACE_COUNTERS;

struct Piece {
    // Above a triangle's number, a deferred cell has its level.
    uint triangle;
    ivec3 cell;
};

ivec3 load_corner(uint triangle, uint corner) {
    uint at = TRIANGLE_WORDS * triangle + 3 * corner;
    return ivec3(lists[at], lists[at + 1], lists[at + 2]);
}

void store_piece(uint at, Piece piece) {
    lists[at] = piece.triangle;
    lists[at + 1] = uint(piece.cell.x | piece.cell.y << PLACE_BITS | piece.cell.z << (2 * PLACE_BITS));
}

Piece load_piece(uint at) {
    uvec3 place = uvec3(lists[at + 1]) >> uvec3(0, PLACE_BITS, 2 * PLACE_BITS);
    return Piece(lists[at], ivec3(place.xy % (1 << PLACE_BITS), place.z));
}

// For a pass with a thread per piece; false for a surplus thread.
bool own_piece(out Piece piece) {
    if (THREAD_INDEX >= counters[OWN_COUNTERS + PIECE_COUNT]) {
        return false;
    }
    piece = load_piece(push.pieces_at + PIECE_WORDS * THREAD_INDEX);
    return true;
}

#endif
