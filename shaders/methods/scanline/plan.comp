// A thread per task: lists a run of a triangle's lines, without those that miss the window.
// variant slv METHOD=0
// variant rlv METHOD=1
// variant ilv METHOD=2
// variant bresenham METHOD=3
#version 450
#include "methods/scanline/method.glsl"

struct Task {
    uint triangle;
    uint first_line;
    uint lines;
    uint steps;
};

// This pass draws nothing, so the tasks take the grid's place among the four buffers it may bind.
layout(binding = 0) readonly buffer Tasks { Task tasks[]; };
// The host makes room for the lines of all tasks.
layout(binding = 2) writeonly buffer Lines { Line lines[]; };
layout(binding = 3) buffer Count { uint line_count; };

Task task;
uint line_number = 0;

void take_line(Line line) {
    bool is_ours = line_number >= task.first_line && line_number < task.first_line + task.lines;
    line_number++;
    ivec3 low, high;
    line_box(line, low, high);
    if (is_ours && all(lessThan(low, push.window.high))
        && all(greaterThanEqual(high, push.window.low))) {
        lines[atomicAdd(line_count, 1)] = line;
    }
}

void main() {
    if (THREAD_INDEX >= push.count) {
        return;
    }
    task = tasks[THREAD_INDEX];
    ivec3 a, b, c;
    load_corners(task.triangle, a, b, c);
    for_each_line(a, b, c);
}
