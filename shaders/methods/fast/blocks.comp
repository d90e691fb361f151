// A workgroup per listed block: builds its part of the octree from the slabs, the bricks, or both.
// variant solid SOLID=1 SURFACE=0
// variant surface SOLID=0 SURFACE=1
// variant filled SOLID=1 SURFACE=1
#version 450
#include "methods/fast/solid/tiles.glsl"
#include "methods/fast/surface/bricks.glsl"
#include "octree/masks.glsl"

layout(binding = 1) writeonly buffer Result { uint result[]; };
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

void find_bricks(uint tower, uint tile, uint z) {
#if SOLID
    uint entry = tile_entry(64 * tower + tile), count = tables[entry], first = tables[entry + 1];
    // Finds the first slab below z.
    uint low = first, high = count == CROWDED ? first : first + count;
    while (low < high) {
        uint middle = (low + high) / 2;
        bool is_below = tables[push.heights_at + middle] < z;
        high = is_below ? middle : high;
        low = is_below ? low : middle + 1;
    }
    if (low > first) {
        summaries = summaries_of(low - 1);
        if (tables[push.heights_at + low - 1] == z) {
            own_slab = low - 1;
        } else {
            uvec4 layers = summaries >> 16;
            uvec4 masks = mix(uvec4(notEqual(layers, uvec4(0))) * ALL_MIXED, uvec4(ALL_FULL), equal(layers, uvec4(0xffff)));
            summaries = layers << 16 | masks;
        }
    }
#endif
#if SURFACE
    uint brick = 8 * tile + 4 * (z & 1), table = brick_entry(GROUP_INDEX, brick), all_marks = tables[table];
    marks = all_marks >> (brick % 32) & 15;
    first_brick = tables[table + 1] + rank_in(all_marks, brick % 32);
#endif
}

uvec2 leaf_of_brick(uint layer, uint slot) {
    uvec2 leaf = uvec2(0);
#if SOLID
    uint pillar = slot & 3, height = word_in_pillar(layer, slot) / 2;
    uvec2 pair = pillar < 2 ? summaries.xy : summaries.zw;
    uint summary = pillar % 2 == 0 ? pair.x : pair.y;
    if ((summary >> height & MIXED) == 0) {
        leaf = uvec2((summary >> height & FULL) != 0 ? ~0u : 0);
    } else if (own_slab == ~0u) {
        leaf = uvec2(lowest_layer(summary) * 0x10001);
    } else {
        leaf = slab_leaves[(SLAB_WORDS * own_slab + PILLAR_WORDS * pillar) / 2 + height];
    }
#endif
#if SURFACE
    if ((marks >> layer & 1) != 0) {
        leaf |= brick_leaves[8 * (first_brick + rank_in(marks, layer)) + slot];
    }
#endif
    return leaf;
}

uint masks_of_brick(uint layer) {
    bool is_painted = (marks >> layer & 1) != 0;
    uint masks = is_painted ? 0 : masks_of_pillars(summaries, layer);
    for (uint slot = 0; is_painted && slot < 8; slot++) {
        masks |= state_of_leaf(leaf_of_brick(layer, slot)) << slot;
    }
    return masks;
}

#include "octree/block.glsl"

void main() {
    uint block = tables[push.blocks_at + GROUP_INDEX];
    build_block(block % (1 << HEADER_Z_SHIFT), block >> HEADER_Z_SHIFT);
}
