// The overlap test for a box of at most 4 x 4 x 4 voxels at once.
#include "exact/surface/overlap_int64.glsl"
#include "methods/fast/surface/constants.glsl"

// The bits, laid out like a leaf from `corner` on, of the passing voxels from `first` to `last`.
uvec2 passing_voxels(Overlap overlap, ivec3 corner, ivec3 first, ivec3 last) {
    ivec3 offset = corner - overlap.anchor;
    first -= corner;
    last -= corner;

    // Each outline is tested once for a whole line of voxels.
    uint columns = 0;
    for (int y = first.y; y <= last.y; y++) {
        for (int x = first.x; x <= last.x; x++) {
            bool passes = none_negative(margins_at(overlap.along_z, offset.xy + ivec2(x, y)));
            columns |= uint(passes) << (x + 4 * y);
        }
    }
    uvec2 bits = uvec2(0);
    for (int z = first.z; z <= last.z && columns != 0; z++) {
        uint along_x = 0, along_y = 0, layer = 0;
        Int row = plane_value(overlap, offset + ivec3(0, 0, z));
        Int3 row_margins = margins_at(overlap.along_x, offset.yz + ivec2(0, z));
        Int3 column_margins = margins_at(overlap.along_y, offset.zx + ivec2(z, 0));
        for (int line = 0; line < 4; line++) {
            along_x |= none_negative(row_margins) ? 0xfu << (4 * line) : 0;
            along_y |= none_negative(column_margins) ? 0x1111u << line : 0;
            Int value = row;
            for (int x = 0; x < 4; x++, value += overlap.normal.x) {
                layer |= uint(meets_plane(overlap, value)) << (x + 4 * line);
            }
            row += overlap.normal.y;
            row_margins += overlap.along_x.per_u;
            column_margins += overlap.along_y.per_v;
        }
        layer = (layer & columns & along_x & along_y) << (16 * (z & 1));
        bits |= z < 2 ? uvec2(layer, 0) : uvec2(0, layer);
    }
    return bits;
}

uvec4 box_record(ivec3 corner, uvec2 bits) {
    return uvec4(corner.x | corner.y << 16, corner.z, bits);
}
