// The twin of src/methods/scanline/path.rs. `next_step` gives the offset to the next voxel, or zero
// at the end.

#if METHOD == ILV

#define Path Walk

Path path_between(ivec3 from, ivec3 to) {
    return walk_between(from * VOXEL + HALF_VOXEL, to * VOXEL + HALF_VOXEL);
}

ivec3 next_step(inout Path path) {
    return cross_next(path) * path.step;
}

#else

struct Path {
    ivec3 major;
    ivec3 step;
    bool is_backward;
    ivec3 run;
    ivec2 error;
    int iterations_left;
    // The steps still to take as hex digits, the next one lowest: 1 for x, 2 for y and 3 for z.
    int pending;
};

Path path_between(ivec3 from, ivec3 to) {
    ivec3 delta = to - from, size = abs(delta), major = dominant_axis(size);
    ivec3 run = major.x == 1 ? size : major.y == 1 ? size.yzx : size.zxy;
    return Path(major, sign(delta), along(delta, major) < 0, run, 2 * run.yz - run.x, run.x, 0);
}

// Updates the errors, and orders the iteration's steps.
int iterate(inout Path path) {
    int dx = path.run.x;
    ivec2 delta = path.run.yz, before = path.error;
    if (path.is_backward) {
        before -= 2 * delta;
        before += 2 * dx * ivec2(lessThan(before, 2 * (delta - dx)));
    }
    bvec2 moves = greaterThanEqual(before, ivec2(0)), is_early = greaterThanEqual(before, delta);
    path.error = path.is_backward ? before : before + 2 * (delta - dx * ivec2(moves));

    if (all(moves)) {
        int steps = is_early.x ? (is_early.y ? 0x132 : 0x312) : (is_early.y ? 0x231 : 0x321);
        return path.is_backward ? steps >> 8 | steps & 0xf0 | (steps & 0xf) << 8 : steps;
    }
    int minor = moves.x ? 2 : 3;
    bool is_first = (moves.x ? is_early.x : is_early.y) != path.is_backward;
    return !any(moves) ? 1 : is_first ? 0x10 | minor : minor << 4 | 1;
}

ivec3 next_step(inout Path path) {
    if (path.pending == 0 && path.iterations_left > 0) {
        path.iterations_left--;
        path.pending = iterate(path);
    }
    int next = path.pending & 0xf;
    path.pending >>= 4;
    ivec3 x = path.major, y = next_axis(x), z = next_axis(y);
    return path.step * (next == 1 ? x : next == 2 ? y : next == 3 ? z : ivec3(0));
}

#endif
