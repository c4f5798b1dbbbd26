// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef CL_BCJR_PLAN_H
#define CL_BCJR_PLAN_H

#include "base/lane_kernels.h"
#include "trellis/bcjr_kernels.h"

bool cl_bcjr_plan_create(cl_bcjr_plan *plan, const cl_trellis *trellis, bool exact, bool priors,
                         size_t lanes, cl_pool *pool, codelink_error *error);

#endif
