// Constants of the thesis pipeline. The host reads its values from here too.
#ifndef THESIS_CONSTANTS_GLSL
#define THESIS_CONSTANTS_GLSL

// A tile is 4×4 columns, as in Schwarz and Seidel.
const int TILE_BITS = 2;
const int TILE_SIDE = 1 << TILE_BITS;
const int TILE_COLUMNS = TILE_SIDE * TILE_SIDE;

// A pair is one word, so sorting moves little and compares with min and max. The triangle has
// the low bits and the tile the rest. That also bounds a thread's loop over tiles to 2¹⁴ turns.
const uint PAIR_TRIANGLE_BITS = 18;

// A column keeps a bit per word in 64 bits, which is what limits the grid's depth.
const int WORD_VOXELS = 32;
const int MAX_COLUMN_WORDS = 64;

// The most pairs of one tile that one dispatch works through; lavapipe ends loops at 65,535 turns.
const uint ROUND_PAIRS = 16384;

// Values per thread: a cache line.
const uint SCAN_RUN = 16;

// Quads of keys per thread. Their 64 words still fit a GPU's registers.
const uint SORT_RUN_BITS = 4;
const uint SORT_RUN = 1 << SORT_RUN_BITS;

// The widest workgroup that every device allows.
const uint GROUP_SIZE = 128;

// The stored size of a `Triangle`, in texels of four words.
const uint TRIANGLE_QUADS = 3;

#endif
