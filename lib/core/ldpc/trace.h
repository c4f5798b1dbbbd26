// SPDX-License-Identifier: GPL-3.0-or-later
// The messages of each iteration on one word of a small LDPC code.
#ifndef CL_LDPC_TRACE_H
#define CL_LDPC_TRACE_H

#include "base/tracer.h"
#include "ldpc/matrix.h"

enum { CL_MAX_TRACED_ONES = 500 };

typedef struct {
    const cl_matrix *matrix;
    bool flooding;
    // Runs iteration number `iteration` unless that is 0, and reads the decoder's state.
    void (*advance)(void *decoder, unsigned iteration, float *posteriors, float *messages);
    void *decoder;
} cl_traced_ldpc;

bool cl_trace_ldpc(const cl_traced_ldpc *traced, unsigned iterations, cl_tracer *tracer,
                   codelink_error *error);

#endif
