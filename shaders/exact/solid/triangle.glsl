// The exact rule for which columns a triangle covers, and where it crosses them: the twin of
// src/exact/solid/triangle.rs. Nothing here branches.
//
// Rays leave voxel centres along +z, and ties move the centre by (ε, ε², ε³). Corners a, b, c run
// anticlockwise from above; `ab` is b - a. Such differences are within ±2²⁶ lattice steps.
#ifndef SOLID_TRIANGLE_GLSL
#define SOLID_TRIANGLE_GLSL

#extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
#include "grid/constants.glsl"

ivec2 column_centre(ivec2 column) {
    return column * VOXEL + HALF_VOXEL;
}

// How many of the first `limit` centres along x and y lie below a lattice position. A triangle
// can cover only the columns from this count for its minimum up to this count for its maximum.
ivec2 centres_below(ivec2 position, ivec2 limit) {
    return clamp((position + HALF_VOXEL - 1) >> LATTICE_BITS, ivec2(0), limit);
}

// Twice the signed area that two vectors span. With an edge and a point relative to its start,
// this is the edge function: positive on the inner side.
int64_t cross2(ivec2 u, ivec2 v) {
    return int64_t(u.x) * int64_t(v.y) - int64_t(u.y) * int64_t(v.x);
}

// 1 if moving by (ε, ε²) raises a value with these slopes along x and y, else 0.
int wins_ties(int64_t per_x, int64_t per_y) {
    return int(per_x > 0) | (int(per_x == 0) & int(per_y > 0));
}

// A point is on the inner side of an edge if its edge function plus this is positive.
int edge_tie(ivec2 edge) {
    return int(edge.y < 0) | (int(edge.y == 0) & int(edge.x > 0));
}

// 1 if a centre exactly on the triangle's plane counts as below it, else 0.
int plane_tie(ivec3 ab, ivec3 ac) {
    return wins_ties(cross2(ab.zy, ac.zy), cross2(ab.xz, ac.xz));
}

// The voxel whose centre is nearest to the crossing, give or take a rounding error of less than
// half a voxel. `weights` are the edge functions opposite b and c, `rises` the heights of b and c
// above a, and `area` is cross2(ab, ac). For a column that is not covered it means nothing.
int voxel_near_crossing(i64vec2 weights, int64_t area, int base, ivec2 rises) {
    float rise = dot(vec2(weights), vec2(rises)) / float(area);
    return (base + int(clamp(rise, -1e8, 1e8))) >> LATTICE_BITS;
}

// How far the crossing is above the centre of `voxel`, times `area`. The products wrap, but for
// the voxel from voxel_near_crossing the true result is below 2⁶¹, so it comes out exact.
int64_t height_above_centre(i64vec2 weights, int64_t area, int base, ivec2 rises, int voxel) {
    int centre = voxel * VOXEL + HALF_VOXEL;
    return weights.x * int64_t(rises.x) + weights.y * int64_t(rises.y)
        - int64_t(centre - base) * area;
}

// How many of a covered column's `depth` centres lie below the crossing. `tie` is plane_tie.
int centres_below_crossing(
    i64vec2 weights, int64_t area, int base, ivec2 rises, int tie, int depth
) {
    int voxel = voxel_near_crossing(weights, area, base, rises);
    int64_t above = height_above_centre(weights, area, base, rises, voxel);
    return clamp(voxel + int(above + int64_t(tie) > 0), 0, depth);
}

#endif
