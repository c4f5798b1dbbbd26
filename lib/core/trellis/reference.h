// SPDX-License-Identifier: GPL-3.0-or-later
// The reference Viterbi decoder: floating point, whole frames, exactly maximum-likelihood.
#ifndef CL_REFERENCE_H
#define CL_REFERENCE_H

#include "trellis/ending.h"
#include "trellis/graph.h"

typedef struct {
    const cl_graph *graph;
    double *metrics, *spare; // by state
    double *bounds;          // tail-biting: the least cost that each start state could have
    double *costs;           // by label
    uint16_t *decisions;     // by step and state: which entering branch survived
} cl_reference;

bool cl_reference_create(cl_reference *decoder, const cl_graph *graph, size_t max_steps,
                         cl_pool *pool, codelink_error *error);

// From state 0, through `steps` steps of data and then `tail`, which may be empty. `soft` holds
// the sent bits only.
void cl_reference_decode(cl_reference *decoder, const float *soft, size_t steps,
                         const cl_tail *tail, uint8_t *bits);

// Tries start states, most promising first, until no other can win or `max_starts` are done.
void cl_reference_decode_biting(cl_reference *decoder, const float *soft, size_t steps,
                                size_t max_starts, uint8_t *bits);

#endif
