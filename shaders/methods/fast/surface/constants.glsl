// The largest extent of a tiny triangle on any axis, in lattice steps: three and a half voxels.
// Its plane test, a product of three such lengths, then fits 32 bits.
const int TINY_EXTENT = 896;
// The most voxels along each side of a piece of a larger triangle.
const uint PIECE_SIDE = 16;
