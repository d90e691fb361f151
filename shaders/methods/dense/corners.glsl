// A chunk's triangles on the lattice: x, y and z of each corner in turn.
#ifndef SURFACE_CORNERS_GLSL
#define SURFACE_CORNERS_GLSL

layout(binding = 1) readonly buffer Corners { int coordinates[]; };

ivec3 load_corner(uint corner) {
    return ivec3(coordinates[3 * corner], coordinates[3 * corner + 1], coordinates[3 * corner + 2]);
}

void load_corners(uint triangle, out ivec3 a, out ivec3 b, out ivec3 c) {
    a = load_corner(3 * triangle);
    b = load_corner(3 * triangle + 1);
    c = load_corner(3 * triangle + 2);
}

#endif
