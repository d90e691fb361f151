// The twin of src/methods/scanline/walk.rs, which explains the members.

struct Walk {
    Int3 run;
    Int3 error;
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

// The direction comes as signs and sizes, because Mesa 22.3 takes a negative int that was just
// widened to 64 bits for a positive one when comparing it with zero.
Walk walk_across(ivec3 low, ivec3 high, ivec3 signs, Int3 size) {
    ivec3 moves = abs(signs);
    Walk walk;
    walk.run = size * (2 * VOXEL);
    walk.error = Int3(0);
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
    Walk walk = walk_across(low, high, sign(to - from), Int3(size));
    ivec3 gap = abs(next_planes(walk) - from);
    ivec3 nudge = METHOD == SLV ? ivec3(0) : ivec3(-walk.step.xy, walk.step.x);
    walk.error = Int3(2 * (gap * size.yzx - gap.yzx * size) + nudge);
    return walk;
}

// Crosses the nearest planes. Returns 1 for each of their axes, or zero at the end.
ivec3 cross_next(inout Walk walk) {
    ivec3 done = ivec3(equal(walk.left, ivec3(0)));
    ivec3 axes = (1 - done)
        & (done.yzx | ivec3(lessThanEqual(walk.error, Int3(0))))
        & (done.zxy | ivec3(greaterThanEqual(walk.error.zxy, Int3(0))));
    walk.cell += walk.step * axes;
    walk.left -= axes;
    walk.error += mix(Int3(0), walk.run.yzx, bvec3(axes)) - mix(Int3(0), walk.run, bvec3(axes.yzx));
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
