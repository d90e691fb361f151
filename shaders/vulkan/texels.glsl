// Access to a buffer that is declared as a `uimageBuffer`, of format r32ui (words) or rgba32ui
// (quads). lavapipe loads a quad with one instruction per thread, but goes through a `buffer`
// block word by word. The host pads every buffer to whole quads.
#ifndef TEXELS_GLSL
#define TEXELS_GLSL

#define load_word(words, index) imageLoad(words, int(index)).x
#define store_word(words, index, word) imageStore(words, int(index), uvec4(word))
#define load_quad(quads, index) imageLoad(quads, int(index))
#define store_quad(quads, index, quad) imageStore(quads, int(index), uvec4(quad))

#endif
