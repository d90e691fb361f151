// The exact rule for which columns a triangle covers, and where it crosses them: the twin of
// src/exact/solid/triangle.rs. Nothing here branches.
//
// Rays leave voxel centres along +z, and ties move the centre by (ε, ε², ε³). Corners a, b, c run
// anticlockwise from above; `ab` is b - a. Such differences are within ±2²⁶ lattice steps.
#ifndef SOLID_TRIANGLE_GLSL
#define SOLID_TRIANGLE_GLSL

#include "exact/wide.glsl"
#include "grid/constants.glsl"

ivec2 column_centre(ivec2 column) {
    return column * VOXEL + HALF_VOXEL;
}

// The first column whose centre is not below a lattice position. A triangle can cover only the
// columns from this one for its minimum, up to but without this one for its maximum.
ivec2 centres_below(ivec2 position) {
    return (position + HALF_VOXEL - 1) >> LATTICE_BITS;
}

// A point is on the inner side of an edge if its edge function plus this is positive.
int edge_tie(ivec2 edge) {
    return int(edge.y < 0) | (int(edge.y == 0) & int(edge.x > 0));
}

// 1 if a centre exactly on the triangle's plane counts as below it, else 0: if moving by (ε, ε²)
// raises the plane.
int plane_tie(ivec3 ab, ivec3 ac) {
    Wide per_x = cross2(ab.zy, ac.zy), per_y = cross2(ab.xz, ac.xz);
    return int(is_positive(per_x)) | (int(is_zero(per_x)) & int(is_positive(per_y)));
}

// How many of a covered column's `depth` centres lie below the crossing. `at_b` and `at_c` are the
// edge functions opposite b and c, `rises` the heights of b and c above `base`, which is a's, `area`
// is cross2(ab, ac) and `tie` is plane_tie.
int centres_below_crossing(Wide at_b, Wide at_c, Wide area, int base, ivec2 rises, int tie, int depth) {
    // This finds the nearest centre, give or take a rounding error of less than half a voxel.
    float rise = dot(vec2(to_float(at_b), to_float(at_c)), vec2(rises)) / to_float(area);
    int voxel = (base + int(clamp(rise, -1e8, 1e8))) >> LATTICE_BITS;
    // How far the crossing is above that, times `area`. The products wrap, but the true result is
    // below 2⁶¹, so it comes out exact.
    Wide above = subtract(
        add(multiply(at_b, rises.x), multiply(at_c, rises.y)),
        multiply(area, voxel * VOXEL + HALF_VOXEL - base));
    return clamp(voxel + int(is_positive(add(above, tie))), 0, depth);
}

#endif
