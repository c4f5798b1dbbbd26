// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef CL_TRANSFER_H
#define CL_TRANSFER_H

#include "analysis/survey.h"

// The exact T(I,D) of a graph with no silent loop, in lowest terms.
bool cl_transfer_function(const cl_detours *graph, const cl_survey *survey,
                          codelink_polynomial *numerator, codelink_polynomial *denominator,
                          cl_pool *pool, codelink_error *error);

#endif
