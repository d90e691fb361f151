// A thread per piece, a rectangle of columns under one triangle: appends its crossings as a run.
#version 450
#extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
#define WIDE 1
#include "dispatch.glsl"
#include "solid/raster.glsl"

layout(local_size_x = 64) in;

struct Piece {
    int corners[9];
    // x in the low half, y in the high half.
    uint start;
    uint size;
};

layout(binding = 0) readonly buffer Pieces { Piece pieces[]; };
layout(binding = 1) buffer Count { uint crossing_count; };
// For each piece, where its crossings start, and how many there are.
layout(binding = 2) writeonly buffer Runs { uvec2 runs[]; };
// There is room for every column of every piece.
layout(binding = 3) writeonly buffer Crossings { uint crossings[]; };

layout(push_constant) uniform Push {
    uint pieces;
    int depth;
    uint first_group;
} push;

#define CORNER(i) ivec3(piece.corners[3 * i], piece.corners[3 * i + 1], piece.corners[3 * i + 2])

void main() {
    if (THREAD_INDEX >= push.pieces) {
        return;
    }
    Piece piece = pieces[THREAD_INDEX];
    ivec2 start = ivec2(piece.start & 0xffff, piece.start >> 16);
    ivec2 size = ivec2(piece.size & 0xffff, piece.size >> 16);
    Raster raster = start_raster(CORNER(0), CORNER(1), CORNER(2), start);

    // Counting first costs less than an atomic for each crossing, and keeps the run together.
    uint covered = 0;
    for (int y = 0; y < size.y; y++) {
        Int3 margins = raster.margins + raster.per_y * y;
        for (int x = 0; x < size.x; x++, margins += raster.per_x) {
            covered += uint(covers(margins));
        }
    }
    uint first = atomicAdd(crossing_count, covered), count = 0;
    for (int y = 0; y < size.y; y++) {
        Int3 margins = raster.margins + raster.per_y * y;
        for (int x = 0; x < size.x; x++, margins += raster.per_x) {
            int z = covers(margins) ? min(voxel_below(raster, margins), push.depth - 1) : -1;
            if (z >= 0) {
                crossings[first + count++] = crossing(ivec3(start + ivec2(x, y), z), raster.downward);
            }
        }
    }
    runs[THREAD_INDEX] = uvec2(first, count);
}
