// SPDX-License-Identifier: GPL-3.0-or-later
// A trellis code in frames: their length, how they end, and their encoder.
#ifndef CL_FRAME_H
#define CL_FRAME_H

#include "base/family.h"
#include "trellis/ending.h"

typedef struct {
    const cl_trellis *trellis;
    size_t steps; // of data
    bool terminated, tail_biting;
    cl_tail tail; // empty unless terminated
    cl_tail_biting biting;
} cl_trellis_frame;

// A `mode` of NULL and `frame_bits` of 0 give the defaults.
bool cl_frame_create(cl_trellis_frame *frame, const cl_trellis *trellis, const char *mode,
                     size_t frame_bits, cl_pool *pool, codelink_error *error);

// One field of `size` is zero on entry, and is filled in.
bool cl_frame_resize(cl_trellis_frame *frame, cl_frame_size *size, codelink_error *error);
cl_frame_size cl_frame_size_of(const cl_trellis_frame *frame, size_t steps);

uint32_t cl_frame_start(const cl_trellis_frame *frame, const uint8_t *bits);

// Returns the end of what it wrote.
uint8_t *cl_frame_encode(const cl_trellis_frame *frame, const uint8_t *bits, uint8_t *coded);

// The steps in which paths can be relied on to merge, and metrics to forget their start.
size_t cl_merging_steps(const cl_trellis *trellis);

#endif
