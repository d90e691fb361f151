// A workgroup builds one block's part of the octree: it classifies the bricks, finds the place of
// each node and leaf by a scan, and writes out those that are partly set.
//
// A thread has four bricks, one above the other. The includer declares what output.glsl needs, push
// constants with `words_at` and `most_words`, and these functions:
//   void find_bricks(uint tower, uint tile, uint slab)   a tile is x + 8y; a slab is 32 voxels high
//   uint masks_of_brick(uint layer)
//   uvec2 leaf_of_brick(uint layer, uint slot)           only for a leaf that is partly set
#include "octree/masks.glsl"
#include "octree/output.glsl"
#include "vulkan/group_scan.glsl"

layout(local_size_x = 128) in;

// Masks, in Morton order. A brick's entry later gets the place of its first leaf, in the high half.
shared uint bricks[512], sixteens[64], thirty_twos[8];
// Those that are partly set: the root and its children, then the next two levels.
shared uint stored_top[9], stored_sixteens[64], stored_bricks[512];
shared uint top_count, first_word, voxels;

uint morton(uvec3 brick) {
    uvec3 bits = brick & 1 | (brick & 2) << 2 | (brick & 4) << 4;
    return bits.x | bits.y << 1 | bits.z << 2;
}

#define PARENT_OF(children, parent, masks) \
    for (uint slot = 0; slot < 8; slot++) { \
        masks |= state_of_node(children[8 * (parent) + slot]) << slot; \
    }

// Classifies a cube of side 16, and returns what it stores, packed like a block's counts.
uint count_cube(uint cube) {
    uint masks = 0, leaves = 0;
    for (uint slot = 0; slot < 8; slot++) {
        uint brick = bricks[8 * cube + slot];
        masks |= state_of_node(brick) << slot;
        leaves += bitCount(brick & ALL_MIXED);
    }
    sixteens[cube] = masks;
    return leaves | bitCount(masks & ALL_MIXED) << BRICKS_SHIFT | (state_of_node(masks) & MIXED) << SIXTEENS_SHIFT;
}

uvec3 unpack_counts(uint counts) {
    return uvec3(counts % (1 << BRICKS_SHIFT), counts % (1 << SIXTEENS_SHIFT) >> BRICKS_SHIFT, counts >> SIXTEENS_SHIFT);
}

void place_cube(uint cube, uvec3 before) {
    uint masks = sixteens[cube];
    if (state_of_node(masks) == MIXED) {
        stored_sixteens[before.z] = masks;
    }
    for (uint left = masks & ALL_MIXED; left != 0; left &= left - 1) {
        uint index = 8 * cube + findLSB(left), brick = bricks[index];
        stored_bricks[before.y++] = brick;
        bricks[index] = brick | before.x << 16;
        before.x += bitCount(brick & ALL_MIXED);
    }
}

// Finishes the top two levels, and finds room for the block. `top_count` is 0 if nothing is to be written.
void place_block(uint tower, uint z, uvec3 counts) {
    uint root = 0, count = 1;
    PARENT_OF(thirty_twos, 0, root)
    stored_top[0] = root;
    for (uint left = root & ALL_MIXED; left != 0; left &= left - 1) {
        stored_top[count++] = thirty_twos[findLSB(left)];
    }
    top_count = 0;
    if (root == ALL_FULL) {
        add_header(FULL_BLOCKS, tower, z, uvec3(1, 0, 0));
    } else if (root != 0) {
        uint words = (count + counts.z + counts.y + 3) / 4 + counts.x;
        first_word = atomicAdd(counters[WORD_COUNT], words);
        if (first_word + words <= push.most_words) {
            top_count = count;
        } else {
            counters[HALT] = 1;
        }
    }
}

uint stored_node(uint index, uvec3 counts) {
    if (index < top_count) {
        return stored_top[index];
    }
    index -= top_count;
    return index < counts.z ? stored_sixteens[index] : stored_bricks[min(index - counts.z, 511)] & 0xffff;
}

void build_block(uint tower, uint z) {
    uint thread = gl_LocalInvocationIndex;
    uvec3 lowest = uvec3(thread & 7, thread >> 3 & 7, 4 * (thread >> 6));
    find_bricks(tower, thread & 63, 2 * z + (thread >> 6));
    uint own_voxels = 0;
    for (uint layer = 0; layer < 4; layer++) {
        uint masks = masks_of_brick(layer);
        bricks[morton(lowest + uvec3(0, 0, layer))] = masks;
        own_voxels += 64 * bitCount(masks & ALL_FULL);
    }
    if (thread == 0) {
        voxels = 0;
    }
    barrier();

    uint packed_counts, before = group_scan(thread < 64 ? count_cube(thread) : 0, packed_counts);
    uvec3 counts = unpack_counts(packed_counts);
    if (thread < 64) {
        place_cube(thread, unpack_counts(before));
    } else if (thread < 72) {
        uint masks = 0;
        PARENT_OF(sixteens, thread - 64, masks)
        thirty_twos[thread - 64] = masks;
    }
    barrier();
    if (thread == 0) {
        place_block(tower, z, counts);
    }
    barrier();
    if (top_count == 0) {
        return;
    }

    uint start = push.words_at + 2 * first_word, nodes = top_count + counts.z + counts.y;
    for (uint pair = thread; 2 * pair < nodes; pair += 128) {
        result[start + pair] = stored_node(2 * pair, counts) | stored_node(2 * pair + 1, counts) << 16;
    }
    start += (nodes + 3) / 4 * 2;
    for (uint layer = 0; layer < 4; layer++) {
        uint brick = bricks[morton(lowest + uvec3(0, 0, layer))], at = start + 2 * (brick >> 16);
        for (uint left = brick & ALL_MIXED; left != 0; left &= left - 1, at += 2) {
            uvec2 leaf = leaf_of_brick(layer, findLSB(left));
            result[at] = leaf.x;
            result[at + 1] = leaf.y;
            own_voxels += bitCount(leaf.x) + bitCount(leaf.y);
        }
    }
    atomicAdd(voxels, own_voxels);
    barrier();
    if (thread == 0) {
        add_header(MIXED_BLOCK, tower, z, uvec3(first_word, packed_counts, voxels));
    }
}
