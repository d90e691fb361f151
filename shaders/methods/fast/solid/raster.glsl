// The rule of src/exact/solid/triangle.rs, set up for stepping from column to column.
// With WIDE it is exact for any near triangle; without, for small ones, in 32-bit arithmetic.
#include "exact/width.glsl"
#include "grid/constants.glsl"
#include "exact/solid/constants.glsl"
#include "methods/fast/solid/constants.glsl"

struct Raster {
    // The corners' weights at the first column, less `bias`, and their change per column.
    Int3 margins;
    Int3 per_x;
    Int3 per_y;
    // 1 where the edge opposite the corner loses ties.
    Int3 bias;
    // Twice the area. The weights add up to it.
    Int area;
    int base;
    ivec2 rises;
    vec2 rises_per_area;
    // 1 where a centre on the plane counts as below it.
    Int tie;
    uint downward;
};

ivec2 centres_below(ivec2 point) {
    return (point + HALF_VOXEL - 1) >> LATTICE_BITS;
}

// Whether a linear value grows on moving by (e, e^2).
bool wins_ties(Int along_x, Int along_y) {
    return (along_x != 0 ? along_x : along_y) > 0;
}

Raster start_raster(ivec3 a, ivec3 b, ivec3 c, ivec2 column) {
    b -= a;
    c -= a;
    Int area = Int(b.x) * Int(c.y) - Int(b.y) * Int(c.x);
    // Negating the weights of a clockwise triangle does the work of swapping two corners.
    int turn = area < 0 ? -1 : 1;
    Int3 along_x = Int3(turn * ivec3(b.y - c.y, c.y, -b.y));
    Int3 along_y = Int3(turn * ivec3(c.x - b.x, -c.x, b.x));
    ivec2 centre = column * VOXEL + HALF_VOXEL - a.xy;

    Raster raster;
    raster.area = area * Int(turn);
    raster.bias = Int3(
        !wins_ties(along_x.x, along_y.x),
        !wins_ties(along_x.y, along_y.y),
        !wins_ties(along_x.z, along_y.z));
    raster.margins = along_x * Int(centre.x) + along_y * Int(centre.y) - raster.bias;
    raster.margins.x += raster.area;
    raster.per_x = along_x * VOXEL;
    raster.per_y = along_y * VOXEL;
    raster.base = a.z;
    raster.rises = ivec2(b.z, c.z);
    raster.rises_per_area = vec2(raster.rises) / float(max(raster.area, Int(1)));
    raster.tie = Int(wins_ties(
        along_x.y * Int(b.z) + along_x.z * Int(c.z),
        along_y.y * Int(b.z) + along_y.z * Int(c.z)));
    raster.downward = uint(area < 0);
    return raster;
}

// A triangle seen edge on covers nothing: its weights add up to 0, and some edge loses ties.
bool covers(Int3 margins) {
    return (margins.x | margins.y | margins.z) >= 0;
}

// The highest voxel whose centre is below the crossing of a covered column; may be negative.
//
// A float estimate picks a height near the crossing. The distance between them, times the area,
// is small enough that computing it with wrap-around gives its exact sign.
int voxel_below(Raster raster, Int3 margins) {
    Int b = margins.y + raster.bias.y;
    Int c = margins.z + raster.bias.z;
    int rise = int(round(float(b) * raster.rises_per_area.x + float(c) * raster.rises_per_area.y));
#if WIDE
    // The estimate may be off by 127 steps, so settle for the nearest centre.
    rise = ((raster.base + rise) & -VOXEL) + HALF_VOXEL - raster.base;
#endif
    Int residual = b * Int(raster.rises.x) + c * Int(raster.rises.y) - Int(rise) * raster.area;
    int height = raster.base + rise + int(residual + raster.tie > 0);
    return (height - HALF_VOXEL - 1) >> LATTICE_BITS;
}

// The twin of src/exact/solid/crossing.rs and src/octree/address.rs.
uint crossing(ivec3 voxel, uint downward) {
    uvec3 v = uvec3(voxel);
    uvec3 parts = (v & 3) << uvec3(0, 2, 4) | (v & 4) << uvec3(4, 5, 6)
        | (v & uvec3(56, 56, ~7u)) << uvec3(6, 9, 12);
    return parts.x | parts.y | parts.z | downward << DOWNWARD_SHIFT;
}
