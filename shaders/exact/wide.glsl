// Wide: a signed integer of 64 bits, in two's complement. All of its arithmetic wraps.
//
// A shader that includes this is compiled twice. With INT64 a Wide is the device's own type, and
// without it is two words, the low one first. Both are unsigned, since Metal leaves signed overflow
// undefined. Nothing here branches.
#ifndef WIDE_GLSL
#define WIDE_GLSL

#if INT64

#extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
#define Wide uint64_t

Wide from_words(uvec2 words) { return packUint2x32(words); }
uvec2 words_of(Wide a) { return unpackUint2x32(a); }
Wide add(Wide a, Wide b) { return a + b; }
Wide subtract(Wide a, Wide b) { return a - b; }
Wide multiply(Wide a, Wide b) { return a * b; }
Wide product(int a, int b) { return Wide(int64_t(a) * int64_t(b)); }

#else

#define Wide uvec2

Wide from_words(uvec2 words) { return words; }
uvec2 words_of(Wide a) { return a; }

Wide add(Wide a, Wide b) {
    uint low = a.x + b.x;
    return Wide(low, a.y + b.y + uint(low < a.x));
}

Wide subtract(Wide a, Wide b) {
    return Wide(a.x - b.x, a.y - b.y - uint(a.x < b.x));
}

Wide multiply(Wide a, Wide b) {
    uint high, low;
    umulExtended(a.x, b.x, high, low);
    return Wide(low, high + a.x * b.y + a.y * b.x);
}

Wide product(int a, int b) {
    uint high, low;
    umulExtended(uint(a), uint(b), high, low);
    return Wide(low, high - uint(a >> 31 & b) - uint(b >> 31 & a));
}

#endif

Wide widen(int a) { return from_words(uvec2(a, a >> 31)); }
int low_word(Wide a) { return int(words_of(a).x); }
int high_word(Wide a) { return int(words_of(a).y); }

Wide add(Wide a, int b) { return add(a, widen(b)); }
Wide multiply(Wide a, int b) { return multiply(a, widen(b)); }
Wide negate(Wide a) { return subtract(widen(0), a); }

bool is_negative(Wide a) { return high_word(a) < 0; }
bool is_zero(Wide a) { return (low_word(a) | high_word(a)) == 0; }
// These two hold for values within ±2⁶².
bool is_positive(Wide a) { return is_negative(negate(a)); }
bool is_less(Wide a, Wide b) { return is_negative(subtract(a, b)); }

Wide choose(bool first, Wide a, Wide b) {
    return from_words(mix(words_of(b), words_of(a), bvec2(first)));
}

Wide magnitude(Wide a) { return choose(is_negative(a), negate(a), a); }
Wide larger(Wide a, Wide b) { return choose(is_less(a, b), b, a); }

// Rounds down. `bits` is from 1 to 31.
Wide shift_right(Wide a, uint bits) {
    return from_words(uvec2(words_of(a).x >> bits | words_of(a).y << (32 - bits), high_word(a) >> bits));
}

// Off by less than one part in 2²².
float to_float(Wide a) {
    // The low word is taken as signed, so that a small negative value does not cancel. The high
    // word makes up for that, and must have room to.
    int high = min(high_word(a), 0x7ffffffe) - (low_word(a) >> 31);
    return float(high) * 4294967296.0 + float(low_word(a));
}

// The value, or the nearer of ±`limit` if it lies beyond.
int saturate_to(Wide a, int limit) {
    int beyond = (high_word(a) >> 31) ^ 0x7fffffff;
    return clamp(mix(beyond, low_word(a), high_word(a) == low_word(a) >> 31), -limit, limit);
}

// Twice the signed area that two vectors span. With an edge and a point relative to its start,
// this is the edge function: positive on the inner side.
Wide cross2(ivec2 u, ivec2 v) {
    return subtract(product(u.x, v.y), product(u.y, v.x));
}

struct Wide3 {
    Wide x, y, z;
};

Wide3 cross3(ivec3 u, ivec3 v) {
    return Wide3(cross2(u.yz, v.yz), cross2(u.zx, v.zx), cross2(u.xy, v.xy));
}

Wide dot3(Wide3 u, ivec3 v) {
    return add(add(multiply(u.x, v.x), multiply(u.y, v.y)), multiply(u.z, v.z));
}

vec3 to_float(Wide3 a) { return vec3(to_float(a.x), to_float(a.y), to_float(a.z)); }

#endif
