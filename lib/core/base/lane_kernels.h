// SPDX-License-Identifier: GPL-3.0-or-later
// The kernels that take soft values into 64 lanes of bytes, and bits back out.
#ifndef CL_LANE_KERNELS_H
#define CL_LANE_KERNELS_H

#include "base/simd.h"

enum { CL_LANES = 64, CL_MOST_FLOAT_LANES = 16 };

// One byte a lane. A uint64_t holds one bit a lane.
typedef struct {
    _Alignas(CL_LANES) uint8_t lane[CL_LANES];
} cl_row;

// Whether what `quantise` returned means a few huge values, or a deep fade. On Gaussian noise
// alone, 1.3 of 64 are faint on average.
static inline bool cl_too_faint(unsigned faint, size_t count)
{
    return faint > 15 || faint > count / 4;
}

struct cl_lane_kernels {
    // The sum of the finite magnitudes, and how many of them are not zero.
    float (*measure)(const float *soft, size_t count, size_t *nonzero);

    // Scales, rounds and clips. A value that is not zero keeps its sign however small it is.
    // Returns the most such values, rounded up to +-1, in any 64 in a row.
    unsigned (*quantise)(const float *soft, size_t count, float gain, int8_t *quantised);

    // The same two, with the same results as for floats of these values.
    uint64_t (*measure_bytes)(const int8_t *soft, size_t count, size_t *nonzero);
    unsigned (*quantise_bytes)(const int8_t *soft, size_t count, float gain, int8_t *quantised);

    // The sum of the magnitudes alone.
    uint32_t (*weigh_bytes)(const int8_t *soft, size_t count);

    // rows[i].lane[l] = sources[l][i], for a multiple of 16 rows.
    void (*gather)(const int8_t *const *sources, size_t count, cl_row *rows);

    // Bit l of masks[i] says whether rows[i].lane[l] is above zero, as a signed byte.
    void (*slice)(const cl_row *rows, size_t count, uint64_t *masks);

    // bits[l * pitch + i] = bit l of masks[i], for a multiple of 16 masks.
    void (*scatter)(const uint64_t *masks, size_t count, uint8_t *bits, size_t pitch);

    // In the chosen lanes, copies `count` rows from bytes that need not be aligned.
    void (*blend)(cl_row *rows, const uint8_t *source, size_t count, uint64_t lanes);

    // A vector of floats has this many lanes, of which the two below fill and read `used`.
    size_t float_lanes;

    // Lane l of vector i is soft[l * pitch + i], limited to what counts as certain, or 0 for NaN.
    void (*gather_floats)(const float *soft, size_t pitch, size_t used, size_t count,
                          float *vectors);
    void (*scatter_floats)(const float *vectors, size_t count, float *soft, size_t pitch,
                           size_t used);
};

#endif
