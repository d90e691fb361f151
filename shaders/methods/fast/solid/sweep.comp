// A workgroup per busy tile and a thread per column. From the top down, it takes each slab that has
// crossings, adds them up voxel by voxel in shared memory, and runs each column's winding number
// through them. Below a slab the columns stay as they leave it, so nothing else is stored.
#version 450
#include "methods/fast/solid/tiles.glsl"

layout(local_size_x = 64) in;

layout(binding = 1) readonly buffer Records { int records[]; };
layout(binding = 2) writeonly buffer Slabs { uint slabs[]; };

// The most turns that a thread's loops may take: a millisecond or so on a GPU, and half of lavapipe's limit.
const uint MOST_TURNS = 1 << 15;
const uint SLAB_SHIFT = RECORD_Z_SHIFT + PILLAR_BITS;

// By z and column: upward crossings less downward ones. Whoever reads one clears it.
shared int sums[32 * 64];
// For each column, the voxels with a crossing.
shared uint crossed[64];
// A bit for each slab that has a crossing, of the 2048 that a grid can have.
shared uint busy_slabs[64];
shared uint slab_count, first_slab;

// A column's word. The argument masks the winding number: 1 for parity, and all bits for nonzero.
uint run_column(uint column, inout int winding) {
    uint word = (winding & push.argument) != 0 ? ~0u : 0;
    for (uint left = crossed[column]; left != 0;) {
        uint z = findMSB(left), below = (2u << z) - 1;
        winding += sums[64 * z + column];
        sums[64 * z + column] = 0;
        word = (winding & push.argument) != 0 ? word | below : word & ~below;
        left ^= 1u << z;
    }
    crossed[column] = 0;
    return word;
}

void main() {
    uint column = gl_LocalInvocationIndex, entry = tile_entry(tables[push.busy_tiles_at + GROUP_INDEX]);
    uint count = tables[entry], end = tables[entry + 1], start = end - count + column;
    uint turns = (count + 63) / 64;
    for (uint z = 0; z < 32; z++) {
        sums[64 * z + column] = 0;
    }
    crossed[column] = 0;
    busy_slabs[column] = 0;
    if (column == 0) {
        slab_count = 0;
    }
    barrier();

    for (uint index = start; index < end && turns < MOST_TURNS / 2; index += 64) {
        int slab = records[index] >> SLAB_SHIFT;
        uint bit = 1u << (slab & 31);
        if (slab >= 0 && (atomicOr(busy_slabs[slab >> 5], bit) & bit) == 0) {
            atomicAdd(slab_count, 1);
        }
    }
    barrier();
    if (column == 0) {
        bool is_crowded = (max(slab_count, 1) + 1) * (turns + 34) > MOST_TURNS;
        uint first = 0;
        bool fits = !is_crowded && take(SLAB_COUNT, slab_count, push.most_slabs, first);
        tables[entry] = is_crowded ? CROWDED : fits ? slab_count : 0;
        tables[entry + 1] = first;
        first_slab = fits ? first : ~0u;
    }
    barrier();
    uint next = first_slab;
    if (next == ~0u) {
        return;
    }

    int winding = 0;
    for (int word = (push.size.z - 1) >> (PILLAR_BITS + 5); word >= 0; word--) {
        for (uint left = busy_slabs[word]; left != 0; next++) {
            int slab = 32 * word + findMSB(left);
            left ^= 1u << (slab & 31);
            for (uint index = start; index < end; index += 64) {
                int record = records[index];
                if (record >> SLAB_SHIFT == slab) {
                    atomicAdd(sums[record >> 1 & 2047], 1 - 2 * (record & 1));
                    atomicOr(crossed[record >> 1 & 63], 1u << (record >> RECORD_Z_SHIFT & 31));
                }
            }
            barrier();
            slabs[SLAB_WORDS * next + column] = run_column(column, winding);
            if (column == 0) {
                tables[push.heights_at + next] = slab;
            }
            barrier();
        }
    }
}
