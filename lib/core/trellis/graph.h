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

// Where a butterfly's four labels are priced, in bytes: a row of 64 lanes for each label.
typedef struct {
    uint32_t even_to_low, odd_to_low, even_to_high, odd_to_high;
} cl_butterfly_prices;

// The generators of the two codes in widest use, 171,133 and 561,753. They get loops of their own.
enum { CL_K7_TAPS = 0171 << 16 | 0133, CL_K9_TAPS = 0561 << 16 | 0753 };

// Under those, what the even state of butterfly j sends on a 0.
static inline unsigned cl_usual_label(uint32_t taps, size_t j)
{
    return cl_parity(2 * j & taps >> 16) << 1 | cl_parity(2 * j & taps & 0xffff);
}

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
    cl_butterfly_prices *price_offsets; // by j
    uint32_t usual_taps; // if its labels are one of those codes', in any order or polarity; or 0
} cl_graph;

bool cl_graph_build(cl_graph *graph, const cl_trellis *trellis, cl_pool *pool,
                    codelink_error *error);

#endif
