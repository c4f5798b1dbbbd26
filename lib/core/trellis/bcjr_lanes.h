// SPDX-License-Identifier: GPL-3.0-or-later
// Takes a span of steps from the caller's arrays into the BCJR kernels' lanes, and back out.
#ifndef CL_BCJR_LANES_H
#define CL_BCJR_LANES_H

#include "trellis/bcjr_plan.h"

typedef struct {
    bool exact, priors, extrinsic;
} cl_bcjr_options;

// Lane l starts `l` pitches after lane 0, whose step 0 is at each pointer. All but `coded` may be
// NULL.
typedef struct {
    const float *coded, *priors;
    float *bits_out, *coded_out;
    size_t lanes;
    size_t bit_pitch, coded_pitch;
} cl_bcjr_io;

typedef struct {
    const cl_simd *simd;
    cl_bcjr_plan plan;
    bool extrinsic;
    size_t lanes;
    size_t state_floats; // in the metrics of one step
    float *values, *alphas, *betas;
    float *inputs, *outputs;
    float *staged;   // as the caller has them
    float *anywhere; // metrics that know only which states the encoder can reach
} cl_bcjr_lanes;

bool cl_bcjr_lanes_create(cl_bcjr_lanes *lanes, const cl_trellis *trellis, cl_bcjr_options options,
                          size_t most_steps, cl_pool *pool, codelink_error *error);

// The steps whose metrics stay in the last cache.
size_t cl_bcjr_cached_steps(const cl_trellis *trellis);

void cl_bcjr_set_state(const cl_bcjr_lanes *lanes, float *metrics, uint32_t state);
void cl_bcjr_copy_metrics(const cl_bcjr_lanes *lanes, float *to, const float *from);

// Fills `values`.
void cl_bcjr_load(const cl_bcjr_lanes *lanes, const cl_bcjr_io *io, size_t first, size_t steps);

// A run over the loaded steps, which writes the results that `io` has room for.
cl_bcjr_run cl_bcjr_run_for(const cl_bcjr_lanes *lanes, const cl_bcjr_io *io, size_t steps);

// From `inputs` and `outputs`. The steps must still be loaded.
void cl_bcjr_store(const cl_bcjr_lanes *lanes, const cl_bcjr_io *io, size_t first, size_t steps);

#endif
