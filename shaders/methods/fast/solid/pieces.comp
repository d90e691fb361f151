// A thread per piece, a rectangle of columns under one triangle: appends its crossings as a run.
#version 450
#define WIDE 1
#include "methods/fast/solid/raster.glsl"
#include "methods/fast/piece_pass.glsl"

layout(binding = 3) writeonly buffer Crossings { uint crossings[]; };

void main() {
    if (THREAD_INDEX >= push.count) {
        return;
    }
    Piece piece = load_piece();
    ivec2 start = piece.start.xy, size = piece.size.xy;
    Raster raster = start_raster(piece.a, piece.b, piece.c, start);

    // Counting first costs less than an atomic for each crossing, and keeps the run together.
    uint covered = 0;
    for (int y = 0; y < size.y; y++) {
        Int3 margins = raster.margins + raster.per_y * y;
        for (int x = 0; x < size.x; x++, margins += raster.per_x) {
            covered += uint(covers(margins));
        }
    }
    uint first = atomicAdd(record_count, covered), count = 0;
    for (int y = 0; y < size.y; y++) {
        Int3 margins = raster.margins + raster.per_y * y;
        for (int x = 0; x < size.x; x++, margins += raster.per_x) {
            int z = covers(margins) ? min(voxel_below(raster, margins), push.reach.z - 1) : -1;
            if (z >= 0) {
                crossings[first + count++] = crossing(ivec3(start + ivec2(x, y), z), raster.downward);
            }
        }
    }
    runs[THREAD_INDEX] = uvec2(first, count);
}
