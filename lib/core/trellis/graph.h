// SPDX-License-Identifier: GPL-3.0-or-later
// A trellis as decoders see it: the branches into each state, from reachable states only.
#ifndef CL_GRAPH_H
#define CL_GRAPH_H

#include "trellis/trellis.h"

typedef struct {
    uint32_t from;
    uint16_t label; // an index into cl_graph.labels
    uint8_t input;
} cl_branch;

typedef struct {
    const cl_trellis *trellis;
    cl_branch *branches; // sorted by the state entered, then by the state left
    uint32_t *first;     // state s is entered by branches first[s] up to first[s + 1]
    uint16_t *labels;    // the distinct output symbols; with two output bits, all four in order
    uint32_t label_count;
    uint16_t *label_of;    // by the trellis's own branch number
    uint32_t *first_plane; // state s needs decision bits first_plane[s] up to first_plane[s + 1]
    uint32_t planes;       // decision bits a step
    bool butterflies;      // of 4 or more states, 2j and 2j + 1 lead to j and j + states / 2
    bool mirrored;         // and each butterfly has two labels, crossed
    bool feedforward;      // and the input is the top bit of the state entered
} cl_graph;

bool cl_graph_build(cl_graph *graph, const cl_trellis *trellis, cl_pool *pool,
                    codelink_error *error);

#endif
