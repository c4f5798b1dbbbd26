// SPDX-License-Identifier: GPL-3.0-or-later
// An order in which checks can be solved, each for one unknown. Where no check has only one left,
// some unknowns are set aside as if they were known. The checks left over then have to fix those.
#ifndef CL_PEELING_H
#define CL_PEELING_H

#include "ldpc/matrix.h"

typedef struct {
    uint32_t solved;
    uint32_t *rows, *pivots; // rows[i] gives column pivots[i]; the rows left over follow
    bool *is_pivot;          // by column
} cl_peeling;

// `unknown` is by column; NULL means all. One that a row lists twice counts twice.
bool cl_peel(cl_peeling *peeling, const cl_lists *rows, const cl_lists *columns,
             const bool *unknown, cl_pool *pool, codelink_error *error);

#endif
