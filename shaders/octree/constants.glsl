// What the device hands the host of an octree. The host reads these too.
#ifndef OCTREE_CONSTANTS_GLSL
#define OCTREE_CONSTANTS_GLSL

// The first counters of every method that builds an octree. HALT is set when a list overflows.
const uint HALT = 0;
const uint HEADER_COUNT = 1;
// Of 64 bits each.
const uint WORD_COUNT = 2;
const uint OCTREE_COUNTERS = 3;

// A header is four words. The first has a tower's number in its window, a block's z, and the kind.
const uint HEADER_Z_SHIFT = 12;
const uint HEADER_KIND_SHIFT = 22;
// The others say where the block's words start, what it has on its levels, and how many voxels.
// Its words are the 16-bit masks of its nodes, level by level, and then its leaves.
const uint MIXED_BLOCK = 0;
// The second word has a bit for each block from z on that is full.
const uint FULL_BLOCKS = 1;
// The tower is too much for one workgroup, and is left to the host.
const uint CROWDED_TOWER = 2;

// A block's counts: leaves in the low bits, then nodes of side 8, then of side 16.
const uint BRICKS_SHIFT = 13;
const uint SIXTEENS_SHIFT = 23;

// A pillar is 4 x 4 x 32 voxels: a word for each column, or else eight leaves.
const uint PILLAR_WORDS = 16;
const uint PILLAR_BITS = 5;

#endif
