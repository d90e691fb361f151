// The twin of src/methods/scanline/triangle.rs.

i64vec3 normal_of(ivec3 a, ivec3 b, ivec3 c) {
    i64vec3 first = i64vec3(b - a), second = i64vec3(c - a);
    return first.yzx * second.zxy - first.zxy * second.yzx;
}

// As a unit vector: the first of the axes along which a vector of sizes is longest.
#define dominant_axis(size) \
    (size.x >= size.y && size.x >= size.z ? ivec3(1, 0, 0) \
        : size.y >= size.z ? ivec3(0, 1, 0) : ivec3(0, 0, 1))

// The unit vector of the axis after this one.
ivec3 next_axis(ivec3 axis) {
    return axis.zxy;
}

int along(ivec3 vector, ivec3 axis) {
    return vector.x * axis.x + vector.y * axis.y + vector.z * axis.z;
}

int64_t along(i64vec3 vector, ivec3 offset) {
    return vector.x * offset.x + vector.y * offset.y + vector.z * offset.z;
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
