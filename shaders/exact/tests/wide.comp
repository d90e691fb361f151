// Applies every function of wide.glsl and wide3.glsl: the payload of src/exact/tests.rs, which
// lists the results in the same order.
#version 450
#include "exact/wide3.glsl"
#include "vulkan/dispatch.glsl"

layout(local_size_x = 64) in;

struct Case {
    uvec2 a, b, c;
    int u[3], v[3];
    uint bits;
    int limit;
};

layout(binding = 0) readonly buffer Cases { Case cases[]; };
layout(binding = 1) writeonly buffer Results { uvec2 results[]; };

layout(push_constant) uniform Push {
    uint count;
    uint results_per_case;
    uint first_group;
} push;

uint next;

void put(Wide value) { results[next++] = words_of(value); }
void put(int value) { results[next++] = uvec2(value, value >> 31); }
void put(bool value) { put(int(value)); }
void put(float value) { put(floatBitsToInt(value)); }
void put(Wide3 value) { put(value.x); put(value.y); put(value.z); }
void put(bvec3 value) { put(value.x); put(value.y); put(value.z); }
void put(vec3 value) { put(value.x); put(value.y); put(value.z); }

void main() {
    if (THREAD_INDEX >= push.count) {
        return;
    }
    Case given = cases[THREAD_INDEX];
    next = THREAD_INDEX * push.results_per_case;
    Wide a = from_words(given.a), b = from_words(given.b), c = from_words(given.c);
    ivec3 u = ivec3(given.u[0], given.u[1], given.u[2]), v = ivec3(given.v[0], given.v[1], given.v[2]);
    Wide3 abc = Wide3(a, b, c), bca = Wide3(b, c, a);

    put(a);
    put(add(a, b));
    put(subtract(a, b));
    put(multiply(a, b));
    put(product(u.x, v.x));
    put(widen(u.x));
    put(low_word(a));
    put(high_word(a));
    put(add(a, u.x));
    put(multiply(a, u.x));
    put(negate(a));
    put(is_negative(a));
    put(is_negative(widen(u.x)));
    put(is_zero(a));
    put(is_positive(a));
    put(is_less(a, b));
    put(choose(u.x < v.x, a, b));
    put(magnitude(a));
    put(larger(a, b));
    put(shift_right(a, given.bits));
    put(to_float(a));
    put(saturate_to(a, given.limit));
    put(cross2(u.xy, v.xy));
    put(dot3(abc, v));
    put(sum(abc));

    put(cross3(u, v));
    put(to_float(abc));
    put(widen(u));
    put(add(abc, bca));
    put(subtract(abc, bca));
    put(negate(abc));
    put(magnitude(abc));
    put(is_negative(abc));
    put(is_positive(abc));
    put(is_zero(abc));
    put(choose(lessThan(u, v), abc, bca));
}
