// The twin of src/methods/scanline/walk.rs, which explains the members.

// Only real scanlines have errors beyond 32 bits.
#if INTEGER
#define Errors ivec3
#define to_errors(values) (values)
#else
#define Errors Wide3
#define to_errors(values) widen(values)
#endif

struct Walk {
    Errors run;
    Errors error;
    ivec3 cell;
    ivec3 step;
    ivec3 left;
    int wide;
};

int to_mask(ivec3 flags) {
    return flags.x | flags.y << 1 | flags.z << 2;
}

ivec3 from_mask(int mask) {
    return ivec3(mask) >> ivec3(0, 1, 2) & 1;
}

// What one voxel adds to an error, for each unit of the direction.
const int RUN_SCALE = 2 * VOXEL;

Walk walk_across(ivec3 low, ivec3 high, ivec3 signs, Errors run) {
    ivec3 moves = abs(signs);
    Walk walk;
    walk.run = run;
    walk.error = to_errors(ivec3(0));
    walk.cell = mix(high, low, greaterThan(signs, ivec3(0)));
    walk.step = signs | 1;
    walk.left = (high - low) * moves;
    walk.wide = to_mask((high - low) * (1 - moves));
    return walk;
}

ivec3 next_planes(Walk walk) {
    return (walk.cell + max(walk.step, 0)) * VOXEL;
}

Walk walk_between(ivec3 from, ivec3 to) {
    ivec3 low = min(from, to) - 1 >> LATTICE_BITS, high = max(from, to) >> LATTICE_BITS;
    ivec3 size = abs(to - from);
    Walk walk = walk_across(low, high, sign(to - from), to_errors(size * RUN_SCALE));
    ivec3 gap = abs(next_planes(walk) - from);
    ivec3 nudge = METHOD == SLV ? ivec3(0) : ivec3(-walk.step.xy, walk.step.x);
    walk.error = to_errors(2 * (gap * size.yzx - gap.yzx * size) + nudge);
    return walk;
}

#if INTEGER

bvec3 is_negative(ivec3 errors) { return lessThan(errors, ivec3(0)); }
bvec3 is_positive(ivec3 errors) { return greaterThan(errors, ivec3(0)); }

ivec3 errors_after(Walk walk, ivec3 axes) {
    ivec3 none = ivec3(0);
    return walk.error + mix(none, walk.run.yzx, bvec3(axes)) - mix(none, walk.run, bvec3(axes.yzx));
}

#else

Wide3 errors_after(Walk walk, ivec3 axes) {
    Wide3 none = widen(ivec3(0)), next_run = Wide3(walk.run.y, walk.run.z, walk.run.x);
    Wide3 gained = choose(bvec3(axes), next_run, none), lost = choose(bvec3(axes.yzx), walk.run, none);
    return add(walk.error, subtract(gained, lost));
}

#endif

// Crosses the nearest planes. Returns 1 for each of their axes, or zero at the end.
ivec3 cross_next(inout Walk walk) {
    ivec3 done = ivec3(equal(walk.left, ivec3(0)));
    ivec3 axes = (1 - done)
        & (done.yzx | ivec3(not(is_positive(walk.error))))
        & (done.zxy | ivec3(not(is_negative(walk.error).zxy)));
    walk.cell += walk.step * axes;
    walk.left -= axes;
    walk.error = errors_after(walk, axes);
    return axes;
}

// One loop, with a voxel for each turn: threads in lockstep would multiply the turns of two.
void draw_walk(Walk walk) {
    int around = walk.wide, back = walk.wide;
    while (true) {
        set_voxel(walk.cell - walk.step * from_mask(back));
        if (back == 0) {
            int axes = to_mask(cross_next(walk));
            if (axes == 0) {
                break;
            }
            around = axes | walk.wide;
            back = around;
        }
        back = back - 1 & around;
    }
}
