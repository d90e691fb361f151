// The part of the grid that is on the device: the twin of `Window` in src/methods/dense/window.rs.
#ifndef SURFACE_WINDOW_GLSL
#define SURFACE_WINDOW_GLSL

struct Window {
    // The first voxel, at a corner of a tower and at z = 0.
    ivec3 low;
    uint towers_across;
    // One past the last voxel.
    ivec3 high;
    uint tower_words;
};

#endif
