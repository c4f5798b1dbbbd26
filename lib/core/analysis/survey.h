// SPDX-License-Identifier: GPL-3.0-or-later
// The shortest detour, and the loops that add no distance: the "silent" ones.
#ifndef CL_SURVEY_H
#define CL_SURVEY_H

#include "analysis/detours.h"

typedef struct {
    int distance; // -1 if no detour ends
    bool has_silent_loop;
    // If there is none: every node, before those that its silent edges lead to.
    uint32_t *order;
    // A silent loop on which the inputs differ, or NULL.
    codelink_detour_node *loop;
    size_t loop_steps;
} cl_survey;

bool cl_survey_detours(const cl_detours *graph, cl_survey *survey, cl_pool *pool,
                       codelink_error *error);

#endif
