// A thread per triangle: draws all the lines of a small one, and leaves any other alone.
// variant slv METHOD=0
// variant rlv METHOD=1
// variant ilv METHOD=2
// variant bresenham METHOD=3
#version 450
#include "methods/scanline/method.glsl"

void take_line(Line line) {
    draw_line(line);
}

void main() {
    if (THREAD_INDEX >= push.count) {
        return;
    }
    ivec3 a, b, c;
    load_corners(THREAD_INDEX, a, b, c);
    if (all(lessThanEqual(max(a, max(b, c)) - min(a, min(b, c)), ivec3(SMALL_EXTENT)))) {
        for_each_line(a, b, c);
    }
}
