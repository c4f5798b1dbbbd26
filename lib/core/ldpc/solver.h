// SPDX-License-Identifier: GPL-3.0-or-later
// Finds the parity bits for any matrix, of any rank, by Richardson and Urbanke's method: most by
// substitution, and the rest, the gap, from a small dense matrix. It takes 64 words at once.
#ifndef CL_SOLVER_H
#define CL_SOLVER_H

#include "ldpc/peeling.h"

typedef struct {
    const cl_matrix *matrix;
    cl_peeling peeling;
    uint32_t left_over; // checks
    uint32_t gap;       // how many of those are independent
    uint32_t *gap_columns;
    size_t pitch;        // 64-bit words in a row of `inverse`
    uint64_t *inverse;   // by gap column: the left-over checks that add up to it
    uint64_t *syndromes; // by left-over check
    bool *is_parity;     // by column
} cl_solver;

// `chosen` marks the parity columns. If it is NULL, they are the last ones if they can be.
bool cl_solver_create(cl_solver *solver, const cl_matrix *matrix, const bool *chosen, cl_pool *pool,
                      codelink_error *error);

// `bits` holds a bit of each word for each column, and its parity columns are overwritten. Each
// check comes out as in `targets`, or as zero if that is NULL.
void cl_solve(const cl_solver *solver, uint64_t *bits, const uint64_t *targets);

#endif
