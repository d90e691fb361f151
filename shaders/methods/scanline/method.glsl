// What the three passes share. METHOD picks the definitions of `Line`, `draw_line`, `line_box` and
// `for_each_line`, which calls the includer's `take_line`.

#define SLV 0
#define RLV 1
#define ILV 2
#define BRESENHAM 3
#define INTEGER (METHOD >= ILV)

#include "exact/wide3.glsl"
#include "grid/constants.glsl"
#include "vulkan/dispatch.glsl"
#include "methods/scanline/constants.glsl"
#include "methods/dense/window.glsl"

layout(local_size_x = 64) in;

layout(push_constant) uniform Push {
    Window window;
    ivec3 dims;
    uint count;
    uint first_group;
} push;

#include "methods/dense/dense.glsl"
#include "methods/scanline/triangle.glsl"
#include "methods/scanline/walk.glsl"
#if INTEGER
#include "methods/scanline/path.glsl"
#include "methods/scanline/integer.glsl"
#else
#include "methods/scanline/real.glsl"
#endif
