// SPDX-License-Identifier: GPL-3.0-or-later
// The scale of soft values that come without one.
//
// A decoder only needs the right scale where it is about to fail. So a frame is taken to come from
// the noisiest Gaussian channel that the code can be expected to survive, given its erasures.
#ifndef CL_SCALING_H
#define CL_SCALING_H

#include "base/family.h"
#include "base/lane_kernels.h"

typedef struct {
    cl_frame_size size;
    size_t present;
    float level;
} cl_level_cache;

// The mean magnitude of true soft values on that channel, if `present` of the n are not erased.
float cl_working_level(cl_level_cache *cache, cl_frame_size size, size_t present);

// The gain that brings one word to that level.
float cl_gain_to_working_level(cl_level_cache *cache, const cl_lane_kernels *kernels,
                               cl_frame_size size, const float *soft);

// The magnitude that a quarter of the finite values other than zero exceed, to within 5%.
float cl_upper_quartile(const float *soft, size_t count);

#endif
