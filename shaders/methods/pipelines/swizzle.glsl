// A triangle with its axes rotated so that its normal is largest along z.
#ifndef SURFACE_SWIZZLE_GLSL
#define SURFACE_SWIZZLE_GLSL

#include "exact/surface/overlap_int64.glsl"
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

Int3 normal_of(ivec3 a, ivec3 b, ivec3 c) {
    Int3 ab = Int3(b - a), ac = Int3(c - a);
    return ab.yzx * ac.zxy - ab.zxy * ac.yzx;
}

// Of equals the last, so that z is chosen for a point.
int largest_axis(Int3 v) {
    Int3 size = abs(v);
    return size.z >= max(size.x, size.y) ? 2 : size.y >= size.x ? 1 : 0;
}

// The direction of a triangle that has no area; zero for a point.
ivec3 direction_of(ivec3 a, ivec3 b, ivec3 c) {
    return b != a ? b - a : c - a;
}

// A triangle with no area is turned so that it is longest along x.
Swizzled swizzle_triangle(ivec3 a, ivec3 b, ivec3 c) {
    Int3 normal = normal_of(a, b, c);
    int axis = normal != Int3(0) ? largest_axis(normal)
                                 : (largest_axis(Int3(direction_of(a, b, c))) + 2) % 3;
    return Swizzled(swizzle(a, axis), swizzle(b, axis), swizzle(c, axis), axis);
}

// The area seen along z, in square voxels.
float projected_area(Swizzled t) {
    return float(abs(normal_of(t.a, t.b, t.c).z)) / float(2 * VOXEL * VOXEL);
}

// The first and the last voxel of the window that touch the bounding box, swizzled.
void bounds_in(Window window, Swizzled t, out ivec3 first, out ivec3 last) {
    first = max(first_touching(t.a, t.b, t.c), swizzle(window.low, t.axis));
    last = min(last_touching(t.a, t.b, t.c), swizzle(window.high, t.axis) - 1);
}

#endif
