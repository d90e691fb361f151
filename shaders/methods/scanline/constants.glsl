// The longest side of a triangle's bounding box, in lattice steps: 2048 voxels. Planning such a
// triangle takes under 25,000 turns of a loop, and a line under 15,000. Edge errors fit 32 bits.
const int MAX_EXTENT = 2048 * 256;
// Up to here, 16 voxels, one thread draws all the lines of a triangle.
const int SMALL_EXTENT = 16 * 256;
// The sizes of `Line` in real.glsl and integer.glsl.
const uint REAL_LINE_WORDS = 24;
const uint INTEGER_LINE_WORDS = 8;
