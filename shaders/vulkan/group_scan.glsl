// A prefix sum across a workgroup of 128 threads, in shared memory. It assumes no subgroup size.
#ifndef GROUP_SCAN_GLSL
#define GROUP_SCAN_GLSL

const uint SCAN_THREADS = 128, SCAN_ROWS = 16, SCAN_ROW = SCAN_THREADS / SCAN_ROWS;

// A spare word after each row keeps the rows in different banks.
shared uint scan_values[SCAN_ROWS * (SCAN_ROW + 1)];
shared uint scan_rows[SCAN_ROWS + 1];

// The sum of the values of the threads before this one. All threads must call it together, and it is
// a barrier for their other shared memory too. Another barrier must come before the next call.
uint group_scan(uint value, out uint total) {
    uint thread = gl_LocalInvocationIndex, place = thread + thread / SCAN_ROW;
    scan_values[place] = value;
    barrier();
    if (thread < SCAN_ROWS) {
        uint sum = 0;
        for (uint index = thread * (SCAN_ROW + 1), end = index + SCAN_ROW; index < end; index++) {
            uint next = scan_values[index];
            scan_values[index] = sum;
            sum += next;
        }
        scan_rows[thread] = sum;
    }
    barrier();
    if (thread == 0) {
        uint sum = 0;
        for (uint row = 0; row < SCAN_ROWS; row++) {
            uint next = scan_rows[row];
            scan_rows[row] = sum;
            sum += next;
        }
        scan_rows[SCAN_ROWS] = sum;
    }
    barrier();
    total = scan_rows[SCAN_ROWS];
    return scan_rows[thread / SCAN_ROW] + scan_values[place];
}

#endif
