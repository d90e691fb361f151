// Constants of `fast` on Vulkan. The host reads these too.
#ifndef FAST_CONSTANTS_GLSL
#define FAST_CONSTANTS_GLSL

// The widest workgroup that every device allows.
const uint GROUP_SIZE = 128;

// A piece is the part of a triangle in one cell: a tile of 8 x 8 columns, or a brick of 8³ voxels.
// Across so few, any edge function changes by less than 2³⁰.
const uint CELL_BITS = 3;
// Each level of cells is four times as wide as the one below, and the grid has at most this many.
const uint MOST_LEVELS = 6;

// The lists' lengths, which follow the octree's counters. They go on counting past an overflow.
const uint TRIANGLE_COUNT = 3;
const uint PIECE_COUNT = 4;
const uint RECORD_COUNT = 5;
const uint SLAB_COUNT = 6;
const uint BLOCK_COUNT = 7;
const uint BRICK_COUNT = 8;
const uint BUSY_TILE_COUNT = 9;
const uint RECOUNT_COUNT = 10;
// One for each round of splitting.
const uint DEFERRED_COUNTS = 11;
// The solid and the surface take turns with the triangles, pieces and deferred cells. This is how
// far the surface's counters are from the solid's.
const uint SURFACE_COUNTERS = 17;
const uint COUNTERS = 34;

// The sizes of the lists' entries. A triangle has a quad of words for each corner, and a piece has one.
const uint TRIANGLE_QUADS = 3;
const uint SLAB_WORDS = 64;
const uint BRICK_WORDS = 16;
// For each block, a bit for each brick, and for each word of those the number of its first brick.
const uint BRICK_TABLE_WORDS = 32;

#endif
