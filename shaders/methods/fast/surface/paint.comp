// A thread per piece: tests the voxels of its brick, a leaf at a time, and sets those that pass.
// variant conservative THIN=0
// variant thin THIN=1
#version 450
#define SURFACE 1
#include "exact/surface/overlap.glsl"
#include "methods/fast/pieces.glsl"
#include "methods/fast/surface/bricks.glsl"

// Eight leaves each, in the order of their slots.
layout(binding = 2) buffer Bricks { uint bricks[]; };

// An outline's tests within one brick. Held within 2³⁰, a margin keeps its sign all over it.
struct Edges {
    ivec3 at_corner, per_u, per_v;
};

Edges edges_in_brick(Outline outline, ivec2 from_anchor) {
    Wide3 wide = margins_at(outline, from_anchor);
    ivec3 margins = ivec3(saturate_to(wide.x, 1 << 30), saturate_to(wide.y, 1 << 30), saturate_to(wide.z, 1 << 30));
    return Edges(margins, outline.per_u, outline.per_v);
}

// Bit u + 4v for each of a leaf's lines that passes.
uint passing_lines(ivec3 at_corner, ivec3 per_u, ivec3 per_v, ivec2 leaf) {
    uint bits = 0;
    for (int v = 0; v < 4; v++) {
        for (int u = 0; u < 4; u++) {
            ivec3 margins = at_corner + per_u * (leaf.x + u) + per_v * (leaf.y + v);
            bits |= uint((margins.x | margins.y | margins.z) >= 0) << (u + 4 * v);
        }
    }
    return bits;
}

ivec3 leaf_corner(uint slot) {
    return 4 * (ivec3(slot, slot >> 1, slot >> 2) & 1);
}

void main() {
    ivec3 cell;
    int triangle;
    if (!own_piece(cell, triangle)) {
        return;
    }
    ivec3 a = load_corner(triangle, 0), b = load_corner(triangle, 1), c = load_corner(triangle, 2);
    Overlap overlap = start_overlap(a, b, c);
    ivec3 corner = cell << CELL_BITS, offset = corner - overlap.anchor;
    ivec3 first = first_touching(a, b, c) - corner, last = min(last_touching(a, b, c), push.size - 1) - corner;
    Edges along_x = edges_in_brick(overlap.along_x, offset.yz);
    Edges along_y = edges_in_brick(overlap.along_y, offset.zx);
    Edges along_z = edges_in_brick(overlap.along_z, offset.xy);
    Wide3 normal = overlap.normal;
    Wide at_corner = plane_value(overlap, offset);

    // Choosing the leaves first keeps the threads busy in the costly loop.
    ivec3 rises = ivec3(!is_negative(normal.x), !is_negative(normal.y), !is_negative(normal.z));
    Wide highest = add(at_corner, dot3(normal, 3 * rises)), lowest = add(at_corner, dot3(normal, 3 - 3 * rises));
    uint chosen = 0;
    for (uint slot = 0; slot < 8; slot++) {
        ivec3 leaf = leaf_corner(slot);
        Wide shift = dot3(normal, leaf);
        bvec4 reaches = bvec4(
            all(lessThanEqual(leaf, last)), all(greaterThanEqual(leaf + 3, first)),
            !is_negative(add(highest, shift)), !is_less(overlap.width, add(lowest, shift)));
        chosen |= uint(all(reaches)) << slot;
    }

    uint brick = brick_in_block(cell), entry = brick_entry(block_of(cell), brick);
    uint start = BRICK_WORDS * (tables[entry + 1] + rank_in(tables[entry], brick % 32));
    if (chosen == 0) {
        return;
    }
    do {
        uint slot = findLSB(chosen);
        ivec3 leaf = leaf_corner(slot), low = max(first - leaf, 0), high = min(last - leaf, 3);
        uint xy = passing_lines(along_z.at_corner, along_z.per_u, along_z.per_v, leaf.xy);
        uint yz = passing_lines(along_x.at_corner, along_x.per_u, along_x.per_v, leaf.yz);
        uint xz = passing_lines(along_y.at_corner, along_y.per_v, along_y.per_u, leaf.xz);
        xy &= ((2u << high.x) - (1u << low.x)) * 0x1111 & ((16u << (4 * high.y)) - (1u << (4 * low.y)));

        uvec2 bits = uvec2(0);
        Wide at_layer = add(at_corner, dot3(normal, ivec3(leaf.xy, leaf.z + low.z)));
        for (int z = low.z; z <= high.z; z++, at_layer = add(at_layer, normal.z)) {
            uint layer = 0;
            Wide at_row = at_layer;
            for (int y = 0; y < 4; y++, at_row = add(at_row, normal.y)) {
                Wide value = at_row;
                for (int x = 0; x < 4; x++, value = add(value, normal.x)) {
                    layer |= uint(meets_plane(overlap, value)) << (x + 4 * y);
                }
            }
            uint rows = yz >> (4 * z);
            rows = (rows & 1 | (rows & 2) << 3 | (rows & 4) << 6 | (rows & 8) << 9) * 15;
            layer = (layer & xy & rows & (xz >> (4 * z) & 15) * 0x1111) << (16 * (z & 1));
            bits |= z < 2 ? uvec2(layer, 0) : uvec2(0, layer);
        }
        if (bits.x != 0) {
            atomicOr(bricks[start + 2 * slot], bits.x);
        }
        if (bits.y != 0) {
            atomicOr(bricks[start + 2 * slot + 1], bits.y);
        }
        chosen &= chosen - 1;
    } while (chosen != 0);
}
