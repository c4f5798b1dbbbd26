// SPDX-License-Identifier: GPL-3.0-or-later
// How many detours, or codewords, lie at each distance.
#ifndef CL_SPECTRUM_H
#define CL_SPECTRUM_H

#include "analysis/survey.h"

// The growth of an endless spectrum is read from its last two stretches of this many distances.
// It is a multiple of the periods that are usual.
enum { CL_GROWTH_WINDOW = 120 };

// The counts are these, times exp(log_scale).
typedef struct {
    double paths, input_weight, log_scale;
} cl_count;

typedef struct {
    cl_count *at; // by distance
    size_t length;
    bool endless;
    // What the counts are spread over.
    size_t steps, bits;
} cl_spectrum;

// For a graph with an end and no silent loop. Leaves `steps` and `bits` to the caller.
bool cl_count_detours(const cl_detours *graph, const cl_survey *survey, cl_spectrum *spectrum,
                      cl_pool *pool, codelink_error *error);

#endif
