// The push constants of both passes of `fast`.
#include "vulkan/dispatch.glsl"
#include "vulkan/texels.glsl"

layout(push_constant) uniform Push {
    // No voxel at or past this is set.
    ivec3 reach;
    // Triangles, or pieces.
    uint count;
    uint towers_per_row;
    uint first_group;
} push;
