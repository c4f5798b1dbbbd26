// SPDX-License-Identifier: GPL-3.0-or-later
// Max-log BCJR on frames of int8 values, in 16 bits: twice the lanes of floats, and the same
// results.
#ifndef CL_SHORT_BCJR_H
#define CL_SHORT_BCJR_H

#include "base/lane_kernels.h"
#include "trellis/bcjr_kernels.h"
#include "trellis/frame.h"

enum { CL_SHORT_BLOCK = 16, CL_MOST_SHORT_STATES = 256 };

typedef struct {
    const cl_simd *simd;
    const cl_trellis_frame *frame;
    const cl_bcjr_plan *plan;
    cl_row *soft;        // by step and output
    cl_row *checkpoints; // a vector for each block and state
    cl_row *scratch;     // likewise, for each step of a block and three more
    int8_t *whole;       // frames that had to be copied, `pitch` apart
    size_t pitch;
} cl_short_bcjr;

struct cl_short_bcjr_kernels {
    // Decodes the first `frames` lanes of `soft`. Either output may be NULL.
    void (*decode)(const cl_short_bcjr *decoder, size_t frames, uint8_t *bits, float *posteriors);
};

// Leaves `soft` NULL if the code is not one that it takes. Both arguments must outlive it.
bool cl_short_bcjr_create(cl_short_bcjr *decoder, const cl_trellis_frame *frame,
                          const cl_bcjr_plan *plan, cl_pool *pool, codelink_error *error);
void cl_short_bcjr_decode(const cl_short_bcjr *decoder, const int8_t *soft, size_t frames,
                          const codelink_decoded *out);

#endif
