// The voxels of one column along a triangle's dominant axis, after Rauwendaal and Bailey (2013):
// the outline seen along that axis, the plane's range of depths, then the other two outlines.
#ifndef SURFACE_COLUMN_GLSL
#define SURFACE_COLUMN_GLSL

#include "methods/pipelines/swizzle.glsl"
#include "methods/dense/dense.glsl"

struct ColumnTest {
    // Its normal points up.
    Overlap overlap;
    // The depth at which the plane's value is 0, from the anchor: the dot product with (x, y, 1).
    vec3 depth;
    ivec3 first, last;
    int axis;
};

ColumnTest start_columns(Swizzled t) {
    // Taken anticlockwise, the corners give a normal that points up.
    Wide area = cross2(t.b.xy - t.a.xy, t.c.xy - t.a.xy);
    bool is_clockwise = is_negative(area);
    ivec3 b = is_clockwise ? t.c : t.b, c = is_clockwise ? t.b : t.c;

    // A segment has no plane to narrow the depths. The one through it and along y serves, since
    // that plane's test repeats the outline seen along y. For a point it repeats the bounds in z.
    ivec3 direction = direction_of(t.a, b, c);
    ivec3 forward = direction.x == 0 ? ivec3(1, 0, 0) : direction * sign(direction.x);
    Overlap overlap = start_overlap(t.a, is_zero(area) ? t.a + forward : b,
                                    is_zero(area) ? t.a + ivec3(0, 1, 0) : c);

    // The outlines are those of the true corners. A segment's are the same whichever way it turns.
    ivec3 centre = overlap.anchor * VOXEL + HALF_VOXEL, a = t.a - centre;
    b -= centre;
    c -= centre;
    overlap.along_x = start_outline(a.yz, b.yz, c.yz, overlap.normal.x);
    overlap.along_y = start_outline(a.zx, b.zx, c.zx, overlap.normal.y);
    overlap.along_z = start_outline(a.xy, b.xy, c.xy, widen(1));

    ColumnTest test;
    test.overlap = overlap;
    vec3 normal = to_float(overlap.normal);
    test.depth = -vec3(normal.xy, to_float(overlap.above)) / normal.z;
    test.axis = t.axis;
    bounds_in(push.window, t, test.first, test.last);
    return test;
}

// The column lies within the test's bounds.
void voxelize_column(ColumnTest test, ivec2 column) {
    Overlap overlap = test.overlap;
    ivec3 at = ivec3(column - overlap.anchor.xy, 0);
    if (!none_negative(margins_at(overlap.along_z, at.xy))) {
        return;
    }
    // Slopes are at most 1 and offsets about 2^17, so the estimate is off by well under a voxel.
    // Its floor is then at most two below the first voxel that meets the plane, and never above.
    at.z = int(floor(dot(test.depth, vec3(at.xy, 1))));
    Wide value = plane_value(overlap, at);
    // At most four voxels meet the plane, so this takes at most six turns.
    for (; !is_less(overlap.width, value); value = add(value, overlap.normal.z), at.z++) {
        int z = at.z + overlap.anchor.z;
        if (!is_negative(value) && z >= test.first.z && z <= test.last.z
            && none_negative(margins_at(overlap.along_x, at.yz))
            && none_negative(margins_at(overlap.along_y, at.zx))) {
            set_voxel(unswizzle(ivec3(column, z), test.axis));
        }
    }
}

#endif
