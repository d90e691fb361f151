// A workgroup builds one block's part of the octree: it classifies the bricks, finds the place of
// each node and leaf by a scan, and writes out those that are partly set.
//
// A thread has four bricks, one above the other. Their leaves count 8 * brick + slot, which is also
// 4 * height + pillar. The includer declares what output.glsl needs, push constants with `words_at`
// and `most_words`, and these functions:
//   uvec4 find_bricks(uint tower, uint tile, uint slab)   their masks; a tile is x + 8y
//   uvec2 load_leaf(uint leaf)                            only for one that is partly set
#include "octree/masks.glsl"
#include "octree/output.glsl"
#include "vulkan/group_scan.glsl"

layout(local_size_x = 128) in;

// Masks in Morton order. Those of the bricks are two to a word, the upper brick in the high half.
shared uvec4 bricks[64], sixteens[16], thirty_twos[2];
// For each cube of side 16, what is stored before it, packed like a block's counts.
shared uint counts_before[64];
// The masks that are written, in their order, and padding.
shared uvec4 stored[147];
shared uint first_word, voxels;

void store(uint node, uint masks) {
    stored[node / 4][node % 4] = masks;
}

// Those of a parent, given those of its lower and upper four children.
uint masks_of_children(uvec4 lower, uvec4 upper) {
    uvec4 states = (states_of_nodes(lower) | states_of_nodes(upper) << 4) << uvec4(0, 1, 2, 3);
    return states.x | states.y | states.z | states.w;
}

uvec3 unpack_counts(uint counts) {
    return uvec3(counts % (1 << BRICKS_SHIFT), counts % (1 << SIXTEENS_SHIFT) >> BRICKS_SHIFT, counts >> SIXTEENS_SHIFT);
}

// The leaves and the nodes that each of four bricks stores, packed like a block's counts.
uvec4 counts_of_bricks(uvec4 masks) {
    return uvec4(bitCount(masks & ALL_MIXED)) | (states_of_nodes(masks) & MIXED) << BRICKS_SHIFT;
}

// Stores the masks of a thread's two bricks in one cube, and returns the places of their first leaves.
uvec2 place_bricks(uint cube, uint slot, uvec2 masks, uint first_node) {
    uvec4 all = bricks[cube], lower = counts_of_bricks(all & 0xffff);
    uint before = counts_before[cube], upper_before = sum_of_first(lower, 4) + sum_of_first(counts_of_bricks(all >> 16), slot);
    uvec3 low = unpack_counts(before + sum_of_first(lower, slot)), high = unpack_counts(before + upper_before);
    if (state_of_node(masks.x) == MIXED) {
        store(first_node + low.y, masks.x);
    }
    if (state_of_node(masks.y) == MIXED) {
        store(first_node + high.y, masks.y);
    }
    return uvec2(low.x, high.x);
}

// Returns how many voxels they have.
uint write_leaves(uvec4 masks, uvec4 places) {
    uvec4 mixed = (masks & ALL_MIXED) << uvec4(0, 8, 16, 24);
    uint count = 0;
    for (uint left = mixed.x | mixed.y | mixed.z | mixed.w; left != 0; left &= left - 1) {
        uint leaf = findLSB(left), before = component(masks, leaf / 8) & ((1u << (leaf % 8)) - 1);
        uvec2 bits = load_leaf(leaf);
        result[component(places, leaf / 8) + bitCount(before)] = bits;
        count += bitCount(bits.x) + bitCount(bits.y);
    }
    return count;
}

void build_block(uint tower, uint z) {
    uint thread = gl_LocalInvocationIndex, x = thread & 7, y = thread >> 3 & 7;
    uvec4 masks = find_bricks(tower, thread & 63, 2 * z + thread / 64);
    // The lower of the two cubes that its bricks are in, and their slot there.
    uint cube = (x >> 1 & 1) | (y & 2) | (x & 4) << 1 | (y & 4) << 2 | (thread & 64) >> 1, slot = (x & 1) | (y & 1) << 1;
    bricks[cube][slot] = masks.x | masks.y << 16;
    bricks[cube + 4][slot] = masks.z | masks.w << 16;
    barrier();

    uvec4 children = bricks[thread % 64];
    uint sixteen = thread < 64 ? masks_of_children(children & 0xffff, children >> 16) : 0, own = 0;
    if (thread < 64) {
        sixteens[thread / 4][thread % 4] = sixteen;
        own = sum_of_first(counts_of_bricks(children & 0xffff) + counts_of_bricks(children >> 16), 4);
    }
    uint packed_counts, before = group_scan(own | (state_of_node(sixteen) & MIXED) << SIXTEENS_SHIFT, packed_counts);
    uvec3 counts = unpack_counts(packed_counts);
    uint thirty_two = masks_of_children(sixteens[2 * x], sixteens[2 * x + 1]);
    if (thread < 8) {
        thirty_twos[thread / 4][thread % 4] = thirty_two;
    }
    if (thread < 64) {
        counts_before[thread] = before;
    }
    barrier();

    uint root = masks_of_children(thirty_twos[0], thirty_twos[1]);
    uint top_nodes = 1 + bitCount(root & ALL_MIXED), mask_words = (top_nodes + counts.z + counts.y + 3) / 4;
    if (thread == 0) {
        store(0, root);
        voxels = 0;
        first_word = atomicAdd(counters[WORD_COUNT], state_of_node(root) == MIXED ? mask_words + counts.x : 0);
    }
    if (thread < 8 && state_of_node(thirty_two) == MIXED) {
        store(1 + bitCount(root & ((1u << thread) - 1)), thirty_two);
    }
    if (state_of_node(sixteen) == MIXED) {
        store(top_nodes + unpack_counts(before).z, sixteen);
    }
    uvec4 places = uvec4(
        place_bricks(cube, slot, masks.xy, top_nodes + counts.z),
        place_bricks(cube + 4, slot, masks.zw, top_nodes + counts.z));
    barrier();

    uint first = first_word, start = push.words_at + first;
    bool is_mixed = state_of_node(root) == MIXED, fits = first + mask_words + counts.x <= push.most_words;
    if (is_mixed && fits) {
        for (uint word = thread; word < mask_words; word += 128) {
            uvec4 four = stored[word] & 0xffff;
            result[start + word] = four.xz | four.yw << 16;
        }
        uint full_leaves = sum_of_first(uvec4(bitCount(masks & ALL_FULL)), 4);
        atomicAdd(voxels, 64 * full_leaves + write_leaves(masks, start + mask_words + places));
    }
    barrier();
    if (thread == 0 && root != 0) {
        add_header(is_mixed ? MIXED_BLOCK : FULL_BLOCKS, tower, z, uvec3(is_mixed ? first : 1, packed_counts, voxels));
        if (is_mixed && !fits) {
            counters[HALT] = 1;
        }
    }
}
