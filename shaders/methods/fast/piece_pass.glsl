// The bindings of the pass over the towers. The includer declares binding 3, the records, which has
// room for one record per unit of every piece.
#include "methods/fast/push.glsl"

layout(local_size_x = 64) in;

// Three quads each: the corners, then for each axis the start with the size in the high half.
layout(binding = 0, rgba32ui) uniform readonly uimageBuffer pieces;
layout(binding = 1) buffer Count { uint record_count; };
// For each piece, where its records start, and how many there are.
layout(binding = 2) writeonly buffer Runs { uvec2 runs[]; };

struct Piece {
    ivec3 a, b, c;
    ivec3 start;
    ivec3 size;
};

Piece load_piece() {
    uvec4 first = load_quad(pieces, 3 * THREAD_INDEX);
    uvec4 second = load_quad(pieces, 3 * THREAD_INDEX + 1);
    uvec4 third = load_quad(pieces, 3 * THREAD_INDEX + 2);
    return Piece(
        ivec3(first.xyz), ivec3(first.w, second.xy), ivec3(second.zw, third.x),
        ivec3(third.yzw & 0xffff), ivec3(third.yzw >> 16));
}
