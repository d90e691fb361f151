// A tile's side is 1 << TILE_BITS columns. Its working set then fits a CPU core's L2 cache.
const uint TILE_BITS = 6;
