// The bindings of the pass over the triangles. The includer declares binding 3, the records.
#include "methods/fast/push.glsl"

layout(local_size_x = 128) in;

layout(binding = 0, rgba32ui) uniform readonly uimageBuffer vertices;
layout(binding = 1, rgba32ui) uniform readonly uimageBuffer triangles;
layout(binding = 2) buffer Counts { uint record_count; uint deferred_count; };
layout(binding = 4) writeonly buffer Deferred { uint deferred[]; };

void load_triangle(out ivec3 a, out ivec3 b, out ivec3 c) {
    uvec4 indices = load_quad(triangles, THREAD_INDEX);
    a = ivec3(load_quad(vertices, indices.x).xyz);
    b = ivec3(load_quad(vertices, indices.y).xyz);
    c = ivec3(load_quad(vertices, indices.z).xyz);
}

// Leaves this thread's triangle to the pass over the towers.
void defer() {
    deferred[atomicAdd(deferred_count, 1)] = THREAD_INDEX;
}
