// A small triangle whose box has at most this many columns along each side is
// rasterized on sight.
const uint TINY_SIDE = 4;
// The most columns along each side of a piece of a larger triangle.
const uint PIECE_SIDE = 16;
// Marks a slot of the tiny triangles' list whose crossing lies below the grid.
const uint NO_TOWER = 0xffffffff;
// The largest extent of a small triangle on any axis, in lattice steps. Its edge functions then
// stay below 2^30, and a 32-bit float finds its crossings to well within one step.
const int SMALL_EXTENT = 1 << 14;
