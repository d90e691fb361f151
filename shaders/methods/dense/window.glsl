// The part of the grid that is on the device: the twin of `Window` in src/surface/dense/window.rs.
#ifndef SURFACE_WINDOW_GLSL
#define SURFACE_WINDOW_GLSL

struct Window {
    // The first voxel, at a corner of a tile and at z = 0.
    ivec3 low;
    uint tiles_across;
    // One past the last voxel.
    ivec3 high;
    uint tile_words;
};

#endif
