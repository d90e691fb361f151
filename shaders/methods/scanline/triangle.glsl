// The twin of src/methods/scanline/triangle.rs.

Wide3 normal_of(ivec3 a, ivec3 b, ivec3 c) {
    return cross3(b - a, c - a);
}

// As a unit vector: the first of the axes along which a vector of sizes is longest.
ivec3 dominant_axis(ivec3 size) {
    return size.x >= max(size.y, size.z) ? ivec3(1, 0, 0)
        : size.y >= size.z ? ivec3(0, 1, 0) : ivec3(0, 0, 1);
}

ivec3 dominant_axis(Wide3 size) {
    return !is_less(size.x, larger(size.y, size.z)) ? ivec3(1, 0, 0)
        : !is_less(size.y, size.z) ? ivec3(0, 1, 0) : ivec3(0, 0, 1);
}

// The unit vector of the axis after this one.
ivec3 next_axis(ivec3 axis) {
    return axis.zxy;
}

int along(ivec3 vector, ivec3 axis) {
    return vector.x * axis.x + vector.y * axis.y + vector.z * axis.z;
}

Wide along(Wide3 vector, ivec3 axis) {
    return choose(axis.x != 0, vector.x, choose(axis.y != 0, vector.y, vector.z));
}

// The vector that is `value` along an axis, and 0 along the others.
Wide3 on_axis(Wide value, ivec3 axis) {
    return choose(bvec3(axis), Wide3(value, value, value), widen(ivec3(0)));
}

Wide3 without_axis(Wide3 vector, ivec3 axis) {
    return choose(bvec3(axis), widen(ivec3(0)), vector);
}

void order(inout ivec3 a, inout ivec3 b, ivec3 axis) {
    if (along(a, axis) > along(b, axis)) {
        ivec3 lower = b;
        b = a;
        a = lower;
    }
}

void sort_along(inout ivec3 a, inout ivec3 b, inout ivec3 c, ivec3 axis) {
    order(a, b, axis);
    order(b, c, axis);
    order(a, b, axis);
}
