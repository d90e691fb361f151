// The per-triangle constants that `count` leaves for the later stages, and the tile test.
#ifndef THESIS_TRIANGLE_GLSL
#define THESIS_TRIANGLE_GLSL

#include "exact/solid/triangle.glsl"
#include "methods/thesis/constants.glsl"

// Anticlockwise from above; x and y count from the window's first column.
struct Triangle {
    ivec2 a, ab, ac;
    ivec2 rises;
    int base;
    int plane_tie;
};

layout(binding = 0) buffer Triangles { ivec4 triangles[]; };

void store_triangle(uint index, Triangle t) {
    triangles[TRIANGLE_QUADS * index] = ivec4(t.a, t.ab);
    triangles[TRIANGLE_QUADS * index + 1] = ivec4(t.ac, t.rises);
    triangles[TRIANGLE_QUADS * index + 2] = ivec4(t.base, t.plane_tie, 0, 0);
}

Triangle load_triangle(uint index) {
    ivec4 first = triangles[TRIANGLE_QUADS * index], second = triangles[TRIANGLE_QUADS * index + 1];
    ivec2 third = triangles[TRIANGLE_QUADS * index + 2].xy;
    return Triangle(first.xy, first.zw, second.xy, second.zw, third.x, third.y);
}

// Inclusive at both ends.
struct Columns {
    ivec2 first, last;
};

// Those of the given columns that are within the triangle's bounding box.
Columns bounding_columns(Triangle t, Columns within) {
    ivec2 low = t.a + min(min(t.ab, t.ac), 0);
    ivec2 high = t.a + max(max(t.ab, t.ac), 0);
    return Columns(max(centres_below(low), within.first), min(centres_below(high) - 1, within.last));
}

// Whether any of the columns is on the inner side of an edge. One corner of them decides.
bool edge_admits(ivec2 start, ivec2 edge, Columns columns) {
#if BRANCHLESS
    ivec2 innermost = columns.first + (columns.last - columns.first) * ivec2(edge.y < 0, edge.x > 0);
#else
    ivec2 innermost = columns.first;
    if (edge.y < 0) {
        innermost.x = columns.last.x;
    }
    if (edge.x > 0) {
        innermost.y = columns.last.y;
    }
#endif
    return is_positive(add(cross2(edge, column_centre(innermost) - start), edge_tie(edge)));
}

// 1 if the triangle may cover a column of the tile, else 0. It never misses one that it covers.
uint overlaps(Triangle t, Columns bounds, ivec2 tile) {
    ivec2 corner = tile * TILE_SIDE;
    Columns columns = Columns(max(corner, bounds.first), min(corner + TILE_SIDE - 1, bounds.last));
#if BRANCHLESS
    return uint(edge_admits(t.a, t.ab, columns))
        * uint(edge_admits(t.a + t.ab, t.ac - t.ab, columns))
        * uint(edge_admits(t.a + t.ac, -t.ac, columns));
#else
    if (!edge_admits(t.a, t.ab, columns)) {
        return 0;
    }
    if (!edge_admits(t.a + t.ab, t.ac - t.ab, columns)) {
        return 0;
    }
    if (!edge_admits(t.a + t.ac, -t.ac, columns)) {
        return 0;
    }
    return 1;
#endif
}

#endif
