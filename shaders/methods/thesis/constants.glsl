// Constants of the thesis pipeline. The host reads its values from here too.
#ifndef THESIS_CONSTANTS_GLSL
#define THESIS_CONSTANTS_GLSL

// A tile is 4×4 columns, as in Schwarz and Seidel.
const int TILE_BITS = 2;
const int TILE_SIDE = 1 << TILE_BITS;
const int TILE_COLUMNS = TILE_SIDE * TILE_SIDE;
// One tile would fill only a half or a quarter of a GPU's lanes.
const uint TILES_PER_GROUP = 4;

// A column keeps a bit per word in 64 bits, which is what limits the grid's depth.
const int WORD_VOXELS = 32;
const int MAX_COLUMN_WORDS = 64;

// The most pairs of one tile that one dispatch works through; lavapipe ends loops at 65,535 turns.
const uint ROUND_PAIRS = 3 << 14;
// The list of tiles starts with a word for halting, and then the number of tiles for each round.
const uint MOST_ROUNDS = 31;
const uint STARTS_HEAD = MOST_ROUNDS + 1;

// The widest workgroup that every device allows.
const uint GROUP_SIZE = 128;

// Values per thread of the scan: half a cache line.
const uint SCAN_RUN = 8;

// Pairs per thread of the sort. A workgroup's then fill the 16 KiB of shared memory that every device has.
const uint SORT_RUN_BITS = 4;
const uint SORT_GROUP_BITS = 11;

// The counters after the octree's. A scan leaves its total, and after it the next power of two.
const uint PAIR_COUNT = 3;
const uint PADDED_PAIR_COUNT = 4;
const uint TILE_COUNT = 5;
// Of all chunks of the window, in two words.
const uint ALL_PAIRS = 7;
const uint COUNTERS = 9;

// The stored size of a `Triangle`, in fours of words.
const uint TRIANGLE_QUADS = 3;

#endif
