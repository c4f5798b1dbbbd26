// SPDX-License-Identifier: GPL-3.0-or-later
// Encodes one word of a quasi-cyclic code, a whole circulant at a time. It is the solver's method
// on blocks, planned once as a list of steps.
#ifndef CL_BLOCK_ENCODER_H
#define CL_BLOCK_ENCODER_H

#include "ldpc/circulants.h"
#include "ldpc/ldpc_kernels.h"
#include "ldpc/solver.h"

typedef struct {
    const cl_simd *simd;
    const cl_circulants *form;
    uint32_t message_blocks;
    cl_encoder_plan plan;
    size_t ring_pitch;
    size_t rings; // the offset of block 0 in the plan's memory, which starts with the word
} cl_block_encoder;

// Leaves `plan.steps` NULL if the code does not suit: its parity must be its last blocks.
bool cl_block_encoder_create(cl_block_encoder *encoder, const cl_circulants *form,
                             const cl_solver *solver, const cl_simd *simd, cl_pool *pool,
                             codelink_error *error);

// Put the message at the start of `plan.memory`. This completes the word there.
void cl_block_encode(const cl_block_encoder *encoder);

#endif
