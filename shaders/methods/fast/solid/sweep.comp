// A workgroup per busy tile and a thread per column. It makes a slab wherever the tile has crossings.
// Those are set as bits in shared memory, upward and downward ones apart, and each column then runs its
// winding number through them from the top down. Below a slab the columns stay as they leave it, so
// nothing else is stored.
//
// Two like crossings in one voxel do not fit a bit. Such a tile is listed for recount.comp.
#version 450
#include "methods/fast/solid/slabs.glsl"

// The slabs that are in shared memory together. Most tiles have three or four.
const uint BATCH = 16;

// By slab, direction and column.
shared uint planes[BATCH * 2 * 64];
// A bit for each slab that has a crossing, of the 2048 that a grid can have.
shared uint busy_slabs[64];
// Each word of those, and the number of bits in the words above it.
shared uvec2 ranked_slabs[64];
shared uvec2 own_slabs;
shared uint needs_recount;

// Finds room for the tile's slabs, notes it in the tile's entry, and returns their number and the first.
uvec2 place_slabs(uint entry, uint count, uint turns) {
    bool is_crowded = (max(count, 1) + 2) * (turns + 34) > MOST_TURNS;
    uint first;
    count = is_crowded ? 0 : count;
    count = take(SLAB_COUNT, count, push.most_slabs, first) ? count : 0;
    tables[entry] = is_crowded ? CROWDED : count;
    tables[entry + 1] = first;
    return uvec2(count, first);
}

void add_crossing(int record, uint done) {
    uint slab = record >> SLAB_SHIFT, bit = 1u << (record >> RECORD_Z_SHIFT & 31);
    uvec2 ranked = ranked_slabs[slab / 32 % 64];
    uint slot = ranked.y + bitCount(ranked.x >> (slab % 32) >> 1) - done;
    if (record >= 0 && slot < BATCH) {
        // By parity, like crossings cancel.
        uint before = atomicXor(planes[128 * slot + 64 * (record & 1) + (record >> 1 & 63)], bit);
        if ((before & bit) != 0 && push.argument != 1) {
            needs_recount = 1;
        }
    }
}

void main() {
    uint column = gl_LocalInvocationIndex, tile = tables[push.busy_tiles_at + GROUP_INDEX], entry = tile_entry(tile);
    uint count = tables[entry], end = tables[entry + 1], start = end - count + column, turns = (count + 63) / 64;
    busy_slabs[column] = 0;
    barrier();

    uint index = start;
    if (index < end && turns < MOST_TURNS / 2) {
        do {
            int slab = records[index] >> SLAB_SHIFT;
            atomicOr(busy_slabs[slab >> 5 & 63], uint(slab >= 0) << (slab & 31));
        } while ((index += 64) < end);
    }
    barrier();
    uint busy = busy_slabs[column], above = 0;
    for (uint word = (push.size.z - 1) >> (PILLAR_BITS + 5); word > column; word--) {
        above += bitCount(busy_slabs[word]);
    }
    ranked_slabs[column] = uvec2(busy, above);
    if (column == 0) {
        own_slabs = place_slabs(entry, above + bitCount(busy), turns);
        needs_recount = 0;
    }
    barrier();
    uvec2 own = own_slabs;
    if (own.x == 0) {
        return;
    }
    if (busy != 0) {
        do {
            tables[push.heights_at + own.y + above++] = 32 * column + findMSB(busy);
            busy ^= 1u << findMSB(busy);
        } while (busy != 0);
    }

    int winding = 0;
    uint done = 0;
    do {
        uint batch = min(own.x - done, BATCH), slot = 0;
        do {
            planes[128 * slot + column] = planes[128 * slot + 64 + column] = 0;
        } while (++slot < batch);
        barrier();
        index = start;
        if (index < end) {
            do {
                add_crossing(records[index], done);
            } while ((index += 64) < end);
        }
        barrier();
        slot = 0;
        do {
            uint up = planes[128 * slot + column], down = planes[128 * slot + 64 + column], word = word_of(winding);
            for (uint left = up ^ down; left != 0; left ^= 1u << findMSB(left)) {
                cross_above(findMSB(left), (up >> findMSB(left) & 1) != 0 ? 1 : -1, winding, word);
            }
            slabs[SLAB_WORDS * (own.y + done + slot) + column] = word;
        } while (++slot < batch);
    } while ((done += BATCH) < own.x);

    if (column == 0 && needs_recount != 0) {
        uint at = push.recounts_at + 3 * atomicAdd(counters[RECOUNT_COUNT], 1);
        tables[at] = tile;
        tables[at + 1] = end - count;
        tables[at + 2] = end;
    }
}
