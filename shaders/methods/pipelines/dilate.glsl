// Triangles that cover the centre of every pixel that a given triangle touches. Units are pixels.

// Half a pixel's diagonal, 0.707, plus 0.088 for corners that snap to sixteenths of a pixel, plus
// 0.08 for rounding here and in the clipper.
const float MARGIN = 0.875;
// Up to here a float resolves a thousandth of a pixel.
const float FARTHEST = 16384.0;

// The right triangle around the rectangle with this corner and these sides, at twice its area.
mat3x2 around_rectangle(vec2 corner, vec2 u, vec2 v) {
    return mat3x2(corner, corner + 2.0 * u, corner + 2.0 * v);
}

// Moves each edge out by the margin, after Hertel et al. (2009). That sends the sharp corners of a
// sliver towards infinity, so a sliver is covered by way of the strip along its longest edge.
//
// `area` comes from exact arithmetic. `covered` is the area of the result.
mat3x2 dilate(vec2 a, vec2 b, vec2 c, float area, out float covered) {
    vec2 ab = b - a, bc = c - b, ca = a - c;
    vec3 lengths = vec3(length(ab), length(bc), length(ca));
    float longest = max(lengths.x, max(lengths.y, lengths.z));
    vec2 start = longest == lengths.x ? a : longest == lengths.y ? b : c;
    vec2 edge = longest == lengths.x ? ab : longest == lengths.y ? bc : ca;
    vec2 apex = longest == lengths.x ? c : longest == lengths.y ? a : b;
    vec2 along = longest > 0.0 ? edge / longest : vec2(1, 0), across = vec2(-along.y, along.x);
    float height = dot(apex - start, across);
    vec2 strip = vec2(longest, abs(height)) + 2.0 * MARGIN;
    covered = 2.0 * strip.x * strip.y;

    // Moving the edges scales the triangle about its incentre by `grown / area`.
    float grown = area + 0.5 * MARGIN * (lengths.x + lengths.y + lengths.z);
    if (grown * grown < covered * area) {
        covered = grown * grown / area;
        float scale = 0.5 * MARGIN / area;
        return mat3x2(a + scale * (lengths.x * ca - lengths.z * ab),
                      b + scale * (lengths.y * ab - lengths.x * bc),
                      c + scale * (lengths.z * bc - lengths.y * ca));
    }
    vec2 corner = start - MARGIN * along + (min(height, 0.0) - MARGIN) * across;
    return around_rectangle(corner, strip.x * along, strip.y * across);
}

// The dilated triangle, unless it is too far out to be precise, or much larger than the box of
// pixels that matter. A triangle around that box then does better.
mat3x2 cover(vec2 a, vec2 b, vec2 c, float area, vec2 box_corner, vec2 box_size) {
    float covered;
    mat3x2 dilated = dilate(a, b, c, area, covered);
    vec2 extent = max(abs(dilated[0]), max(abs(dilated[1]), abs(dilated[2])));
    vec2 roomy = box_size + float(BOX_SLACK);
    if (max(extent.x, extent.y) <= FARTHEST && covered <= 2.0 * roomy.x * roomy.y) {
        return dilated;
    }
    return around_rectangle(box_corner, vec2(box_size.x, 0), vec2(0, box_size.y));
}
