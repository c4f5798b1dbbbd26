// SPDX-License-Identifier: GPL-3.0-or-later
// The fast Viterbi engine: decodes up to 64 stretches of trellis side by side.
//
// A long frame or a stream is cut into stretches, and each but the first starts from a guess.
// Every such lane is then run again from where its predecessor really ended, until its metrics
// equal those of the earlier run: from there on, that run was right. Tracing back is repaired the
// same way. The result is bit for bit that of one sequential decoder, however the work was cut.
#ifndef CL_LANES_H
#define CL_LANES_H

#include "base/soft_values.h"
#include "trellis/viterbi_kernels.h"

enum { CL_CHECKPOINTS = 7 };

typedef struct {
    const int8_t *sources[CL_LANES]; // `steps` whole output symbols each, then the tail's
    size_t count;                    // lanes in use
    size_t steps;                    // a multiple of CL_SPAN
    uint64_t continuing;             // the lanes that follow on from the lane before
    const uint8_t *initial;          // by state: the metrics that the other lanes open with
    size_t skip;                     // steps of erasures before they open
    const cl_tail *tail;             // follows each lane that is not continued; may be NULL
} cl_lane_job;

typedef struct {
    const cl_lane_kernels *io;
    const cl_viterbi_kernels *kernels;
    cl_lane_work work;
    size_t normalise_every; // steps
    float level;            // the mean magnitude that soft values are scaled to

    cl_row *soft;
    uint64_t *decisions;
    cl_row *opening, *starts, *ends, *checkpoints;
    cl_lane_costs costs[CL_CHECKPOINTS + 1]; // up to each checkpoint, and after the last

    uint64_t *best, *at, *trace_ends, *trace_starts, *trace_opened, *trace_checkpoints;
    uint64_t *inputs;
    uint8_t *bits;
    size_t pitch; // between lanes, in `bits`
} cl_lanes;

bool cl_lanes_create(cl_lanes *lanes, const cl_graph *graph, size_t max_steps, size_t tail_steps,
                     cl_pool *pool, codelink_error *error);

// The bytes of decisions that one step of all lanes takes.
size_t cl_lanes_step_bytes(const cl_graph *graph);

// The gain that brings these soft values to the level that suits 8-bit metrics.
float cl_lanes_gain(const cl_lanes *lanes, cl_soft_values soft, size_t count);

// Both take an engine and a job for each of `rounds`. A lane runs through the rounds in turn before
// the next lane continues it, so only the first round starts from a guess.
//
// This reads up to CL_SPAN bytes past each source.
void cl_lanes_forward(cl_lanes *lanes, const cl_lane_job *jobs, size_t rounds);

// With one repair, each stretch is traced from the best state at the end of the one after it. With
// CL_LANES, in one round, from the best state at the end of its whole chain.
void cl_lanes_trace(cl_lanes *lanes, const cl_lane_job *jobs, size_t rounds, size_t max_repairs);

// After cl_lanes_forward:
uint32_t cl_lanes_cost(const cl_lanes *lanes, size_t lane);
bool cl_lanes_near_overflow(const cl_lanes *lanes, size_t lane);
void cl_lanes_start_metrics(const cl_lanes *lanes, size_t lane, uint8_t *metrics);

// After cl_lanes_trace: the path's state after `skip` steps, and its input bits.
uint32_t cl_lanes_first_state(const cl_lanes *lanes, size_t lane);

static inline const uint8_t *cl_lanes_bits(const cl_lanes *lanes, size_t lane)
{
    return lanes->bits + lane * lanes->pitch;
}

#endif
