// Int and Int3: 64 bits wide with WIDE, else 32.
#ifndef WIDTH_GLSL
#define WIDTH_GLSL

#if WIDE
#extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
#define Int int64_t
#define Int3 i64vec3
#else
#define Int int
#define Int3 ivec3
#endif

#endif
