// The lattice that meshes are snapped to. The host reads its values from here too.
#ifndef CONSTANTS_GLSL
#define CONSTANTS_GLSL

const uint LATTICE_BITS = 8;
const int VOXEL = 1 << LATTICE_BITS;
const int HALF_VOXEL = VOXEL / 2;

#endif
