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
    int64_t middle_level, top_level;
    i64vec3 gradient;
    int64_t rise;
    int nudge;
};

// For a triangle with no area, the levels are all 0.
Slope slope_of(ivec3 a, ivec3 b, ivec3 c) {
    i64vec3 normal = normal_of(a, b, c), size = abs(normal);
    ivec3 w = dominant_axis(size), u = next_axis(w);
    i64vec3 down = along(normal, w) > 0 ? -normal : normal;
    int64_t leading = down.x != 0 ? down.x : down.y != 0 ? down.y : down.z;
    i64vec3 gradient = mix(down, i64vec3(0), bvec3(w));
    bool is_flat = gradient == i64vec3(0);
    if (is_flat && leading != 0) {
        gradient = i64vec3(u);
    }
    sort_along(a, b, c, is_flat ? u : w);
    int64_t rise = is_flat ? int64_t(0) : -along(down, w);
    int nudge = METHOD == SLV ? 0 : leading > 0 ? 1 : -1;
    return Slope(w, a, b, c, along(gradient, b - a), along(gradient, c - a), gradient, rise, nudge);
}

// The sign of a * m - b * n, which has up to 79 bits, from the two halves of a and b.
ivec3 sign_of_difference(int64_t a, ivec3 m, int64_t b, ivec3 n) {
    const int64_t LOW_HALF = 0xffffffffl;
    i64vec3 low = (a & LOW_HALF) * i64vec3(m) - (b & LOW_HALF) * i64vec3(n);
    i64vec3 high = (a >> 32) * i64vec3(m) - (b >> 32) * i64vec3(n) + (low >> 32);
    ivec3 is_not_zero = ivec3(notEqual(high | low & LOW_HALF, i64vec3(0)));
    return is_not_zero - 2 * ivec3(lessThan(high, i64vec3(0)));
}

// The first and last voxel that touch the point `part / whole` of the way along an edge.
void cells_at(ivec3 from, ivec3 to, int64_t part, int64_t whole, out ivec3 low, out ivec3 high) {
    ivec3 estimate = ivec3(vec3(to - from) * (float(part) / float(whole)));
    ivec3 plane = from + estimate + HALF_VOXEL >> LATTICE_BITS;
    ivec3 side = sign_of_difference(part, to - from, whole, plane * VOXEL - from);
    low = plane - ivec3(lessThanEqual(side, ivec3(0)));
    high = plane - ivec3(lessThan(side, ivec3(0)));
}

Line scanline(Slope slope, int slice, int64_t level) {
    bool is_lower = level < slope.middle_level || slope.middle_level == slope.top_level;
    int64_t start = is_lower ? int64_t(0) : slope.middle_level;
    int64_t end = is_lower ? slope.middle_level : slope.top_level;
    ivec3 from = is_lower ? slope.bottom : slope.middle, to = is_lower ? slope.middle : slope.top;
    ivec3 low_a, high_a, low_b, high_b;
    cells_at(slope.bottom, slope.top, level, slope.top_level, low_a, high_a);
    cells_at(from, to, level - start, end - start, low_b, high_b);
    ivec3 low = mix(min(low_a, low_b), ivec3(slice), bvec3(slope.w));
    ivec3 high = mix(max(high_a, high_b), ivec3(slice), bvec3(slope.w));

    ivec3 u = next_axis(slope.w), v = next_axis(u);
    int64_t along_u = along(slope.gradient, u), along_v = along(slope.gradient, v);
    ivec3 signs = u * (along_v == 0 ? 0 : along_u < 0 ? -1 : 1)
        + v * (along_u == 0 ? 0 : along_v < 0 ? 1 : -1);
    i64vec3 size = abs(along_v) * i64vec3(u) + abs(along_u) * i64vec3(v);
    Walk walk = walk_across(low, high, signs, size);
    int64_t error = 2 * (along(slope.gradient, next_planes(walk) - slope.bottom) - level);
    walk.error = mix(i64vec3(0), i64vec3(error - slope.nudge), bvec3(u));
    return walk;
}

void for_each_line(ivec3 a, ivec3 b, ivec3 c) {
    for (int edge = 0; edge < 3; edge++) {
        take_line(walk_between(edge == 1 ? b : a, edge == 0 ? b : c));
    }
    Slope slope = slope_of(a, b, c);
    int bottom = along(slope.bottom, slope.w), top = along(slope.top, slope.w);
    int64_t interval = along(abs(slope.gradient), ivec3(VOXEL));
    int slice = bottom - 1 >> LATTICE_BITS;
    int64_t level = 0;
    // One loop over the scanlines of all slices, for the reason given at `draw_walk`.
    while (slope.top_level > 0 && slice <= top >> LATTICE_BITS) {
        int ceiling = (slice + 1) * VOXEL;
        int64_t ceiling_level = slope.rise * (ceiling - bottom);
        int64_t last = ceiling >= top ? slope.top_level : ceiling_level;
        take_line(scanline(slope, slice, min(level, last)));
        if (level < last) {
            level += interval;
        } else {
            level = ceiling_level;
            slice++;
        }
    }
}
