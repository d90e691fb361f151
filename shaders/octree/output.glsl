// The list of headers. The includer declares `counters`, and `result`, which starts with that list.
#ifndef OCTREE_OUTPUT_GLSL
#define OCTREE_OUTPUT_GLSL

#include "octree/constants.glsl"

// There is room for every header that a window can have.
void add_header(uint kind, uint tower, uint z, uvec3 rest) {
    uint at = 2 * atomicAdd(counters[HEADER_COUNT], 1);
    result[at] = uvec2(tower | z << HEADER_Z_SHIFT | kind << HEADER_KIND_SHIFT, rest.x);
    result[at + 1] = rest.yz;
}

#endif
