// SPDX-License-Identifier: GPL-3.0-or-later
// The ways in which two paths through a trellis can part and meet again, as a graph.
#ifndef CL_DETOURS_H
#define CL_DETOURS_H

#include <codelink/analysis.h>

#include "trellis/trellis.h"

enum { CL_START, CL_END }; // nodes

typedef struct {
    uint32_t to;
    uint8_t distance, input_weight;
} cl_edge;

typedef struct {
    cl_pool pool;
    uint32_t nodes;  // only those that can be reached
    uint32_t *first; // node i has edges first[i] up to first[i + 1]
    cl_edge *edges;
    codelink_detour_node *places;
    size_t cycle_steps;
} cl_detours;

#define CL_EACH_EDGE(edge, graph, node)                                                            \
    for (const cl_edge *(edge) = (graph)->edges + (graph)->first[node],                            \
                       *edge##_end = (graph)->edges + (graph)->first[(node) + 1];                  \
         (edge) < edge##_end; (edge)++)

// One path follows the reference, once that has settled into its cycle. Free the results with
// cl_object_destroy.
cl_detours *cl_detours_from_reference(const cl_trellis *trellis, const uint8_t *reference,
                                      size_t reference_steps, codelink_error *error);
cl_detours *cl_detours_of_pairs(const cl_trellis *trellis, codelink_error *error);

#endif
