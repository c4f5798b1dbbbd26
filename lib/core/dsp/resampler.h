// SPDX-License-Identifier: GPL-3.0-or-later
// Runs a filter bank over a stream, at evenly spaced times that need not be whole samples.
#ifndef CL_RESAMPLER_H
#define CL_RESAMPLER_H

#include "base/pool.h"
#include "dsp/dsp_kernels.h"

typedef struct {
    const cl_dsp_kernels *kernels;
    cl_filter_bank bank;
    cl_place step; // input samples an output; may be changed between calls
    double lead; // outputs start this many inputs before the first, and end as many after the last
    codelink_complex *held;
    size_t room, filled;
    cl_place place;
    bool started, flushing;
    size_t left; // outputs still owed, while flushing
} cl_resampler;

// The margin keeps a step such as 1/3, which is not exact, from adding an output.
static inline size_t cl_outputs_within(double inputs, double step)
{
    return (size_t)fmax(ceil(inputs / step - 1e-6), 0);
}

bool cl_resampler_create(cl_resampler *resampler, cl_filter_bank bank, double step, double lead,
                         cl_pool *pool, codelink_error *error);

codelink_progress cl_resampler_process(cl_resampler *resampler, const codelink_complex *in,
                                       size_t count, codelink_complex *out, size_t capacity);

size_t cl_resampler_flush(cl_resampler *resampler, codelink_complex *out, size_t capacity);

#endif
