// A triangle with its axes rotated so that its normal is largest along z.
#ifndef SURFACE_SWIZZLE_GLSL
#define SURFACE_SWIZZLE_GLSL

#include "exact/surface/overlap.glsl"
#include "exact/wide3.glsl"
#include "methods/dense/window.glsl"

struct Swizzled {
    ivec3 a, b, c;
    // The grid's axis that has become z.
    int axis;
};

// Rotations keep handedness, so every overlap test keeps its answer.
ivec3 swizzle(ivec3 v, int axis) {
    return axis == 0 ? v.yzx : axis == 1 ? v.zxy : v;
}

ivec3 unswizzle(ivec3 v, int axis) {
    return axis == 0 ? v.zxy : axis == 1 ? v.yzx : v;
}

Wide3 normal_of(ivec3 a, ivec3 b, ivec3 c) {
    return cross3(b - a, c - a);
}

// Of equals the last, so that z is chosen for a point.
int largest_axis(Wide3 v) {
    Wide3 size = magnitude(v);
    return !is_less(size.z, larger(size.x, size.y)) ? 2 : is_less(size.y, size.x) ? 0 : 1;
}

// The direction of a triangle that has no area; zero for a point.
ivec3 direction_of(ivec3 a, ivec3 b, ivec3 c) {
    return b != a ? b - a : c - a;
}

// A triangle with no area is turned so that it is longest along x.
Swizzled swizzle_triangle(ivec3 a, ivec3 b, ivec3 c) {
    Wide3 normal = normal_of(a, b, c);
    bool has_no_area = all(is_zero(normal));
    int longest = largest_axis(choose(bvec3(has_no_area), widen(direction_of(a, b, c)), normal));
    int axis = has_no_area ? (longest + 2) % 3 : longest;
    return Swizzled(swizzle(a, axis), swizzle(b, axis), swizzle(c, axis), axis);
}

// The area seen along z, in square voxels.
float projected_area(Swizzled t) {
    return to_float(magnitude(normal_of(t.a, t.b, t.c).z)) / float(2 * VOXEL * VOXEL);
}

// The first and the last voxel of the window that touch the bounding box, swizzled.
void bounds_in(Window window, Swizzled t, out ivec3 first, out ivec3 last) {
    first = max(first_touching(t.a, t.b, t.c), swizzle(window.low, t.axis));
    last = min(last_touching(t.a, t.b, t.c), swizzle(window.high, t.axis) - 1);
}

#endif
