// The push constants of a draw. A pixel is a column along the dominant axis of whichever triangle
// covers it, so all three axes share one view.
#include "methods/dense/window.glsl"

layout(push_constant) uniform Push {
    Window window;
    // The first pixel's column, counted from the window's swizzled corner.
    ivec2 origin;
    ivec2 pixels;
} push;
