// SPDX-License-Identifier: GPL-3.0-or-later
// Sum-product in floats, one frame a lane. Arrays hold a vector for each column, or for each 1.
#ifndef CL_BELIEF_KERNELS_H
#define CL_BELIEF_KERNELS_H

#include "base/simd.h"
#include "ldpc/matrix.h"

typedef struct {
    const cl_lists *checks;
    uint32_t columns;
    float *posteriors, *messages;
    float *channel, *gathered; // for flooding; otherwise NULL
} cl_beliefs;

struct cl_belief_kernels {
    // In the `fresh` lanes, the messages are taken as zero.
    void (*iterate)(const cl_beliefs *beliefs, unsigned fresh);
    // Of these lanes, the ones where every check holds and no bit is undecided.
    unsigned (*check)(const cl_beliefs *beliefs, unsigned lanes);
};

#endif
