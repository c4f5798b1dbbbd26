// SPDX-License-Identifier: GPL-3.0-or-later
// The vector kernels of the Viterbi decoder. They work on 64 lanes at once, each a stretch of
// trellis of its own, so the trellis is only a list of branches and needs no shuffles.
#ifndef CL_VITERBI_KERNELS_H
#define CL_VITERBI_KERNELS_H

#include "base/lane_kernels.h"
#include "trellis/ending.h"
#include "trellis/graph.h"

enum {
    CL_SPAN = 16, // steps; stretches are whole spans
    CL_MOST_FUSED_STEPS = 4,
    CL_SATURATED = 255, // a metric that has fallen too far behind to matter
};

// What the best path of each lane has cost.
typedef struct {
    uint32_t total[CL_LANES];
    uint8_t worst[CL_LANES]; // between two normalisations
} cl_lane_costs;

typedef struct {
    const cl_graph *graph;
    cl_row *metrics;        // by state
    cl_row *spare;          // scratch: two a state
    cl_row *prices;         // scratch: by fused step and label
    uint64_t *spare_states; // scratch: one a state
} cl_lane_work;

struct cl_viterbi_kernels {
    // Add-compare-select over `steps` steps, with saturating 8-bit metrics.
    void (*advance)(const cl_lane_work *work, const cl_row *soft, size_t steps,
                    uint64_t *decisions);

    // Takes each lane's least metric off all its metrics, and books it in `costs`.
    void (*normalise)(const cl_lane_work *work, cl_lane_costs *costs);

    // In the chosen lanes, adds to each state the cost of the tail that follows from it.
    void (*add_tail)(const cl_lane_work *work, const cl_tail *tail, const cl_row *soft,
                     uint64_t lanes);

    // Sets each lane's bit in at[s] for its lowest state s of least metric.
    void (*find_best)(const cl_lane_work *work, uint64_t *at);

    // Moves `at` back along the survivors over `steps` steps, and writes their input bits.
    void (*trace)(const cl_lane_work *work, const uint64_t *decisions, size_t steps, uint64_t *at,
                  uint64_t *inputs);
};

#endif
