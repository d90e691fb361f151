// Cuts triangles into pieces, top down, so that no thread has more than 64 cells to test.
//   enter: a thread per triangle of the mesh. One that reaches the window is listed, and tested
//          against the cells of the lowest level on which it spans at most four.
//   again: a thread per cell that was above level 0, which tests the cells within it.
// variant enter_solid ENTER=1 SURFACE=0
// variant enter_surface ENTER=1 SURFACE=1
// variant again_solid ENTER=0 SURFACE=0
// variant again_surface ENTER=0 SURFACE=1
#version 450
#define THIN 0
#include "exact/solid/triangle.glsl"
#include "exact/surface/overlap.glsl"
#include "methods/fast/pieces.glsl"

#if ENTER
layout(binding = 2) readonly buffer Vertices { int vertices[]; };
layout(binding = 3) readonly buffer Indices { uint indices[]; };
#endif

const uint LEVEL_SHIFT = 28;
// Several times what rounding can take from a sum of products of floats, as a share of its terms.
const float TOLERANCE = 1.0 / (1 << 19);

ivec3 a, b, c;
vec3 normal;
// The voxels of the window that the triangle may set. For a solid, the columns that it may cover.
ivec3 first, last;

bool find_bounds() {
#if SURFACE
    first = max(first_touching(a, b, c), 0);
    last = min(last_touching(a, b, c), push.size - 1);
#else
    ivec3 high = max(a, max(b, c));
    first = ivec3(max(centres_below(min(a, min(b, c)).xy), 0), 0);
    last = ivec3(min(centres_below(high.xy), push.size.xy) - 1, high.z < HALF_VOXEL ? -1 : 0);
#endif
    return all(lessThanEqual(first, last));
}

// Whether a rectangle reaches the inner side of each edge. `u` and `v` have the corners' coordinates.
bool reaches_outline(ivec3 u, ivec3 v, float area, ivec2 low, ivec2 high) {
    int turn = area < 0 ? -1 : 1;
    ivec3 per_u = turn * (v - v.yzx), per_v = turn * (u.yzx - u);
    vec3 by_u = vec3(per_u) * vec3(mix(ivec3(low.x), ivec3(high.x), greaterThan(per_u, ivec3(0))) - u);
    vec3 by_v = vec3(per_v) * vec3(mix(ivec3(low.y), ivec3(high.y), greaterThan(per_v, ivec3(0))) - v);
    return all(greaterThanEqual(by_u + by_v, -TOLERANCE * (abs(by_u) + abs(by_v))));
}

// It errs only towards yes, so floats do not affect the result.
bool may_reach(ivec3 cell, uint bits) {
    ivec3 low = max(cell << bits, first) * VOXEL, high = min((cell + 1) << bits, last + 1) * VOXEL;
    ivec3 xs = ivec3(a.x, b.x, c.x), ys = ivec3(a.y, b.y, c.y), zs = ivec3(a.z, b.z, c.z);
#if SURFACE
    vec3 at_low = normal * vec3(low - a), at_high = normal * vec3(high - a);
    float slack = TOLERANCE * dot(max(abs(at_low), abs(at_high)), vec3(1));
    return all(bvec4(
        max(dot(min(at_low, at_high), vec3(1)), -dot(max(at_low, at_high), vec3(1))) <= slack,
        reaches_outline(ys, zs, normal.x, low.yz, high.yz),
        reaches_outline(zs, xs, normal.y, low.zx, high.zx),
        reaches_outline(xs, ys, normal.z, low.xy, high.xy)));
#else
    return reaches_outline(xs, ys, normal.z, low.xy + HALF_VOXEL, high.xy - HALF_VOXEL);
#endif
}

ivec3 cell_at(ivec3 start, int bit) {
    return start + (ivec3(bit, bit >> 2, bit >> 4) & 3);
}

