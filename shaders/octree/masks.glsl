// Masks of eight cubes: a bit for each that is partly set, and above those one for each that is full.
#ifndef OCTREE_MASKS_GLSL
#define OCTREE_MASKS_GLSL

const uint MIXED = 1, FULL = 0x100, ALL_MIXED = 0xff, ALL_FULL = 0xff00;

// MIXED, FULL, or 0 for empty.
uint state_of_node(uint masks) {
    return masks == ALL_FULL ? FULL : uint(masks != 0);
}

uint state_of_leaf(uvec2 leaf) {
    return (leaf.x & leaf.y) == ~0u ? FULL : uint((leaf.x | leaf.y) != 0);
}

// A pillar's summary is the masks of its leaves from the bottom up, and above them its lowest layer.
uint lowest_layer(uint summary) {
    return summary >> 16;
}

// The masks of the brick in one `layer` of the four pillars with these summaries.
uint masks_of_pillars(uvec4 summaries, uint layer) {
    uvec4 pairs = summaries >> (2 * layer);
    uvec4 slots = (pairs & 0x101 | (pairs & 0x202) << 3) << uvec4(0, 1, 2, 3);
    return slots.x | slots.y | slots.z | slots.w;
}

// Where leaf `slot` of that brick lies in its pillar, which is number `slot & 3`.
uint word_in_pillar(uint layer, uint slot) {
    return 4 * layer + 2 * (slot >> 2);
}

#endif
