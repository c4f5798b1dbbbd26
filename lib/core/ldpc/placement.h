// SPDX-License-Identifier: GPL-3.0-or-later
// Which columns of the matrix carry the message, and which are sent.
//
// A word is shortened by fixing the end of its message at zero, and not sending that.
#ifndef CL_PLACEMENT_H
#define CL_PLACEMENT_H

#include "base/family.h"
#include "ldpc/matrix.h"

typedef struct {
    uint32_t column, length;
} cl_run;

typedef struct {
    size_t count;
    cl_run *runs;
} cl_runs;

#define CL_EACH_RUN(run, list)                                                                     \
    for (const cl_run *(run) = (list).runs; (run) < (list).runs + (list).count; (run)++)

typedef struct {
    cl_frame_size size;
    cl_runs message, sent;
    cl_runs fixed, unsent;
    int32_t *places;    // by column: where it is among the bits sent, or -1
    size_t message_end; // the column after the last of the message
} cl_placement;

bool cl_placement_create(cl_placement *placement, size_t columns, cl_pool *pool,
                         codelink_error *error);

// Keeps the first `k` of the columns in `message`, and fixes the rest.
void cl_placement_set(cl_placement *placement, const cl_matrix *matrix, const uint32_t *message,
                      size_t whole_k, size_t k);

#endif
