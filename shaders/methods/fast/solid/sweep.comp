// A workgroup per busy tile and a thread per two columns. It makes a slab wherever the tile has
// crossings. Those are set as bits in shared memory, upward and downward ones apart, and each column
// then runs its winding number through them from the top down. Below a slab the columns stay as they
// leave it, so nothing else is stored.
//
// Two like crossings in one voxel do not fit a bit. Such a tile is listed for recount.comp.
#version 450
#include "methods/fast/solid/slabs.glsl"

// A tile has about a hundred crossings, which would leave more threads idle.
const uint THREADS = 32;
// The slabs that are in shared memory together. Most tiles have three or four.
const uint BATCH = 8;

layout(local_size_x = THREADS) in;

layout(binding = 2) writeonly buffer Slabs { uvec2 slabs[]; };

// By slab and thread: the upward and the downward crossings of one column, then of the other.
shared uvec4 planes[BATCH * THREADS];
// A bit for each slab that has a crossing, of the 2048 that a grid can have. After each 64 of them
// comes the number of such bits further up.
shared uvec4 busy_slabs[THREADS];
// Their number, the first of them in the list, and whether they need a recount.
shared uvec3 verdict;

// Finds room for the tile's slabs, and notes it in the tile's entry.
uvec3 place_slabs(uint entry, uint count, uint turns) {
    bool is_crowded = (max(count, 1) + 3) * (turns + 70) > MOST_TURNS;
    uint first;
    count = is_crowded ? 0 : count;
    count = take(SLAB_COUNT, count, push.most_slabs, first) ? count : 0;
    tables[entry] = is_crowded ? CROWDED : count;
    tables[entry + 1] = first;
    return uvec3(count, first, 0);
}

void add_crossing(int record, uint done) {
    uint slab = record >> SLAB_SHIFT, bit = 1u << (record >> RECORD_Z_SHIFT & 31);
    uvec3 busy = busy_slabs[slab / 64 % THREADS].xyz;
    uvec2 higher = slab % 64 < 32 ? uvec2(busy.x >> (slab % 32) >> 1, busy.y) : uvec2(0, busy.y >> (slab % 32) >> 1);
    uint slot = busy.z + bitCount(higher.x) + bitCount(higher.y) - done;
    if (record >= 0 && slot < BATCH) {
        // By parity, like crossings cancel.
        uint before = atomicXor(planes[THREADS * slot + (record >> 2 & 31)][record & 3], bit);
        if ((before & bit) != 0 && push.argument != 1) {
            verdict.z = 1;
        }
    }
}

uint run_column(uint up, uint down, inout int winding) {
    uint word = word_of(winding);
    for (uint left = up ^ down; left != 0; left ^= 1u << findMSB(left)) {
        cross_above(findMSB(left), (up >> findMSB(left) & 1) != 0 ? 1 : -1, winding, word);
    }
    return word;
}

void main() {
    uint thread = gl_LocalInvocationIndex, tile = tables[push.busy_tiles_at + GROUP_INDEX], entry = tile_entry(tile);
    uint count = tables[entry], end = tables[entry + 1], start = end - count + thread;
    uint turns = (count + THREADS - 1) / THREADS;
    busy_slabs[thread] = uvec4(0);
    barrier();

    uint index = start;
    if (index < end && turns < MOST_TURNS / 4) {
        do {
            int slab = records[index] >> SLAB_SHIFT;
            atomicOr(busy_slabs[slab >> 6 & 31][slab >> 5 & 1], uint(slab >= 0) << (slab & 31));
        } while ((index += THREADS) < end);
    }
    barrier();
    uvec2 busy = busy_slabs[thread].xy;
    uint above = 0;
    for (uint other = (push.size.z - 1) >> (PILLAR_BITS + 6); other > thread; other--) {
        above += bitCount(busy_slabs[other].x) + bitCount(busy_slabs[other].y);
    }
    busy_slabs[thread].z = above;
    if (thread == 0) {
        verdict = place_slabs(entry, above + bitCount(busy.x) + bitCount(busy.y), turns);
    }
    barrier();
    uint slab_count = verdict.x, first_slab = verdict.y;
    if (slab_count == 0) {
        return;
    }
    if (busy != uvec2(0)) {
        do {
            uint bit = busy.y != 0 ? 32 + findMSB(busy.y) : findMSB(busy.x);
            tables[push.heights_at + first_slab + above++] = 64 * thread + bit;
            busy ^= bit < 32 ? uvec2(1u << bit, 0) : uvec2(0, 1u << (bit % 32));
        } while (busy != uvec2(0));
    }

    ivec2 windings = ivec2(0);
    uint done = 0;
    do {
        uint batch = min(slab_count - done, BATCH), slot = 0;
        do {
            planes[THREADS * slot + thread] = uvec4(0);
        } while (++slot < batch);
        barrier();
        index = start;
        if (index < end) {
            do {
                add_crossing(records[index], done);
            } while ((index += THREADS) < end);
        }
        barrier();
        slot = 0;
        do {
            uvec4 crossings = planes[THREADS * slot + thread];
            slabs[THREADS * (first_slab + done + slot) + thread] = uvec2(
                run_column(crossings.x, crossings.y, windings.x), run_column(crossings.z, crossings.w, windings.y));
        } while (++slot < batch);
    } while ((done += BATCH) < slab_count);

    if (thread == 0 && verdict.z != 0) {
        uint at = push.recounts_at + 3 * atomicAdd(counters[RECOUNT_COUNT], 1);
        tables[at] = tile;
        tables[at + 1] = end - count;
        tables[at + 2] = end;
    }
}
