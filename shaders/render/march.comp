// A thread per sample: marches its ray through the octree as an .svo file stores it, then one ray to
// the sun and a few to the sky. The twin of src/render/march.rs, which explains the fields.
#version 450
#include "vulkan/dispatch.glsl"
#include "render/constants.glsl"

layout(local_size_x = 64) in;

layout(binding = 0) readonly buffer Words { uvec2 words[]; };
layout(binding = 1) writeonly buffer Samples { uvec2 samples[]; };

layout(push_constant) uniform Push {
    vec3 corner;
    uint width;
    vec3 right;
    int root_shift;
    vec3 down;
    int coarse_side;
    vec3 forward;
    float occlusion_reach;
    vec3 sun;
    uint first_sample;
    ivec3 low;
    uint samples;
    ivec3 high;
    uint first_group;
} push;

// For each of a sample's six rays. The host finishes the rare sample that needs more.
const int MOST_TURNS = 8000;
const float FAR = 3e38;

struct Ray {
    vec3 origin;
    vec3 direction;
    ivec3 cell;
    float distance;
    int axis;
};

bool unfinished = false;

int least_axis(vec3 values) {
    return values.x <= min(values.y, values.z) ? 0 : values.y <= values.z ? 1 : 2;
}

bvec3 only(int axis) {
    return equal(ivec3(0, 1, 2), ivec3(axis));
}

// Returns the log of the size of what the ray stops at, or -1.
int march(inout Ray ray, float reach) {
    uvec2 path[17];
    int shift = push.root_shift;
    path[shift] = words[0];
    ivec3 ahead = ivec3(greaterThan(ray.direction, vec3(0)));
    vec3 per_step = 1.0 / ray.direction;
    for (int turn = 0; turn < MOST_TURNS; turn++) {
        if (any(lessThan(ray.cell, push.low)) || any(greaterThanEqual(ray.cell, push.high))
            || ray.distance >= reach) {
            return -1;
        }
        uvec2 word = path[shift];
        int empty_side = 1;
        if (shift == 2) {
            ivec3 within = ray.cell & 3;
            if (((within.z < 2 ? word.x : word.y) >> (within.x + 4 * within.y + 16 * (within.z & 1)) & 1) == 1) {
                return 0;
            }
        } else {
            ivec3 upper = ray.cell >> (shift - 1) & 1;
            uint bit = 1u << (upper.x + 2 * upper.y + 4 * upper.z), mixed = word.y >> 16;
            empty_side = 1 << (shift - 1);
            if ((word.y >> 24 & bit) != 0) {
                return 0;
            }
            if ((mixed & bit) != 0) {
                shift--;
                if (empty_side <= push.coarse_side) {
                    return shift;
                }
                path[shift] = words[word.x + bitCount(mixed & (bit - 1))];
                continue;
            }
        }
        ivec3 last = (ray.cell & -empty_side) + ahead * (empty_side - 1);
        vec3 exits = (vec3(last + ahead) - ray.origin) * per_step;
        ray.distance = min(exits.x, min(exits.y, exits.z));
        ray.axis = least_axis(exits);
        ivec3 next = ivec3(floor(ray.origin + ray.direction * ray.distance));
        next = mix(clamp(next, min(ray.cell, last), max(ray.cell, last)), last + 2 * ahead - 1, only(ray.axis));
        uvec3 changed = uvec3(next ^ ray.cell);
        shift = clamp(findMSB(changed.x | changed.y | changed.z) + 1, 2, push.root_shift);
        ray.cell = next;
    }
    unfinished = true;
    return -1;
}

vec3 sky_direction(uint number, int axis, int outward) {
    float spread = (float(number) + 0.5) / 16.0;
    // Vulkan promises the precision of sin and cos only from -pi to pi.
    float turn = mod(2.4 * float(number) + 0.3 + radians(180.0), radians(360.0)) - radians(180.0);
    vec3 direction = vec3(sqrt(1.0 - spread) * float(outward), sqrt(spread) * vec2(cos(turn), sin(turn)));
    return axis == 0 ? direction : axis == 1 ? direction.zxy : direction.yzx;
}

uvec2 look(uint column, uint row) {
    vec3 origin = push.corner + push.right * float(column) + push.down * float(row);
    vec3 to_low = (vec3(push.low) - origin) / push.forward;
    vec3 to_high = (vec3(push.high) - origin) / push.forward;
    vec3 entries = min(to_low, to_high), exits = max(to_low, to_high);
    float entry = max(entries.x, max(entries.y, entries.z));
    if (entry >= min(exits.x, min(exits.y, exits.z))) {
        return uvec2(0, MISS << 16);
    }
    origin += push.forward * entry;
    int axis = least_axis(-entries);
    ivec3 first = mix(push.high - 1, push.low, greaterThan(push.forward, vec3(0)));
    ivec3 cell = mix(clamp(ivec3(floor(origin)), push.low, push.high - 1), first, only(axis));
    Ray ray = Ray(origin, push.forward, cell, 0.0, axis);
    int shift = march(ray, FAR);
    if (shift < 0) {
        return uvec2(0, MISS << 16);
    }

    int outward = dot(push.forward, vec3(only(ray.axis))) > 0.0 ? -1 : 1;
    ivec3 normal = outward * ivec3(only(ray.axis));
    uint facts = 2 * ray.axis + int(outward > 0) | shift << 3;
    for (uint number = 0; number <= OCCLUSION_RAYS; number++) {
        bool to_sun = number == OCCLUSION_RAYS;
        vec3 direction = to_sun ? push.sun : sky_direction(4 * number + column % 2 + row % 2 * 2, ray.axis, outward);
        Ray probe = Ray(origin + push.forward * ray.distance, direction, ray.cell + normal, 0.0, 0);
        if (dot(direction, vec3(normal)) > 0.0 && march(probe, to_sun ? FAR : push.occlusion_reach) < 0) {
            facts += to_sun ? 1 << 8 : 1 << 9;
        }
    }
    uvec3 voxel = uvec3(ray.cell);
    return uvec2(voxel.x | voxel.y << 16, voxel.z | facts << 16);
}

void main() {
    if (THREAD_INDEX < push.samples) {
        uint index = push.first_sample + THREAD_INDEX;
        uvec2 seen = look(index % push.width, index / push.width);
        samples[THREAD_INDEX] = unfinished ? uvec2(0, UNFINISHED << 16) : seen;
    }
}
