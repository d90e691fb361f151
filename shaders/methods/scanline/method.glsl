// What the three passes share. METHOD picks the definitions of `Line`, `draw_line`, `line_box` and
// `for_each_line`, which calls the includer's `take_line`.
#extension GL_EXT_shader_explicit_arithmetic_types_int64 : require

#define SLV 0
#define RLV 1
#define ILV 2
#define BRESENHAM 3
#define INTEGER (METHOD >= ILV)
// Only real scanlines have errors beyond 32 bits.
#define WIDE (METHOD <= RLV)

#include "width.glsl"
#include "constants.glsl"
#include "dispatch.glsl"
#include "surface/scanline/constants.glsl"
#include "surface/window.glsl"

layout(local_size_x = 64) in;

layout(push_constant) uniform Push {
    Window window;
    ivec3 dims;
    uint count;
    uint first_group;
} push;

#include "surface/dense.glsl"
#include "surface/scanline/triangle.glsl"
#include "surface/scanline/walk.glsl"
#if INTEGER
#include "surface/scanline/path.glsl"
#include "surface/scanline/integer.glsl"
#else
#include "surface/scanline/real.glsl"
#endif
