// The twin of src/methods/scanline/real.rs. Axes are unit vectors here.

#define Line Walk
#define draw_line draw_walk

void take_line(Line line);

// A box that holds the line's voxels.
void line_box(Line line, out ivec3 low, out ivec3 high) {
    ivec3 end = line.cell + line.step * line.left;
    low = min(line.cell, end) - from_mask(line.wide);
    high = max(line.cell, end);
}

struct Slope {
    ivec3 w;
    ivec3 bottom, middle, top;
    Wide middle_level, top_level;
    Wide3 gradient;
    Wide rise;
    int nudge;
};

// For a triangle with no area, the levels are all 0.
Slope slope_of(ivec3 a, ivec3 b, ivec3 c) {
    Wide3 normal = normal_of(a, b, c);
    ivec3 w = dominant_axis(magnitude(normal)), u = next_axis(w);
    Wide3 down = choose(bvec3(is_positive(along(normal, w))), negate(normal), normal);
    Wide leading = choose(is_zero(down.x), choose(is_zero(down.y), down.z, down.y), down.x);
    Wide3 gradient = without_axis(down, w);
    bool is_flat = all(is_zero(gradient));
    if (is_flat && !is_zero(leading)) {
        gradient = widen(u);
    }
    sort_along(a, b, c, is_flat ? u : w);
    Wide rise = choose(is_flat, widen(0), negate(along(down, w)));
    int nudge = METHOD == SLV ? 0 : is_positive(leading) ? 1 : -1;
    return Slope(w, a, b, c, dot3(gradient, b - a), dot3(gradient, c - a), gradient, rise, nudge);
}

// The sign of a * m - b * n, which has up to 79 bits, from the two halves of a and b.
int sign_of_difference(Wide a, int m, Wide b, int n) {
    Wide low_a = from_words(uvec2(low_word(a), 0)), low_b = from_words(uvec2(low_word(b), 0));
    Wide low = subtract(multiply(low_a, m), multiply(low_b, n));
    Wide high = add(subtract(product(high_word(a), m), product(high_word(b), n)), high_word(low));
    return high_word(high) >> 31 | int((high_word(high) | low_word(high) | low_word(low)) != 0);
}

// The first and last voxel that touch the point `part / whole` of the way along an edge.
void cells_at(ivec3 from, ivec3 to, Wide part, Wide whole, out ivec3 low, out ivec3 high) {
    ivec3 edge = to - from, estimate = ivec3(vec3(edge) * (to_float(part) / to_float(whole)));
    ivec3 plane = from + estimate + HALF_VOXEL >> LATTICE_BITS, to_plane = plane * VOXEL - from;
    ivec3 side = ivec3(sign_of_difference(part, edge.x, whole, to_plane.x),
                       sign_of_difference(part, edge.y, whole, to_plane.y),
                       sign_of_difference(part, edge.z, whole, to_plane.z));
    low = plane - ivec3(lessThanEqual(side, ivec3(0)));
    high = plane - ivec3(lessThan(side, ivec3(0)));
}

Line scanline(Slope slope, int slice, Wide level) {
    bool is_lower = is_less(level, slope.middle_level) || slope.middle_level == slope.top_level;
    Wide start = choose(is_lower, widen(0), slope.middle_level);
    Wide end = choose(is_lower, slope.middle_level, slope.top_level);
    ivec3 from = is_lower ? slope.bottom : slope.middle, to = is_lower ? slope.middle : slope.top;
    ivec3 low_a, high_a, low_b, high_b;
    cells_at(slope.bottom, slope.top, level, slope.top_level, low_a, high_a);
    cells_at(from, to, subtract(level, start), subtract(end, start), low_b, high_b);
    ivec3 low = mix(min(low_a, low_b), ivec3(slice), bvec3(slope.w));
    ivec3 high = mix(max(high_a, high_b), ivec3(slice), bvec3(slope.w));

    ivec3 u = next_axis(slope.w), v = next_axis(u);
    Wide along_u = along(slope.gradient, u), along_v = along(slope.gradient, v);
    ivec3 signs = u * (is_zero(along_v) ? 0 : is_negative(along_u) ? -1 : 1)
        + v * (is_zero(along_u) ? 0 : is_negative(along_v) ? 1 : -1);
    Wide3 run = add(on_axis(multiply(magnitude(along_v), RUN_SCALE), u),
                    on_axis(multiply(magnitude(along_u), RUN_SCALE), v));
    Walk walk = walk_across(low, high, signs, run);
    Wide error = subtract(dot3(slope.gradient, next_planes(walk) - slope.bottom), level);
    walk.error = on_axis(add(add(error, error), -slope.nudge), u);
    return walk;
}

void for_each_line(ivec3 a, ivec3 b, ivec3 c) {
    for (int edge = 0; edge < 3; edge++) {
        take_line(walk_between(edge == 1 ? b : a, edge == 0 ? b : c));
    }
    Slope slope = slope_of(a, b, c);
    int bottom = along(slope.bottom, slope.w), top = along(slope.top, slope.w);
    Wide interval = multiply(sum(magnitude(slope.gradient)), VOXEL);
    int slice = bottom - 1 >> LATTICE_BITS;
    Wide level = widen(0);
    // One loop over the scanlines of all slices, for the reason given at `draw_walk`.
    while (is_positive(slope.top_level) && slice <= top >> LATTICE_BITS) {
        int ceiling = (slice + 1) * VOXEL;
        Wide ceiling_level = multiply(slope.rise, ceiling - bottom);
        Wide last = choose(ceiling >= top, slope.top_level, ceiling_level);
        bool is_last = !is_less(level, last);
        take_line(scanline(slope, slice, choose(is_last, last, level)));
        level = choose(is_last, ceiling_level, add(level, interval));
        slice += int(is_last);
    }
}
