// SPDX-License-Identifier: GPL-3.0-or-later
// A stream of scaled soft values, cut into blocks of equal length for the lanes.
#ifndef CL_BLOCKS_H
#define CL_BLOCKS_H

#include "trellis/lanes.h"

// How to read the stream: what to undo, relative to the start of a block.
typedef struct {
    unsigned quarter_turns; // of the carrier, anticlockwise
    bool odd_pairs;         // a block starts on the Q value of a symbol
} cl_rotation;

enum { CL_MOST_ROUNDS = 4 };

typedef struct {
    cl_graph graph;
    cl_lanes lanes[CL_MOST_ROUNDS];
    size_t rounds; // of those, as many as stay in cache
    size_t steps;  // in a block: whole spans and puncturing periods, and the least traceback depth
    size_t values; // received in a block: an even number
    size_t parity; // how many of those are redundant
    int8_t *turned;
    int8_t *whole; // by block of a batch
    size_t pitch;
    uint32_t mass[CL_MOST_ROUNDS * CL_LANES]; // likewise: the sum of the magnitudes
} cl_blocks;

bool cl_blocks_create(cl_blocks *blocks, const cl_trellis *trellis, cl_pool *pool,
                      codelink_error *error);

// One block with the rotation undone, valid until the next call. It reads one value beyond each
// end of the block.
const int8_t *cl_blocks_turn(cl_blocks *blocks, const int8_t *soft, cl_rotation rotation);

// Makes block `index` of a batch the next lane of a job.
void cl_blocks_add(cl_blocks *blocks, size_t index, cl_lane_job *job, const int8_t *soft);

#endif
