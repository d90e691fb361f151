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
    // A segment has no plane to narrow the depths. The one through it and along y serves, since
    // that plane's test repeats the outline seen along y. For a point it repeats the bounds in z.
    ivec3 b = t.b, c = t.c;
    if (normal_of(t.a, b, c).z == 0) {
        ivec3 direction = direction_of(t.a, b, c);
        b = t.a + (direction != ivec3(0) ? direction : ivec3(1, 0, 0));
        c = t.a + ivec3(0, 1, 0);
    }
    Overlap overlap = start_overlap(t.a, t.b, t.c), plane = start_overlap(t.a, b, c);
    bool down = plane.normal.z < 0;
    overlap.normal = down ? -plane.normal : plane.normal;
    overlap.above = down ? plane.width - plane.above : plane.above;
    overlap.width = plane.width;

    ColumnTest test;
    test.overlap = overlap;
    test.depth = -vec3(Int3(overlap.normal.xy, overlap.above)) / float(overlap.normal.z);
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
    Int value = plane_value(overlap, at);
    // At most four voxels meet the plane, so this takes at most six turns.
    for (; value <= overlap.width; value += overlap.normal.z, at.z++) {
        int z = at.z + overlap.anchor.z;
        if (value >= 0 && z >= test.first.z && z <= test.last.z
            && none_negative(margins_at(overlap.along_x, at.yz))
            && none_negative(margins_at(overlap.along_y, at.zx))) {
            set_voxel(unswizzle(ivec3(column, z), test.axis));
        }
    }
}

#endif
