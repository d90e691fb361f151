// A chunk's triangles on the lattice, a quad for each corner.
#ifndef SURFACE_CORNERS_GLSL
#define SURFACE_CORNERS_GLSL

#include "vulkan/texels.glsl"

layout(binding = 1, rgba32ui) uniform readonly uimageBuffer corners;

void load_corners(uint triangle, out ivec3 a, out ivec3 b, out ivec3 c) {
    a = ivec3(load_quad(corners, 3 * triangle).xyz);
    b = ivec3(load_quad(corners, 3 * triangle + 1).xyz);
    c = ivec3(load_quad(corners, 3 * triangle + 2).xyz);
}

#endif
