// A workgroup per block of the window: builds its part of the octree from the dense grid, whose words
// have become pillars.
#version 450
#include "vulkan/dispatch.glsl"
#include "methods/thesis/constants.glsl"
#include "octree/constants.glsl"
#include "octree/masks.glsl"

layout(binding = 0) buffer Counters { uint counters[]; };
layout(binding = 1) writeonly buffer Result { uvec2 result[]; };
layout(binding = 2) readonly buffer Grid { uvec2 leaves[]; };
layout(binding = 3) readonly buffer Summaries { uint all_summaries[]; };

layout(push_constant) uniform Push {
    uvec2 tiles;
    uint column_words;
    uint towers_across;
    uint words_at;
    uint most_words;
    uint first_group;
} push;

uint first_pillar;

uint pillar_at(uint slot) {
    return first_pillar + ((slot >> 1 & 1) * push.tiles.x + (slot & 1)) * push.column_words;
}

uint summary_at(uvec2 tile, uint word, uint slot) {
    bool exists = all(lessThan(uvec3(tile + uvec2(slot & 1, slot >> 1), word), uvec3(push.tiles, push.column_words)));
    return exists ? all_summaries[pillar_at(slot)] : 0;
}

uvec4 find_bricks(uint tower, uint place, uint word) {
    uvec2 tile = 16 * uvec2(tower % push.towers_across, tower / push.towers_across) + 2 * uvec2(place & 7, place >> 3);
    first_pillar = (tile.y * push.tiles.x + tile.x) * push.column_words + word;
    return masks_of_pillars(uvec4(
        summary_at(tile, word, 0), summary_at(tile, word, 1), summary_at(tile, word, 2), summary_at(tile, word, 3)));
}

uvec2 load_leaf(uint leaf) {
    return leaves[PILLAR_WORDS / 2 * pillar_at(leaf % 4) + leaf / 4];
}

#include "octree/block.glsl"

void main() {
    uint height = (push.column_words + 1) / 2;
    build_block(GROUP_INDEX / height, GROUP_INDEX % height);
}
