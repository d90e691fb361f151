// A thread per listed line: draws it.
// variant slv METHOD=0
// variant rlv METHOD=1
// variant ilv METHOD=2
// variant bresenham METHOD=3
#version 450
#include "methods/scanline/method.glsl"

layout(binding = 2) readonly buffer Lines { Line lines[]; };

// This pass plans nothing.
void take_line(Line line) {}

void main() {
    if (THREAD_INDEX < push.count) {
        draw_line(lines[THREAD_INDEX]);
    }
}
