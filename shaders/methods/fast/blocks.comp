// A workgroup per listed block: builds its part of the octree from the slabs, the bricks, or both.
// variant solid SOLID=1 SURFACE=0
// variant surface SOLID=0 SURFACE=1
// variant filled SOLID=1 SURFACE=1
#version 450
#include "methods/fast/solid/tiles.glsl"
#include "methods/fast/surface/bricks.glsl"
#include "octree/masks.glsl"

layout(binding = 1) writeonly buffer Result { uvec2 result[]; };
#if SOLID
layout(binding = 2) readonly buffer Slabs { uvec2 slab_leaves[]; };
#endif
#if SURFACE
layout(binding = 2 + SOLID) readonly buffer Bricks { uvec2 brick_leaves[]; };
#endif

// The solid here: the summaries of four pillars, and their slab if they are not merely what the
// slab above leaves behind.
uvec4 summaries = uvec4(0);
uint own_slab = ~0u;
// The surface here: a bit for each of the four bricks that has a piece, and the number of the first.
uint marks = 0, first_brick = 0;

void find_solid(uint entry, uint z) {
    uint count = tables[entry], first = tables[entry + 1];
    // Finds the first slab below z, and the height of the one before it.
    uint low = first, high = count == CROWDED ? first : first + count, height = 0;
    while (low < high) {
        uint middle = (low + high) / 2, here = tables[push.heights_at + middle];
        high = here < z ? middle : high;
        low = here < z ? low : middle + 1;
        height = here < z ? height : here;
    }
    if (low > first) {
        summaries = summaries_of(low - 1);
        own_slab = height == z ? low - 1 : ~0u;
        uvec4 layers = summaries >> 16;
        uvec4 masks = mix(uvec4(notEqual(layers, uvec4(0))) * ALL_MIXED, uvec4(ALL_FULL), equal(layers, uvec4(0xffff)));
        summaries = height == z ? summaries : layers << 16 | masks;
    }
}

uvec2 load_leaf(uint leaf) {
    uvec2 bits = uvec2(0);
#if SOLID
    uint summary = component(summaries, leaf % 4), state = summary >> (leaf / 4);
    bits = uvec2((state & FULL) != 0 ? ~0u : (state & MIXED) != 0 ? lowest_layer(summary) * 0x10001 : 0);
    if ((state & MIXED) != 0 && own_slab != ~0u) {
        bits = slab_leaves[(SLAB_WORDS * own_slab + PILLAR_WORDS * (leaf % 4)) / 2 + leaf / 4];
    }
#endif
#if SURFACE
    if ((marks >> (leaf / 8) & 1) != 0) {
        bits |= brick_leaves[8 * (first_brick + rank_in(marks, leaf / 8)) + leaf % 8];
    }
#endif
    return bits;
}

uvec4 find_bricks(uint tower, uint tile, uint z) {
#if SOLID
    find_solid(tile_entry(64 * tower + tile), z);
#endif
    uvec4 masks = masks_of_pillars(summaries);
#if SURFACE
    uint brick = 8 * tile + 4 * (z & 1), entry = brick_entry(GROUP_INDEX, brick), all_marks = tables[entry];
    marks = all_marks >> (brick % 32) & 15;
    first_brick = tables[entry + 1] + rank_in(all_marks, brick % 32);
    for (uint left = marks; left != 0; left &= left - 1) {
        uint layer = findLSB(left), painted = 0;
        for (uint slot = 0; slot < 8; slot++) {
            painted |= state_of_leaf(load_leaf(8 * layer + slot)) << slot;
        }
        masks = mix(masks, uvec4(painted), equal(uvec4(layer), uvec4(0, 1, 2, 3)));
    }
#endif
    return masks;
}

#include "octree/block.glsl"

void main() {
    uint block = tables[push.blocks_at + GROUP_INDEX];
    build_block(block % (1 << HEADER_Z_SHIFT), block >> HEADER_Z_SHIFT);
}
