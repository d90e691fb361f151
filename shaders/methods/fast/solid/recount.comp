// A workgroup per tile that the sweep could not settle, and a thread per column. It makes the tile's
// slabs anew, one at a time, adding up the crossings of each voxel in shared memory.
#version 450
#include "methods/fast/solid/slabs.glsl"

layout(local_size_x = 64) in;

layout(binding = 2) writeonly buffer Slabs { uint slabs[]; };

// By z and column: upward crossings less downward ones. Whoever reads one clears it.
shared int sums[32 * 64];
// For each column, the voxels with a crossing.
shared uint crossed[64];

void main() {
    uint column = gl_LocalInvocationIndex, at = push.recounts_at + 3 * GROUP_INDEX, entry = tile_entry(tables[at]);
    uint start = tables[at + 1] + column, end = tables[at + 2], count = tables[entry], first = tables[entry + 1];
    for (uint z = 0; z < 32; z++) {
        sums[64 * z + column] = 0;
    }
    crossed[column] = 0;

    int winding = 0;
    for (uint slab = first; slab < first + count; slab++) {
        int height = int(tables[push.heights_at + slab]);
        barrier();
        for (uint index = start; index < end; index += 64) {
            int record = records[index];
            if (record >> SLAB_SHIFT == height) {
                atomicAdd(sums[record >> 1 & 2047], 1 - 2 * (record & 1));
                atomicOr(crossed[record >> 1 & 63], 1u << (record >> RECORD_Z_SHIFT & 31));
            }
        }
        barrier();
        uint word = word_of(winding);
        for (uint left = atomicExchange(crossed[column], 0); left != 0; left ^= 1u << findMSB(left)) {
            cross_above(findMSB(left), atomicExchange(sums[64 * findMSB(left) + column], 0), winding, word);
        }
        slabs[SLAB_WORDS * slab + column] = word;
    }
}
