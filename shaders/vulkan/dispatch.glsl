// The host cuts a dispatch into several where the device's limits call for it. Every compute
// shader therefore ends its push constants, named `push`, with `uint first_group`, which the host
// fills in, and uses these in place of gl_WorkGroupID and gl_GlobalInvocationID.
#ifndef DISPATCH_GLSL
#define DISPATCH_GLSL

#define GROUP_INDEX (push.first_group + gl_WorkGroupID.x)
#define GROUP_THREADS (gl_WorkGroupSize.x * gl_WorkGroupSize.y * gl_WorkGroupSize.z)
#define THREAD_INDEX (GROUP_INDEX * GROUP_THREADS + gl_LocalInvocationIndex)

#endif
