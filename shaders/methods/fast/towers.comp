// A workgroup per tower: lists the blocks that may be partly set, and reports those that are full.
// variant solid SOLID=1
// variant surface SOLID=0
#version 450
#include "methods/fast/solid/tiles.glsl"
#include "octree/masks.glsl"

layout(local_size_x = 64) in;

layout(binding = 1) writeonly buffer Result { uvec2 result[]; };
#include "octree/output.glsl"

// A bit for each block in which the solid may have a voxel, and may lack one.
shared uint some[32], lacking[32];
shared uint crowded;

// For the slabs from `low` up to, but without, `high`.
void mark(uint low, uint high, bool has_some, bool lacks_some) {
    uint first = low / 2, last = (high - 1) / 2;
    for (uint word = first / 32; low < high && word <= last / 32; word++) {
        uint bits = ~0u << (max(first, 32 * word) % 32) & ~0u >> (31 - min(last, 32 * word + 31) % 32);
        atomicOr(some[word], has_some ? bits : 0);
        atomicOr(lacking[word], lacks_some ? bits : 0);
    }
}

void mark_tile(uint entry) {
    uint count = tables[entry], first = tables[entry + 1], above = 64 * push.stack_words;
    if (count == CROWDED) {
        crowded = 1;
        return;
    }
    bool has_some = false, lacks_some = true;
    for (uint slab = first; slab < first + count; slab++) {
        uint z = tables[push.heights_at + slab];
        mark(z + 1, above, has_some, lacks_some);
        mark(z, z + 1, true, true);
        uvec4 summaries = summaries_of(slab);
        has_some = lowest_layer(summaries.x | summaries.y | summaries.z | summaries.w) != 0;
        lacks_some = lowest_layer(summaries.x & summaries.y & summaries.z & summaries.w) != 0xffff;
        above = z;
    }
    mark(0, above, has_some, lacks_some);
}

void main() {
    uint thread = gl_LocalInvocationIndex, tower = GROUP_INDEX, mixed = 0, full = 0;
#if SOLID
    if (thread < 32) {
        some[thread] = lacking[thread] = 0;
    } else if (thread == 32) {
        crowded = counters[HALT];
    }
    barrier();
    // After a halt, tiles may not have been swept.
    bool is_halted = crowded != 0;
    barrier();
    if (!is_halted) {
        mark_tile(tile_entry(64 * tower + thread));
    }
    barrier();
    if (crowded != 0 && thread == 0) {
        add_header(CROWDED_TOWER, tower, 0, uvec3(0));
    }
    if (crowded == 0) {
        mixed = some[thread % 32] & lacking[thread % 32];
        full = some[thread % 32] & ~mixed;
    }
#endif
    if (thread >= push.stack_words) {
        return;
    }
    uint entry = stack_entry(tower, 32 * thread), next;
    mixed |= tables[entry];
    if ((full & ~mixed) != 0) {
        add_header(FULL_BLOCKS, tower, 32 * thread, uvec3(full & ~mixed, 0, 0));
    }
    if (mixed != 0 && take(BLOCK_COUNT, bitCount(mixed), push.most_blocks, next)) {
        tables[entry] = mixed;
        tables[entry + 1] = next;
        for (; mixed != 0; mixed &= mixed - 1) {
            tables[push.blocks_at + next++] = tower | (32 * thread + findLSB(mixed)) << HEADER_Z_SHIFT;
        }
    }
}
