// A thread per tile: lists it if it has crossings, and finds room for them by a scan in the workgroup.
#version 450
#include "methods/fast/solid/tiles.glsl"
#include "vulkan/group_scan.glsl"

layout(local_size_x = GROUP_SIZE) in;

shared uint first_record, first_busy;

void main() {
    uint tile = THREAD_INDEX, count = tile < 64 * push.towers ? tables[tile_entry(tile)] : 0;
    uint records, busy, records_before = group_scan(count, records);
    if (records == 0) {
        return;
    }
    uint busy_before = group_scan(uint(count != 0), busy);
    if (gl_LocalInvocationIndex == 0) {
        take(RECORD_COUNT, records, push.most_records, first_record);
        first_busy = atomicAdd(counters[BUSY_TILE_COUNT], busy);
    }
    barrier();
    if (count != 0) {
        tables[tile_entry(tile) + 1] = first_record + records_before;
        tables[push.busy_tiles_at + first_busy + busy_before] = tile;
    }
}
