// A fragment per column. The rasterizer only proposes columns; the exact test decides.
// variant conservative THIN=0
// variant thin THIN=1
#version 450
#include "exact/wide.glsl"
#include "methods/pipelines/view.glsl"
#include "methods/pipelines/column.glsl"

// The test's 64-bit constants would not fit the 64 components that every device can pass.
layout(location = 0) flat in ivec4 a_and_axis;
layout(location = 1) flat in ivec3 corner_b;
layout(location = 2) flat in ivec3 corner_c;

void main() {
    Swizzled triangle = Swizzled(a_and_axis.xyz, corner_b, corner_c, a_and_axis.w);
    ivec2 column = swizzle(push.window.low, triangle.axis).xy + push.origin + ivec2(gl_FragCoord.xy);
    ivec3 first, last;
    bounds_in(push.window, triangle, first, last);
    // A helper's atomics have no effect, and nothing here takes a derivative.
    if (!gl_HelperInvocation && column == clamp(column, first.xy, last.xy)) {
        voxelize_column(start_columns(triangle), column);
    }
}
