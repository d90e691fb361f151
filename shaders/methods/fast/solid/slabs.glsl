// What the two passes share that turn a tile's records into slabs.
// Their argument masks the winding number: it is 1 for parity, and has all bits for nonzero.
#include "methods/fast/solid/tiles.glsl"

layout(binding = 1) readonly buffer Records { int records[]; };

// The most turns that a thread's loops may take: a millisecond or so on a GPU, and half of lavapipe's limit.
const uint MOST_TURNS = 1 << 15;
const uint SLAB_SHIFT = RECORD_Z_SHIFT + PILLAR_BITS;

// A column's 32 voxels, if nothing crosses it there.
uint word_of(int winding) {
    return (winding & push.argument) != 0 ? ~0u : 0;
}

// Takes in the crossings just above voxel `z` of a word, after those further up.
void cross_above(uint z, int change, inout int winding, inout uint word) {
    uint below = (2u << z) - 1;
    winding += change;
    word = word & ~below | word_of(winding) & below;
}
