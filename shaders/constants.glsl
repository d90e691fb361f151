// The lattice that meshes are snapped to, and the tiles of the grid. The host reads these too.
#ifndef CONSTANTS_GLSL
#define CONSTANTS_GLSL

const uint LATTICE_BITS = 8;
const int VOXEL = 1 << LATTICE_BITS;
const int HALF_VOXEL = VOXEL / 2;
// A tile's side is 1 << TILE_BITS columns. Its working set then fits a CPU core's L2 cache.
const uint TILE_BITS = 6;

#endif
