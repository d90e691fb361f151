// A thread per piece: marks its brick.
#version 450
#define SURFACE 1
#include "methods/fast/pieces.glsl"
#include "methods/fast/surface/bricks.glsl"

void main() {
    ivec3 cell;
    int triangle;
    if (own_piece(cell, triangle)) {
        uint brick = brick_in_block(cell);
        atomicOr(tables[brick_entry(block_of(cell), brick)], 1u << (brick % 32));
    }
}
