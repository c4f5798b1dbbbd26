// SPDX-License-Identifier: GPL-3.0-or-later
// A stream of soft values, cut into blocks of equal length for the lanes.
#ifndef CL_BLOCKS_H
#define CL_BLOCKS_H

#include "trellis/lanes.h"

// How to read the stream: what to undo, relative to the start of a block.
typedef struct {
    unsigned quarter_turns; // of the carrier, anticlockwise
    bool odd_pairs;         // a block starts on the Q value of a symbol
} cl_rotation;

typedef struct {
    cl_graph graph;
    cl_lanes lanes;
    size_t steps;  // in a block: whole spans and puncturing periods, and the least traceback depth
    size_t values; // received in a block: an even number
    size_t parity; // how many of those are redundant
    float *turned;
    int8_t *quantised;
    int8_t *whole; // one block a lane
    size_t pitch;
    uint32_t mass[CL_LANES]; // the sum of the magnitudes in each lane
} cl_blocks;

bool cl_blocks_create(cl_blocks *blocks, const cl_trellis *trellis, cl_pool *pool,
                      codelink_error *error);

// One block with the rotation undone, valid until the next call. It reads one value beyond each
// end of the block.
const float *cl_blocks_turn(cl_blocks *blocks, const float *soft, cl_rotation rotation);

// Makes one block the next lane of a job.
void cl_blocks_add(cl_blocks *blocks, cl_lane_job *job, const float *soft, float gain);

#endif
