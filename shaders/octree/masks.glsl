// Masks of eight cubes: a bit for each that is partly set, and above those one for each that is full.
#ifndef OCTREE_MASKS_GLSL
#define OCTREE_MASKS_GLSL

const uint MIXED = 1, FULL = 0x100, ALL_MIXED = 0xff, ALL_FULL = 0xff00;

// MIXED, FULL, or 0 for empty.
uint state_of_node(uint masks) {
    return masks == ALL_FULL ? FULL : uint(masks != 0);
}

uvec4 states_of_nodes(uvec4 masks) {
    return mix(uvec4(notEqual(masks, uvec4(0))), uvec4(FULL), equal(masks, uvec4(ALL_FULL)));
}

uint state_of_leaf(uvec2 leaf) {
    return (leaf.x & leaf.y) == ~0u ? FULL : uint((leaf.x | leaf.y) != 0);
}

// A pillar's summary is the masks of its leaves from the bottom up, and above them its lowest layer.
uint lowest_layer(uint summary) {
    return summary >> 16;
}

uvec4 slots_of_pillar(uint summary) {
    uvec4 pairs = uvec4(summary) >> uvec4(0, 2, 4, 6);
    return pairs & 0x101 | (pairs & 0x202) << 3;
}

// The masks of the four bricks, one above the other, that four pillars make up.
uvec4 masks_of_pillars(uvec4 summaries) {
    return slots_of_pillar(summaries.x) | slots_of_pillar(summaries.y) << 1
        | slots_of_pillar(summaries.z) << 2 | slots_of_pillar(summaries.w) << 3;
}

// A component by its number. Indexing might move the vector out of its registers.
uint component(uvec4 values, uint index) {
    uvec2 pair = index < 2 ? values.xy : values.zw;
    return index % 2 == 0 ? pair.x : pair.y;
}

#endif
