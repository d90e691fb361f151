// The triangle-voxel tests as half-spaces of voxel indices: the twin of src/exact/surface/overlap.rs.
//
// With THIN a voxel is its inscribed octahedron, else the closed cube. With WIDE the tests are exact
// for any near triangle; without, for one within TINY_EXTENT, in 32-bit arithmetic.
#ifndef SURFACE_OVERLAP_GLSL
#define SURFACE_OVERLAP_GLSL

#include "exact/width.glsl"
#include "grid/constants.glsl"

// The three edge tests seen along one axis. A line of voxels at (u, v) from the anchor passes if no
// component of `at_anchor + per_u * u + per_v * v` is negative.
struct Outline {
    Int3 at_anchor;
    Int3 per_u;
    Int3 per_v;
};

struct Overlap {
    // The voxel of the first corner.
    ivec3 anchor;
    // Seen along x, y and z; (u, v) is (y, z), (z, x) and (x, y).
    Outline along_x, along_y, along_z;
    // A voxel meets the plane if `above + normal . (voxel - anchor)` is from 0 to `width`.
    Int3 normal;
    Int above;
    Int width;
};

// The first and the last voxel that, as closed cubes, touch the bounding box.
ivec3 first_touching(ivec3 a, ivec3 b, ivec3 c) {
    return (min(a, min(b, c)) - 1) >> LATTICE_BITS;
}

ivec3 last_touching(ivec3 a, ivec3 b, ivec3 c) {
    return max(a, max(b, c)) >> LATTICE_BITS;
}

#if THIN
#define COMBINE(a, b) max(a, b)
#else
#define COMBINE(a, b) ((a) + (b))
#endif

// The corners are relative to the anchor's centre; `area` is twice the signed area that they span.
Outline start_outline(ivec2 a, ivec2 b, ivec2 c, Int area) {
    ivec3 u = ivec3(a.x, b.x, c.x), v = ivec3(a.y, b.y, c.y);
    int turn = area < 0 ? -1 : 1;
    ivec3 per_u = turn * (v - v.yzx), per_v = turn * (u.yzx - u);
    Int3 reach = Int3(COMBINE(abs(per_u), abs(per_v))) * HALF_VOXEL;
    Int3 at_anchor = (reach - Int3(per_u) * Int3(u) - Int3(per_v) * Int3(v)) >> LATTICE_BITS;
    return Outline(at_anchor, Int3(per_u), Int3(per_v));
}

Overlap start_overlap(ivec3 a, ivec3 b, ivec3 c) {
    Overlap overlap;
    overlap.anchor = a >> LATTICE_BITS;
    ivec3 centre = overlap.anchor * VOXEL + HALF_VOXEL;
    Int3 ab = Int3(b - a), ac = Int3(c - a);
    Int3 normal = ab.yzx * ac.zxy - ab.zxy * ac.yzx;
    a -= centre;
    b -= centre;
    c -= centre;
    overlap.along_x = start_outline(a.yz, b.yz, c.yz, normal.x);
    overlap.along_y = start_outline(a.zx, b.zx, c.zx, normal.y);
    overlap.along_z = start_outline(a.xy, b.xy, c.xy, normal.z);

    Int3 size = abs(normal), terms = normal * Int3(-a);
    Int reach = COMBINE(COMBINE(size.x, size.y), size.z) * HALF_VOXEL;
    Int height = terms.x + terms.y + terms.z;
    overlap.normal = normal;
    overlap.above = (reach + height) >> LATTICE_BITS;
    overlap.width = overlap.above + ((reach - height) >> LATTICE_BITS);
    return overlap;
}

Int3 margins_at(Outline outline, ivec2 from_anchor) {
    return outline.at_anchor + outline.per_u * Int(from_anchor.x) + outline.per_v * Int(from_anchor.y);
}

bool none_negative(Int3 margins) {
    return (margins.x | margins.y | margins.z) >= 0;
}

// The terms may wrap. The sum is right for a voxel within a few hundred voxels of the plane.
Int plane_value(Overlap overlap, ivec3 from_anchor) {
    Int3 terms = overlap.normal * Int3(from_anchor);
    return overlap.above + terms.x + terms.y + terms.z;
}

bool meets_plane(Overlap overlap, Int value) {
    return (value | (overlap.width - value)) >= 0;
}

#endif
