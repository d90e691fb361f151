// A thread per piece: counts the columns that it covers, or writes a record for each under its tile.
// variant count WRITE=0
// variant scatter WRITE=1
#version 450
#define SURFACE 0
#include "exact/solid/triangle.glsl"
#include "methods/fast/pieces.glsl"
#include "methods/fast/solid/tiles.glsl"

#if WRITE
layout(binding = 2) writeonly buffer Records { int records[]; };
#endif

// Positive on the inner side, as the edge function with its tie is, but in steps of a voxel. Held
// within 2³⁰ it keeps its sign all over the tile.
int margin(Wide value, ivec2 edge) {
    return saturate_to(shift_right(add(value, edge_tie(edge) - 1), LATTICE_BITS), 1 << 30);
}

void main() {
    ivec3 cell;
    int triangle;
    if (!own_piece(cell, triangle)) {
        return;
    }
    ivec3 a = load_corner(triangle, 0);
    ivec3 to_b = load_corner(triangle, 1) - a, to_c = load_corner(triangle, 2) - a;
    bool is_downward = is_negative(cross2(to_b.xy, to_c.xy));
    ivec3 ab = is_downward ? to_c : to_b, ac = is_downward ? to_b : to_c;

    ivec2 corner = cell.xy << CELL_BITS, from_a = column_centre(corner) - a.xy, bc = ac.xy - ab.xy;
    Wide area = cross2(ab.xy, ac.xy), at_b = cross2(from_a, ac.xy), at_c = cross2(ab.xy, from_a);
    ivec3 margins = ivec3(margin(subtract(area, add(at_b, at_c)), bc), margin(at_b, -ac.xy), margin(at_c, ab.xy));
    ivec3 per_x = ivec3(-bc.y, ac.y, -ab.y), per_y = ivec3(bc.x, -ac.x, ab.x);

    ivec2 first = max(centres_below(a.xy + min(min(ab.xy, ac.xy), 0)) - corner, 0);
    ivec2 end = min(min(centres_below(a.xy + max(max(ab.xy, ac.xy), 0)), push.size.xy) - corner, 8);
    uvec2 covered = uvec2(0);
    for (int y = first.y; y < end.y; y++) {
        uint row = 0;
        for (int x = 0; x < 8; x++) {
            ivec3 here = margins + per_x * x + per_y * y;
            row |= uint((here.x | here.y | here.z) >= 0) << x;
        }
        row = (row & ((1u << end.x) - 1)) << (8 * (y & 3));
        covered |= y < 4 ? uvec2(row, 0) : uvec2(0, row);
    }
    uint count = bitCount(covered.x) + bitCount(covered.y);
    if (count == 0) {
        return;
    }
    uint at = atomicAdd(tables[tile_entry(tile_of(cell.xy)) + WRITE], count);

#if WRITE
    int tie = plane_tie(ab, ac);
    do {
        int bit = covered.x != 0 ? findLSB(covered.x) : 32 + findLSB(covered.y);
        covered &= covered - (covered.x != 0 ? uvec2(1, 0) : uvec2(0, 1));
        int x = bit & 7, y = bit >> 3;
        ivec2 change = per_x.yz * x + per_y.yz * y;
        int below = centres_below_crossing(
            add(at_b, product(change.x, VOXEL)), add(at_c, product(change.y, VOXEL)),
            area, a.z, ivec2(ab.z, ac.z), tie, push.size.z);
        int column = (x & 3) | (y & 3) << 2 | (x & 4) << 2 | (y & 4) << 3;
        records[at++] = (below - 1) * (1 << RECORD_Z_SHIFT) + 2 * column + int(is_downward);
    } while (covered != uvec2(0));
#endif
}
