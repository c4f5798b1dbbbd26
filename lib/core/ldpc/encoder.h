// SPDX-License-Identifier: GPL-3.0-or-later
// Encodes batches of words 64 at a time, and lone words of a quasi-cyclic code by circulants.
#ifndef CL_ENCODER_H
#define CL_ENCODER_H

#include "ldpc/block_encoder.h"
#include "ldpc/placement.h"

typedef struct {
    const cl_simd *simd;
    uint32_t *message; // its columns, in order
    size_t k;
    cl_solver solver;
    cl_block_encoder blocks;
    size_t least_batch; // of words, for the solver to be the faster
    size_t pitch;
    uint8_t *words; // 64 of them, by column
    uint64_t *bits; // by column
} cl_ldpc_encoder;

bool cl_ldpc_encoder_create(cl_ldpc_encoder *encoder, const cl_matrix *matrix,
                            const cl_circulants *form, bool as_gr_fec, const cl_simd *simd,
                            cl_pool *pool, codelink_error *error);

void cl_ldpc_encode(const cl_ldpc_encoder *encoder, const cl_placement *placement,
                    const uint8_t *bits, size_t words, uint8_t *coded);

#endif
