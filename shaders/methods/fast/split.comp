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
layout(binding = 2) readonly buffer Vertices { ivec4 vertices[]; };
layout(binding = 3) readonly buffer Indices { uvec4 indices[]; };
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

    uint counter = OWN_COUNTERS + (level == 0 ? PIECE_COUNT : DEFERRED_COUNTS + next_round), at;
    uint count = bitCount(chosen.x) + bitCount(chosen.y);
    if (count == 0 || !take(counter, count, level == 0 ? push.most_pieces : push.most_deferred, at)) {
        return;
    }
    at += level == 0 ? push.pieces_at : push.deferred_at + next_round % 2 * push.most_deferred;
    ivec3 marked = ivec3(-1);
    do {
        ivec3 cell = cell_at(start, chosen.x != 0 ? findLSB(chosen.x) : 32 + findLSB(chosen.y));
        chosen &= chosen - (chosen.x != 0 ? uvec2(1, 0) : uvec2(0, 1));
        lists[at++] = ivec4(cell, triangle | level << LEVEL_SHIFT);
#if SURFACE
        ivec3 block = cell >> (TOWER_BITS - CELL_BITS);
        if (level == 0 && block != marked) {
            atomicOr(tables[stack_entry(tower_of(cell.xy), block.z)], 1u << (block.z & 31));
        }
        marked = block;
#endif
    } while (chosen != uvec2(0));
}

#if ENTER

// The arguments are the number of triangles, and whether they have indices.
void main() {
    if (THREAD_INDEX >= push.argument) {
        return;
    }
    uvec3 corners = push.second_argument != 0 ? indices[THREAD_INDEX].xyz : 3 * THREAD_INDEX + uvec3(0, 1, 2);
    ivec3 origin = ivec3(push.origin * VOXEL, 0);
    a = vertices[corners.x].xyz - origin;
    b = vertices[corners.y].xyz - origin;
    c = vertices[corners.z].xyz - origin;
    normal = to_float(cross3(b - a, c - a));
    uint triangle;
    if (!find_bounds() || (SURFACE == 0 && normal.z == 0)
        || !take(OWN_COUNTERS + TRIANGLE_COUNT, 1, push.most_triangles, triangle)) {
        return;
    }
    lists[TRIANGLE_QUADS * triangle] = ivec4(a, 0);
    lists[TRIANGLE_QUADS * triangle + 1] = ivec4(b, 0);
    lists[TRIANGLE_QUADS * triangle + 2] = ivec4(c, 0);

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
    ivec4 parent = lists[push.deferred_at + index];
    int triangle = parent.w & ((1 << LEVEL_SHIFT) - 1);
    a = load_corner(triangle, 0);
    b = load_corner(triangle, 1);
    c = load_corner(triangle, 2);
    normal = to_float(cross3(b - a, c - a));
    find_bounds();
    split(triangle, (parent.w >> LEVEL_SHIFT) - 1, 4 * parent.xyz, push.argument + 1);
}

#endif
