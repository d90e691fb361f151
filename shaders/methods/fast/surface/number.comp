// A thread per word of marks: finds room for its bricks, by a scan in the workgroup.
#version 450
#include "methods/fast/surface/bricks.glsl"
#include "vulkan/group_scan.glsl"

layout(local_size_x = GROUP_SIZE) in;

shared uint first_brick;

void main() {
    uint block = THREAD_INDEX / 16, entry = brick_entry(block, THREAD_INDEX % 16 * 32);
    uint marks = block < counters[BLOCK_COUNT] ? tables[entry] : 0;
    uint bricks, before = group_scan(bitCount(marks), bricks);
    if (gl_LocalInvocationIndex == 0) {
        take(BRICK_COUNT, bricks, push.most_bricks, first_brick);
    }
    barrier();
    if (marks != 0) {
        tables[entry + 1] = first_brick + before;
    }
}
