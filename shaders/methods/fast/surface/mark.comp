// A thread per piece: marks its brick.
#version 450
#define SURFACE 1
#include "methods/fast/pieces.glsl"
#include "methods/fast/surface/bricks.glsl"

void main() {
    Piece piece;
    if (own_piece(piece)) {
        uint brick = brick_in_block(piece.cell);
        atomicOr(tables[brick_entry(block_of(piece.cell), brick)], 1u << (brick % 32));
    }
}
