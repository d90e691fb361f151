// A thread per piece, a box of at most 4 x 4 x 4 leaves that one triangle may reach: appends those
// leaves as a run.
// variant conservative THIN=0
// variant thin THIN=1
#version 450
#define WIDE 1
#include "methods/fast/surface/box.glsl"
#include "methods/fast/piece_pass.glsl"

layout(binding = 3, rgba32ui) uniform writeonly uimageBuffer records;

// Whether some line of a leaf is on the inner side of each edge.
bool may_pass(Outline outline, ivec2 from_anchor) {
    Int3 gain = max(outline.per_u, Int3(0)) + max(outline.per_v, Int3(0));
    return none_negative(margins_at(outline, from_anchor) + 3 * gain);
}

bool may_reach(Overlap overlap, ivec3 corner) {
    ivec3 offset = corner - overlap.anchor;
    Int3 gain = 3 * max(overlap.normal, Int3(0)), loss = 3 * min(overlap.normal, Int3(0));
    Int value = plane_value(overlap, offset);
    return value + gain.x + gain.y + gain.z >= 0
        && value + loss.x + loss.y + loss.z <= overlap.width
        && may_pass(overlap.along_x, offset.yz)
        && may_pass(overlap.along_y, offset.zx)
        && may_pass(overlap.along_z, offset.xy);
}

ivec3 leaf_corner(Piece piece, int bit) {
    return 4 * (piece.start + (ivec3(bit, bit >> 2, bit >> 4) & 3));
}

void main() {
    if (THREAD_INDEX >= push.count) {
        return;
    }
    Piece piece = load_piece();
    Overlap overlap = start_overlap(piece.a, piece.b, piece.c);
    ivec3 first = first_touching(piece.a, piece.b, piece.c);
    ivec3 last = min(last_touching(piece.a, piece.b, piece.c), push.reach - 1);

    // Choosing the leaves first keeps the run together, and the threads busy in the costly loop.
    uvec2 chosen = uvec2(0);
    for (int z = 0; z < piece.size.z; z++) {
        for (int y = 0; y < piece.size.y; y++) {
            for (int x = 0; x < piece.size.x; x++) {
                int bit = x + 4 * y + 16 * z;
                uint mark = uint(may_reach(overlap, leaf_corner(piece, bit))) << (bit & 31);
                chosen |= bit < 32 ? uvec2(mark, 0) : uvec2(0, mark);
            }
        }
    }
    uint count = bitCount(chosen.x) + bitCount(chosen.y);
    uint start = atomicAdd(record_count, count);
    for (uint slot = start; slot < start + count; slot++) {
        ivec3 corner = leaf_corner(piece, chosen.x != 0 ? findLSB(chosen.x) : 32 + findLSB(chosen.y));
        chosen &= chosen - (chosen.x != 0 ? uvec2(1, 0) : uvec2(0, 1));
        uvec2 bits = passing_voxels(overlap, corner, max(first, corner), min(last, corner + 3));
        store_quad(records, slot, box_record(corner, bits));
    }
    runs[THREAD_INDEX] = uvec2(start, count);
}
