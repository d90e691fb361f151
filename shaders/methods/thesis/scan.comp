// An exclusive prefix sum in three passes. A thread owns a run of values, and a workgroup scans the
// runs' sums in shared memory.
//   reduce: sums each workgroup's values.
//   top:    one workgroup scans those sums, which gives where each starts, and appends the total.
//   spread: replaces each value by the sum of all before it.
// variant reduce STEP=REDUCE
// variant top STEP=TOP
// variant spread STEP=SPREAD
#version 450
#extension GL_EXT_control_flow_attributes : require
#include "vulkan/dispatch.glsl"
#include "vulkan/group_scan.glsl"
#include "methods/thesis/constants.glsl"

#define REDUCE 1
#define TOP 2
#define SPREAD 3

layout(local_size_x = GROUP_SIZE) in;

layout(binding = 0) buffer Values { uint values[]; };
layout(binding = 1) buffer Sums { uint sums[]; };
layout(binding = 2) buffer Counters { uint counters[]; };

layout(push_constant) uniform Push {
    // The number of values is in this counter, or if that is 0, it is `count`.
    uint count_counter;
    uint count;
    uint total_counter;
    uint first_group;
} push;

void main() {
    uint count = push.count_counter != 0 ? counters[push.count_counter] : push.count, total;
#if STEP == TOP
    uint groups = (count + SCAN_RUN * GROUP_SIZE - 1) / (SCAN_RUN * GROUP_SIZE), sum = 0;
    for (uint start = 0; start < groups; start += GROUP_SIZE) {
        uint index = start + gl_LocalInvocationIndex;
        uint before = group_scan(index < groups ? sums[index] : 0, total);
        if (index < groups) {
            sums[index] = sum + before;
        }
        sum += total;
    }
    if (gl_LocalInvocationIndex == 0) {
        counters[push.total_counter] = sum;
        counters[push.total_counter + 1] = sum > 1 ? 2u << findMSB(sum - 1) : sum;
        values[count] = sum;
    }
#else
    uint first = THREAD_INDEX * SCAN_RUN, run[SCAN_RUN], sum = 0;
    [[unroll]] for (uint slot = 0; slot < SCAN_RUN; slot++) {
        run[slot] = sum;
        sum += first + slot < count ? values[first + slot] : 0;
    }
    uint before = group_scan(sum, total);
#if STEP == REDUCE
    if (gl_LocalInvocationIndex == 0) {
        sums[GROUP_INDEX] = total;
    }
#else
    before += sums[GROUP_INDEX];
    [[unroll]] for (uint slot = 0; slot < SCAN_RUN; slot++) {
        if (first + slot < count) {
            values[first + slot] = before + run[slot];
        }
    }
#endif
#endif
}
