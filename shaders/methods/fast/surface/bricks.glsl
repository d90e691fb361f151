// The table that leads from a block to those of its bricks that have a piece.
#ifndef FAST_BRICKS_GLSL
#define FAST_BRICKS_GLSL

#include "methods/fast/window.glsl"

// Two words: a bit for each of 32 bricks, and the number of the first. Bricks count z + 8x + 64y, so
// that a thread of `blocks` finds its four in one word.
uint brick_entry(uint block, uint brick) {
    return push.brick_tables_at + BRICK_TABLE_WORDS * block + brick / 32 * 2;
}

uint brick_in_block(ivec3 cell) {
    return (cell.z & 7) + 8 * (cell.x & 7) + 64 * (cell.y & 7);
}

uint block_of(ivec3 cell) {
    uint z = cell.z >> (TOWER_BITS - CELL_BITS), entry = stack_entry(tower_of(cell.xy), z);
    return tables[entry + 1] + rank_in(tables[entry], z % 32);
}

#endif
