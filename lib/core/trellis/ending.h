// SPDX-License-Identifier: GPL-3.0-or-later
// How a frame ends: with a tail that leads back to state 0, or in the state that it began in.
#ifndef CL_ENDING_H
#define CL_ENDING_H

#include "trellis/trellis.h"

enum { CL_MAX_TAIL_STEPS = 256 };

typedef struct {
    size_t steps;
    // inputs[left - 1][state] is the input to send with `left` steps to go.
    uint8_t *inputs[CL_MAX_TAIL_STEPS];
} cl_tail;

// Finds the shortest length in which every reachable state can get to state 0. Where several
// inputs would do, the lowest is taken.
bool cl_tail_find(cl_tail *tail, const cl_trellis *trellis, cl_pool *pool, codelink_error *error);

static inline uint32_t cl_tail_branch(const cl_tail *tail, const cl_trellis *trellis, size_t left,
                                      uint32_t state)
{
    return state << trellis->input_bits | tail->inputs[left - 1][state];
}

// What it takes to find the one state in which a message both starts and ends.
typedef struct {
    size_t memory;      // for a machine that forgets: the steps after which the start is forgotten
    uint32_t *start_of; // for one with feedback: the start, by where the message leads from 0
    uint32_t *scratch;
} cl_tail_biting;

bool cl_tail_biting_create(cl_tail_biting *biting, const cl_trellis *trellis, cl_pool *pool,
                           codelink_error *error);

// Sets the frame length. Fails, changing nothing, if some message of it cannot bite its tail.
bool cl_tail_biting_resize(cl_tail_biting *biting, const cl_trellis *trellis, size_t steps,
                           codelink_error *error);

uint32_t cl_tail_biting_start(const cl_tail_biting *biting, const cl_trellis *trellis,
                              const uint8_t *bits, size_t steps);

#endif
