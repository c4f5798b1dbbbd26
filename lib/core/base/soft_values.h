// SPDX-License-Identifier: GPL-3.0-or-later
// Soft values as they come: floats or bytes. Either way they are scaled to the same bytes.
#ifndef CL_SOFT_VALUES_H
#define CL_SOFT_VALUES_H

#include "base/lane_kernels.h"

// One of the two is NULL.
typedef struct {
    const float *floats;
    const int8_t *bytes;
} cl_soft_values;

static inline cl_soft_values cl_values_after(cl_soft_values values, size_t count)
{
    return (cl_soft_values){values.floats ? values.floats + count : NULL,
                            values.bytes ? values.bytes + count : NULL};
}

static inline float cl_measure_values(const cl_lane_kernels *kernels, cl_soft_values values,
                                      size_t count, size_t *nonzero)
{
    return values.floats ? kernels->measure(values.floats, count, nonzero)
                         : (float)kernels->measure_bytes(values.bytes, count, nonzero);
}

static inline unsigned cl_quantise_values(const cl_lane_kernels *kernels, cl_soft_values values,
                                          size_t count, float gain, int8_t *quantised)
{
    return values.floats ? kernels->quantise(values.floats, count, gain, quantised)
                         : kernels->quantise_bytes(values.bytes, count, gain, quantised);
}

static inline void cl_widen_bytes(const int8_t *restrict values, size_t count, float *restrict soft)
{
    for (size_t i = 0; i < count; i++)
        soft[i] = values[i];
}

#endif
