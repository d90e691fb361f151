// Turns a triangle to face the view, and dilates it. Each of its three vertices loads all the
// corners, which takes the place of a geometry shader. With LISTED, a list picks the triangles.
// variant all LISTED=0
// variant listed LISTED=1
#version 450
#include "exact/wide.glsl"
#include "methods/pipelines/constants.glsl"
#include "methods/pipelines/view.glsl"
#include "methods/pipelines/dilate.glsl"
#include "methods/dense/corners.glsl"
#include "methods/pipelines/swizzle.glsl"

#if LISTED
layout(binding = 2) readonly buffer Listed { uint listed[]; };
#endif

layout(location = 0) flat out ivec4 a_and_axis;
layout(location = 1) flat out ivec3 corner_b;
layout(location = 2) flat out ivec3 corner_c;

vec2 to_pixels(ivec3 corner, ivec2 origin) {
    return vec2(corner.xy - origin * VOXEL) / float(VOXEL);
}

void main() {
    uint index = uint(gl_VertexIndex) / 3, vertex = uint(gl_VertexIndex) % 3;
#if LISTED
    index = listed[index];
#endif
    ivec3 a, b, c, first, last;
    load_corners(index, a, b, c);
    Swizzled t = swizzle_triangle(a, b, c);
    a_and_axis = ivec4(t.a, t.axis);
    corner_b = t.b;
    corner_c = t.c;

    bounds_in(push.window, t, first, last);
    ivec2 origin = swizzle(push.window.low, t.axis).xy + push.origin;
    ivec2 low = max(first.xy - origin, 0), high = min(last.xy + 1 - origin, push.pixels);
    mat3x2 drawn = cover(to_pixels(t.a, origin), to_pixels(t.b, origin), to_pixels(t.c, origin),
                         projected_area(t), vec2(low), vec2(high - low));
    vec2 pixel = vertex == 0 ? drawn[0] : vertex == 1 ? drawn[1] : drawn[2];
    // A triangle that misses the view collapses to a point.
    vec2 position = all(lessThan(low, high)) ? 2.0 * pixel / vec2(push.pixels) - 1.0 : vec2(0);
    gl_Position = vec4(position, 0.5, 1);
}
