// One level of an exclusive prefix sum. A thread owns a run of SCAN_RUN values.
//   reduce: sums each run. Scanned in turn, the sums are where the runs start.
//   spread: replaces each value by the sum of all before it, and appends the total.
//   top:    the same for values that fit one run, which starts at zero.
// variant reduce STEP=REDUCE
// variant spread STEP=SPREAD
// variant top STEP=TOP
#version 450
#include "vulkan/dispatch.glsl"
#include "methods/thesis/constants.glsl"

#define REDUCE 1
#define SPREAD 2
#define TOP 3

layout(local_size_x = GROUP_SIZE) in;

layout(binding = 0) buffer Values { uint values[]; };
#if STEP != TOP
layout(binding = 1) buffer Sums { uint sums[]; };
#endif

layout(push_constant) uniform Push {
    uint count;
    uint run_count;
    uint first_group;
} push;

void main() {
    uint run = THREAD_INDEX;
    if (run >= push.run_count) {
        return;
    }
    uint end = min((run + 1) * SCAN_RUN, push.count);
#if STEP == SPREAD
    uint sum = sums[run];
#else
    uint sum = 0;
#endif
    for (uint index = run * SCAN_RUN; index < end; index++) {
        uint value = values[index];
#if STEP != REDUCE
        values[index] = sum;
#endif
        sum += value;
    }
#if STEP == REDUCE
    sums[run] = sum;
#else
    if (end == push.count) {
        values[end] = sum;
    }
#endif
}
