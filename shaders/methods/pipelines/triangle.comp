// A thread per triangle visits the columns of its bounding box. One with too many for a dispatch
// lists itself, and goes on in later rounds. Triangles from the cutoff up are left to a draw.
//
// HYBRID is a first round that lists those for the draw. With only four buffers to bind it cannot
// list the unfinished too, so there the second round does.
// variant conservative THIN=0 HYBRID=0
// variant thin THIN=1 HYBRID=0
// variant hybrid_conservative THIN=0 HYBRID=1
// variant hybrid_thin THIN=1 HYBRID=1
#version 450
#include "exact/wide.glsl"
#include "vulkan/dispatch.glsl"
#include "methods/dense/window.glsl"
#include "methods/pipelines/constants.glsl"

layout(local_size_x = 64) in;

layout(push_constant) uniform Push {
    Window window;
    uint count;
    uint round;
    // Up to this round there is a thread for every triangle, and after it for every unfinished one.
    uint listing_round;
    // In square voxels.
    float cutoff;
    uint first_group;
} push;

#include "methods/pipelines/column.glsl"

#if HYBRID
layout(binding = 2) writeonly buffer Large { uint large[]; };
// The first member of a VkDrawIndirectCommand.
layout(binding = 3) buffer Draw { uint vertex_count; };
#else
layout(binding = 2) buffer Progress { uint unfinished_count; uint most_columns; };
layout(binding = 3) buffer Unfinished { uint unfinished[]; };
#endif

void main() {
    uint index = THREAD_INDEX;
    if (index >= push.count) {
        return;
    }
#if !HYBRID
    if (push.round > push.listing_round) {
        index = unfinished[index];
    }
#endif
    ivec3 a, b, c;
    load_corners(index, a, b, c);
    Swizzled triangle = swizzle_triangle(a, b, c);
    if (projected_area(triangle) >= push.cutoff) {
#if HYBRID
        large[atomicAdd(vertex_count, 3) / 3] = index;
#endif
        return;
    }
    ColumnTest test = start_columns(triangle);
    uvec2 size = uvec2(max(test.last.xy - test.first.xy + 1, 0));
    uint columns = size.x * size.y, start = push.round * ROUND_COLUMNS;
    if (start >= columns) {
        return;
    }
#if !HYBRID
    if (push.round == push.listing_round && columns - start > ROUND_COLUMNS) {
        unfinished[atomicAdd(unfinished_count, 1)] = index;
        atomicMax(most_columns, columns);
    }
#endif
    ivec2 column = test.first.xy + ivec2(start % size.x, start / size.x);
    for (uint left = min(columns - start, ROUND_COLUMNS); left > 0; left--) {
        voxelize_column(test, column);
        column = column.x < test.last.x ? column + ivec2(1, 0) : ivec2(test.first.x, column.y + 1);
    }
}
