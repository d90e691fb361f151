// The operations of wide.glsl on each component of a vector.
#ifndef WIDE3_GLSL
#define WIDE3_GLSL

#include "exact/wide.glsl"

Wide3 widen(ivec3 a) { return Wide3(widen(a.x), widen(a.y), widen(a.z)); }

Wide3 add(Wide3 a, Wide3 b) { return Wide3(add(a.x, b.x), add(a.y, b.y), add(a.z, b.z)); }

Wide3 subtract(Wide3 a, Wide3 b) {
    return Wide3(subtract(a.x, b.x), subtract(a.y, b.y), subtract(a.z, b.z));
}

Wide3 negate(Wide3 a) { return Wide3(negate(a.x), negate(a.y), negate(a.z)); }
Wide3 magnitude(Wide3 a) { return Wide3(magnitude(a.x), magnitude(a.y), magnitude(a.z)); }

bvec3 is_negative(Wide3 a) { return bvec3(is_negative(a.x), is_negative(a.y), is_negative(a.z)); }
// This holds for values within ±2⁶².
bvec3 is_positive(Wide3 a) { return is_negative(negate(a)); }
bvec3 is_zero(Wide3 a) { return bvec3(is_zero(a.x), is_zero(a.y), is_zero(a.z)); }

Wide3 choose(bvec3 first, Wide3 a, Wide3 b) {
    return Wide3(choose(first.x, a.x, b.x), choose(first.y, a.y, b.y), choose(first.z, a.z, b.z));
}

Wide sum(Wide3 a) { return add(add(a.x, a.y), a.z); }

#endif
