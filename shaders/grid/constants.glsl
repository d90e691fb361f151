// The lattice that meshes are snapped to, and how the grid is cut up. The host reads these too.
#ifndef GRID_CONSTANTS_GLSL
#define GRID_CONSTANTS_GLSL

const uint LATTICE_BITS = 8;
const int VOXEL = 1 << LATTICE_BITS;
const int HALF_VOXEL = VOXEL / 2;
// A tower's side is 1 << TOWER_BITS columns. Its working set then fits a CPU core's L2 cache.
const uint TOWER_BITS = 6;

#endif
