// The twin of src/methods/scanline/integer.rs. Axes are unit vectors here.

struct Line {
    ivec3 from;
    ivec3 to;
};

void take_line(Line line);

// A box that holds the line's voxels.
void line_box(Line line, out ivec3 low, out ivec3 high) {
    low = min(line.from, line.to);
    high = max(line.from, line.to);
}

void draw_line(Line line) {
    Path path = path_between(line.from, line.to);
    ivec3 cell = line.from, step;
    do {
        set_voxel(cell);
        step = next_step(path);
        cell += step;
    } while (step != ivec3(0));
}

ivec3 voxel_of(ivec3 point) {
    return (point >> LATTICE_BITS) - ivec3(equal(point, push.dims * VOXEL));
}

struct Side {
    Path path;
    ivec3 cell, step, bend, end;
};

void advance(inout Side side) {
    side.cell += side.step;
    if (side.cell == side.bend) {
        side.path = path_between(side.bend, side.end);
    }
    side.step = next_step(side.path);
}

Side side_through(ivec3 start, ivec3 bend, ivec3 end) {
    Side side = Side(path_between(start, bend), start, ivec3(0), bend, end);
    advance(side);
    return side;
}

bool stays_in_slice(Side side, ivec3 w) {
    return side.step != ivec3(0) && along(side.step, w) == 0;
}

// The strip that must hold the old scanline and all voxels passed on the way to the next.
struct Strip {
    Wide3 across;
    Wide interval, low, high;
    // The levels of the two sides' voxels.
    Wide a, b;
};

Strip strip_from(Side a, Side b, ivec3 w, Wide3 gradient) {
    ivec3 u = next_axis(w), v = next_axis(u), delta = b.cell - a.cell;
    ivec3 square = u * along(delta, v) - v * along(delta, u);
    bool is_point = a.cell == b.cell;
    bool diverge = stays_in_slice(a, w) && stays_in_slice(b, w)
        && along(square, a.step) * along(square, b.step) <= 0;
    bool takes_gradient = (diverge || is_point) && !all(is_zero(gradient));
    Wide3 across = choose(bvec3(takes_gradient), gradient, widen(is_point ? u : square));
    Wide level = dot3(across, delta), zero = widen(0);
    Wide low = choose(is_negative(level), level, zero), high = subtract(level, low);
    return Strip(across, sum(magnitude(across)), low, high, zero, level);
}

// Takes a level into the strip, if the strip can hold it.
bool take_level(inout Strip strip, Wide level) {
    Wide low = choose(is_less(level, strip.low), level, strip.low), high = larger(strip.high, level);
    bool fits = !is_less(strip.interval, subtract(high, low));
    strip.low = choose(fits, low, strip.low);
    strip.high = choose(fits, high, strip.high);
    return fits;
}

void for_each_line(ivec3 first, ivec3 second, ivec3 third) {
    Wide3 normal = normal_of(first, second, third);
    ivec3 w = dominant_axis(magnitude(normal));
    Wide3 gradient = without_axis(normal, w);
    ivec3 bottom = voxel_of(first), middle = voxel_of(second), top = voxel_of(third);
    sort_along(bottom, middle, top, w);
    for (int edge = 0; edge < 3; edge++) {
        take_line(Line(edge == 1 ? middle : bottom, edge == 0 ? middle : top));
    }

    Side a = side_through(bottom, middle, top), b = side_through(bottom, top, top);
    Strip strip;
    bool is_at_scanline = true, moved = false;
    // One loop, with at most a step of each side in a turn, for the reason given at `draw_walk`.
    while (true) {
        if (is_at_scanline) {
            if (along(abs(a.cell - b.cell), ivec3(1)) > 1) {
                take_line(Line(a.cell, b.cell));
            }
            strip = strip_from(a, b, w, gradient);
            moved = false;
        }
        if (a.step == ivec3(0) && b.step == ivec3(0)) {
            break;
        }
        bool a_stays = stays_in_slice(a, w), b_stays = stays_in_slice(b, w);
        Wide next_a = add(strip.a, dot3(strip.across, a.step));
        Wide next_b = add(strip.b, dot3(strip.across, b.step));
        bool a_goes = a_stays && take_level(strip, next_a);
        bool b_goes = !a_goes && b_stays && take_level(strip, next_b);
        is_at_scanline = !a_goes && !b_goes;
        if (is_at_scanline && !moved) {
            // One step within the slice, or if neither side has one, both go up.
            a_goes = a_stays || !b_stays;
            b_goes = !a_stays;
        }
        moved = true;
        if (a_goes) {
            strip.a = next_a;
            advance(a);
        }
        if (b_goes) {
            strip.b = next_b;
            advance(b);
        }
    }
}