// Lists those of the 4 x 4 x 4 cells from `start` on that the triangle may reach.
void split(uint triangle, uint level, ivec3 start, uint next_round) {
    uint bits = CELL_BITS + 2 * level;
    ivec3 end = min(start + 3, last >> bits);
    start = max(start, first >> bits);
    uvec2 chosen = uvec2(0);
    for (ivec3 step = ivec3(0), steps = end - start; step.z <= steps.z;) {
        uint mark = uint(may_reach(start + step, bits)) << (step.x + 4 * step.y + 16 * (step.z & 1));
        chosen |= step.z < 2 ? uvec2(mark, 0) : uvec2(0, mark);
        step = step.x < steps.x ? step + ivec3(1, 0, 0)
            : step.y < steps.y ? ivec3(0, step.y + 1, step.z) : ivec3(0, 0, step.z + 1);
    }

    uint count = bitCount(chosen.x) + bitCount(chosen.y), at;
    if (level == 0) {
        count *= uint(take(OWN_COUNTERS + PIECE_COUNT, count, push.most_pieces, at));
        at = push.pieces_at + PIECE_WORDS * at;
    } else {
        count *= uint(take(OWN_COUNTERS + DEFERRED_COUNTS + next_round, count, push.most_deferred, at));
        at = push.deferred_at + PIECE_WORDS * (next_round % 2 * push.most_deferred + at);
    }
    for (; count > 0; count--, at += PIECE_WORDS) {
        ivec3 cell = cell_at(start, chosen.x != 0 ? findLSB(chosen.x) : 32 + findLSB(chosen.y));
        chosen &= chosen - (chosen.x != 0 ? uvec2(1, 0) : uvec2(0, 1));
        store_piece(at, Piece(triangle | level << LEVEL_SHIFT, cell));
#if SURFACE
        uint block_z = cell.z >> (TOWER_BITS - CELL_BITS), entry = stack_entry(tower_of(cell.xy), block_z);
        uint mark = level == 0 ? 1u << (block_z % 32) : 0;
        // Thousands of pieces share a block, and reading does not queue up as an atomic does.
        if ((tables[entry] & mark) != mark) {
            atomicOr(tables[entry], mark);
        }
#endif
    }
}

#if ENTER

// The arguments are the number of triangles, and whether they have indices.
ivec3 load_vertex(uint corner) {
    uint at = 3 * (push.second_argument != 0 ? indices[corner] : corner);
    return ivec3(vertices[at], vertices[at + 1], vertices[at + 2]) - ivec3(push.origin * VOXEL, 0);
}

void store_corner(uint at, ivec3 corner) {
    lists[at] = corner.x;
    lists[at + 1] = corner.y;
    lists[at + 2] = corner.z;
}

void main() {
    if (THREAD_INDEX >= push.argument) {
        return;
    }
    a = load_vertex(3 * THREAD_INDEX);
    b = load_vertex(3 * THREAD_INDEX + 1);
    c = load_vertex(3 * THREAD_INDEX + 2);
    normal = to_float(cross3(b - a, c - a));
    uint triangle;
    if (!find_bounds() || (SURFACE == 0 && normal.z == 0)
        || !take(OWN_COUNTERS + TRIANGLE_COUNT, 1, push.most_triangles, triangle)) {
        return;
    }
    store_corner(TRIANGLE_WORDS * triangle, a);
    store_corner(TRIANGLE_WORDS * triangle + 3, b);
    store_corner(TRIANGLE_WORDS * triangle + 6, c);

    uint level = 0;
    for (uint bits = CELL_BITS; any(greaterThan((last >> bits) - (first >> bits), ivec3(3))); bits += 2) {
        level++;
    }
    split(triangle, level, first >> (CELL_BITS + 2 * level), 0);
}

#else

// The argument is the round.
void main() {
    if (THREAD_INDEX >= counters[OWN_COUNTERS + DEFERRED_COUNTS + push.argument]) {
        return;
    }
    uint index = push.argument % 2 * push.most_deferred + THREAD_INDEX;
    Piece parent = load_piece(push.deferred_at + PIECE_WORDS * index);
    uint triangle = parent.triangle % (1 << LEVEL_SHIFT);
    a = load_corner(triangle, 0);
    b = load_corner(triangle, 1);
    c = load_corner(triangle, 2);
    normal = to_float(cross3(b - a, c - a));
    find_bounds();
    split(triangle, (parent.triangle >> LEVEL_SHIFT) - 1, 4 * parent.cell, push.argument + 1);
}

#endif
