// A prefix sum across a workgroup of 128 threads, in shared memory. It assumes no subgroup size.
#ifndef GROUP_SCAN_GLSL
#define GROUP_SCAN_GLSL

// The threads' values, then the sums of four of those, and of sixteen.
shared uvec4 scan_ones[32], scan_fours[8], scan_sixteens[2];

// The sum of the first `count` components; all four if there are fewer.
uint sum_of_first(uvec4 values, uint count) {
    uvec4 taken = mix(uvec4(0), values, lessThan(uvec4(0, 1, 2, 3), uvec4(count)));
    return taken.x + taken.y + taken.z + taken.w;
}

// The sum of the values of the threads before this one. All threads must call it together, and it is
// a barrier for their other shared memory too.
uint group_scan(uint value, out uint total) {
    uint thread = gl_LocalInvocationIndex;
    scan_ones[thread / 4][thread % 4] = value;
    barrier();
    uvec4 ones = scan_ones[thread / 4];
    if (thread % 4 == 0) {
        scan_fours[thread / 16][thread / 4 % 4] = sum_of_first(ones, 4);
    }
    barrier();
    uvec4 fours = scan_fours[thread / 16];
    if (thread % 16 == 0) {
        scan_sixteens[thread / 64][thread / 16 % 4] = sum_of_first(fours, 4);
    }
    barrier();
    uvec4 low = scan_sixteens[0], high = scan_sixteens[1];
    total = sum_of_first(low + high, 4);
    return sum_of_first(ones, thread % 4) + sum_of_first(fours, thread / 4 % 4)
        + sum_of_first(low, thread / 16) + sum_of_first(high, max(thread / 16, 4) - 4);
}

#endif
