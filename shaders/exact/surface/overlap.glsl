// The triangle-voxel tests as half-spaces of voxel indices: the twin of src/exact/surface/overlap.rs.
//
// With THIN a voxel is its inscribed octahedron, else the closed cube. The tests are exact for any
// near triangle.
#ifndef SURFACE_OVERLAP_GLSL
#define SURFACE_OVERLAP_GLSL

#include "exact/wide.glsl"
#include "grid/constants.glsl"

// The three edge tests seen along one axis. A line of voxels at (u, v) from the anchor passes if no
// component of `at_anchor + per_u * u + per_v * v` is negative.
struct Outline {
    Wide3 at_anchor;
    ivec3 per_u, per_v;
};

struct Overlap {
    // The voxel of the first corner.
    ivec3 anchor;
    // Seen along x, y and z; (u, v) is (y, z), (z, x) and (x, y).
    Outline along_x, along_y, along_z;
    // A voxel meets the plane if `above + normal . (voxel - anchor)` is from 0 to `width`.
    Wide3 normal;
    Wide above, width;
};

// The first and the last voxel that, as closed cubes, touch the bounding box.
ivec3 first_touching(ivec3 a, ivec3 b, ivec3 c) {
    return (min(a, min(b, c)) - 1) >> LATTICE_BITS;
}

ivec3 last_touching(ivec3 a, ivec3 b, ivec3 c) {
    return max(a, max(b, c)) >> LATTICE_BITS;
}

Wide edge_at_anchor(int reach, int per_u, int per_v, ivec2 start) {
    Wide at_start = add(product(per_u, start.x), product(per_v, start.y));
    return shift_right(subtract(product(reach, HALF_VOXEL), at_start), LATTICE_BITS);
}

// The corners are relative to the anchor's centre; `area` is twice the signed area that they span.
Outline start_outline(ivec2 a, ivec2 b, ivec2 c, Wide area) {
    ivec3 u = ivec3(a.x, b.x, c.x), v = ivec3(a.y, b.y, c.y);
    int turn = is_negative(area) ? -1 : 1;
    ivec3 per_u = turn * (v - v.yzx), per_v = turn * (u.yzx - u);
#if THIN
    ivec3 reach = max(abs(per_u), abs(per_v));
#else
    ivec3 reach = abs(per_u) + abs(per_v);
#endif
    Wide3 at_anchor = Wide3(
        edge_at_anchor(reach.x, per_u.x, per_v.x, a),
        edge_at_anchor(reach.y, per_u.y, per_v.y, b),
        edge_at_anchor(reach.z, per_u.z, per_v.z, c));
    return Outline(at_anchor, per_u, per_v);
}

Overlap start_overlap(ivec3 a, ivec3 b, ivec3 c) {
    Overlap overlap;
    overlap.anchor = a >> LATTICE_BITS;
    ivec3 centre = overlap.anchor * VOXEL + HALF_VOXEL;
    Wide3 normal = cross3(b - a, c - a);
    a -= centre;
    b -= centre;
    c -= centre;
    overlap.along_x = start_outline(a.yz, b.yz, c.yz, normal.x);
    overlap.along_y = start_outline(a.zx, b.zx, c.zx, normal.y);
    overlap.along_z = start_outline(a.xy, b.xy, c.xy, normal.z);

#if THIN
    Wide size = larger(larger(magnitude(normal.x), magnitude(normal.y)), magnitude(normal.z));
#else
    Wide size = add(add(magnitude(normal.x), magnitude(normal.y)), magnitude(normal.z));
#endif
    Wide reach = multiply(size, HALF_VOXEL), height = dot3(normal, -a);
    overlap.normal = normal;
    overlap.above = shift_right(add(reach, height), LATTICE_BITS);
    overlap.width = add(overlap.above, shift_right(subtract(reach, height), LATTICE_BITS));
    return overlap;
}

Wide margin_at(Wide at_anchor, int per_u, int per_v, ivec2 from_anchor) {
    return add(at_anchor, add(product(per_u, from_anchor.x), product(per_v, from_anchor.y)));
}

Wide3 margins_at(Outline outline, ivec2 from_anchor) {
    return Wide3(
        margin_at(outline.at_anchor.x, outline.per_u.x, outline.per_v.x, from_anchor),
        margin_at(outline.at_anchor.y, outline.per_u.y, outline.per_v.y, from_anchor),
        margin_at(outline.at_anchor.z, outline.per_u.z, outline.per_v.z, from_anchor));
}

bool none_negative(Wide3 margins) {
    return (high_word(margins.x) | high_word(margins.y) | high_word(margins.z)) >= 0;
}

// The terms may wrap. The sum is right for a voxel within a few hundred voxels of the plane.
Wide plane_value(Overlap overlap, ivec3 from_anchor) {
    return add(overlap.above, dot3(overlap.normal, from_anchor));
}

bool meets_plane(Overlap overlap, Wide value) {
    return (high_word(value) | high_word(subtract(overlap.width, value))) >= 0;
}

#endif
