// SPDX-License-Identifier: GPL-3.0-or-later
#include "trellis/lanes.h"

#include "base/error.h"
#include "base/numbers.h"

#include <float.h>
#include <math.h>
#include <string.h>

// In steps. A repair seldom ends before the first.
static const size_t CHECKPOINTS[CL_CHECKPOINTS] = {32, 48, 64, 80, 112, 160, 256};

enum {
    // When the best path costs this much between normalisations, its rivals saturate.
    OVERFLOW_COST = 170,
};
#define MAX_DECISION_BYTES ((size_t)1 << 30)

static size_t states_of(const cl_lanes *lanes)
{
    return lanes->work.graph->trellis->states;
}

size_t cl_lanes_step_bytes(const cl_graph *graph)
{
    return graph->planes * sizeof(uint64_t);
}

// More parity bits make costs grow faster, and also tolerate coarser values.
static void choose_ranges(cl_lanes *lanes, const cl_trellis *trellis)
{
    const size_t parity =
        cl_max(trellis->output_bits, trellis->input_bits + 1) - trellis->input_bits;
    lanes->level = 20 / sqrtf((float)parity);
    lanes->normalise_every = CL_SPAN >> cl_log2(parity);
}

bool cl_lanes_create(cl_lanes *lanes, const cl_graph *graph, size_t max_steps, size_t tail_steps,
                     cl_pool *pool, codelink_error *error)
{
    const cl_simd *simd = cl_simd_select(error);
    if (!simd)
        return false;
    if (max_steps > MAX_DECISION_BYTES / cl_lanes_step_bytes(graph))
        return CL_INVALID(error, "decoding this trellis needs more than the limit of %zu MiB",
                          MAX_DECISION_BYTES >> 20);
    const cl_trellis *trellis = graph->trellis;
    const size_t states = trellis->states;
    lanes->io = simd->lane;
    lanes->kernels = simd->viterbi;
    lanes->work = (cl_lane_work){
        .graph = graph,
        .metrics = CL_TAKE(pool, cl_row, states),
        .spare = CL_TAKE(pool, cl_row, 2 * states),
        .prices = CL_TAKE(pool, cl_row, (size_t)CL_MOST_FUSED_STEPS * graph->label_count),
        .spare_states = CL_TAKE(pool, uint64_t, states),
    };
    choose_ranges(lanes, trellis);

    lanes->soft = CL_TAKE(pool, cl_row, (max_steps + tail_steps) * trellis->output_bits + CL_SPAN);
    lanes->decisions = CL_TAKE(pool, uint64_t, max_steps * graph->planes);
    lanes->opening = CL_TAKE(pool, cl_row, states);
    lanes->starts = CL_TAKE(pool, cl_row, states);
    lanes->ends = CL_TAKE(pool, cl_row, states + 1);
    lanes->checkpoints = CL_TAKE(pool, cl_row, CL_CHECKPOINTS * states);
    lanes->best = CL_TAKE(pool, uint64_t, states);
    lanes->at = CL_TAKE(pool, uint64_t, states);
    lanes->trace_ends = CL_TAKE(pool, uint64_t, states);
    lanes->trace_starts = CL_TAKE(pool, uint64_t, states);
    lanes->trace_opened = CL_TAKE(pool, uint64_t, states);
    lanes->trace_checkpoints = CL_TAKE(pool, uint64_t, CL_CHECKPOINTS * states);
    lanes->inputs = CL_TAKE(pool, uint64_t, max_steps * trellis->input_bits);
    // An odd number of cache lines, so that the lanes do not all fall in one cache set.
    lanes->pitch = cl_round_up(max_steps * trellis->input_bits, 128) + 64;
    lanes->bits = CL_TAKE(pool, uint8_t, CL_LANES * lanes->pitch);
    if (!cl_pool_check(pool, error))
        return false;
    lanes->ends++; // shifting the lanes up by one reads the byte before the first row
    return true;
}

float cl_lanes_gain(const cl_lanes *lanes, cl_soft_values soft, size_t count)
{
    size_t nonzero = 0;
    const double sum = cl_measure_values(lanes->io, soft, count, &nonzero);
    return nonzero ? (float)fmin(lanes->level * (double)nonzero / sum, FLT_MAX) : 1;
}

// Saves `size` bytes at a checkpoint. True if a repair finds there what the last run left.
static bool meets_checkpoint(void *saved, const void *now, size_t size, bool repairing)
{
    if (repairing && memcmp(saved, now, size) == 0)
        return true;
    memcpy(saved, now, size);
    return false;
}

static void advance(cl_lanes *lanes, size_t from, size_t to)
{
    const cl_graph *graph = lanes->work.graph;
    lanes->kernels->advance(&lanes->work, lanes->soft + from * graph->trellis->output_bits,
                            to - from, lanes->decisions + from * graph->planes);
}

static void advance_interval(cl_lanes *lanes, const cl_lane_job *job, size_t from, size_t to,
                             cl_lane_costs *costs)
{
    *costs = (cl_lane_costs){0};
    for (size_t step = from; step < to; step += lanes->normalise_every) {
        const size_t stop = step + lanes->normalise_every;
        if (step <= job->skip && job->skip < stop && ~job->continuing) {
            advance(lanes, step, job->skip);
            lanes->io->blend(lanes->work.metrics, lanes->opening->lane, states_of(lanes),
                             ~job->continuing);
            advance(lanes, job->skip, stop);
        } else {
            advance(lanes, step, stop);
        }
        lanes->kernels->normalise(&lanes->work, costs);
    }
}

// Runs from `starts`. False if it stopped early, having met the run before it.
static bool run_forward(cl_lanes *lanes, const cl_lane_job *job, bool repairing)
{
    const size_t size = states_of(lanes) * sizeof(cl_row);
    const bool guesses = job->continuing && ~job->continuing;
    memcpy(lanes->work.metrics, lanes->starts, size);
    size_t step = 0;
    size_t index = 0;
    for (; guesses && index < CL_CHECKPOINTS && CHECKPOINTS[index] < job->steps;
         step = CHECKPOINTS[index++]) {
        advance_interval(lanes, job, step, CHECKPOINTS[index], &lanes->costs[index]);
        if (meets_checkpoint(lanes->checkpoints + index * states_of(lanes), lanes->work.metrics,
                             size, repairing))
            return false;
    }
    advance_interval(lanes, job, step, job->steps, &lanes->costs[index]);
    return !meets_checkpoint(lanes->ends, lanes->work.metrics, size, repairing);
}

static bool run_rounds(cl_lanes *lanes, const cl_lane_job *jobs, size_t rounds, bool repairing)
{
    for (size_t round = 0; round < rounds; round++) {
        if (round > 0)
            memcpy(lanes[round].starts, lanes[round - 1].ends, states_of(lanes) * sizeof(cl_row));
        if (!run_forward(lanes + round, jobs + round, repairing))
            return false;
    }
    return true;
}

static void load(cl_lanes *lanes, const cl_lane_job *job)
{
    const size_t width = lanes->work.graph->trellis->output_bits;
    const int8_t *sources[CL_LANES];
    for (size_t lane = 0; lane < CL_LANES; lane++)
        sources[lane] = job->sources[lane < job->count ? lane : 0];
    lanes->io->gather(
        sources, cl_round_up((job->steps + (job->tail ? job->tail->steps : 0)) * width, CL_SPAN),
        lanes->soft);
    memset(lanes->costs, 0, sizeof lanes->costs);
}

void cl_lanes_forward(cl_lanes *lanes, const cl_lane_job *jobs, size_t rounds)
{
    const size_t states = states_of(lanes);
    for (size_t round = 0; round < rounds; round++)
        load(lanes + round, jobs + round);
    for (size_t state = 0; state < states; state++)
        memset(&lanes->opening[state], jobs->initial[state], sizeof(cl_row));
    memset(lanes->starts, 0, states * sizeof(cl_row));
    // Each repair settles at least one more lane, so this ends even if paths never merge.
    for (bool repairing = false; run_rounds(lanes, jobs, rounds, repairing) && jobs->continuing;
         repairing = true)
        lanes->io->blend(lanes->starts, (const uint8_t *)lanes[rounds - 1].ends - 1, states,
                         jobs->continuing);

    memcpy(lanes->work.metrics, lanes->ends, states * sizeof(cl_row));
    if (jobs->tail && jobs->tail->steps)
        lanes->kernels->add_tail(&lanes->work, jobs->tail,
                                 lanes->soft +
                                     jobs->steps * lanes->work.graph->trellis->output_bits,
                                 ~(jobs->continuing >> 1));
}

static void trace_interval(cl_lanes *lanes, size_t from, size_t to)
{
    const cl_graph *graph = lanes->work.graph;
    lanes->kernels->trace(&lanes->work, lanes->decisions + from * graph->planes, to - from,
                          lanes->at, lanes->inputs + from * graph->trellis->input_bits);
}

static void trace_noting_opening(cl_lanes *lanes, size_t skip, size_t from, size_t to)
{
    if (from <= skip && skip < to) {
        trace_interval(lanes, skip, to);
        memcpy(lanes->trace_opened, lanes->at, states_of(lanes) * sizeof(uint64_t));
        to = skip;
    }
    trace_interval(lanes, from, to);
}

// Traces from `trace_ends`. False if it stopped early, having met the trace before it.
static bool run_backward(cl_lanes *lanes, const cl_lane_job *job, bool repairing)
{
    const size_t size = states_of(lanes) * sizeof(uint64_t);
    memcpy(lanes->at, lanes->trace_ends, size);
    size_t step = job->steps;
    for (size_t index = 0; index < CL_CHECKPOINTS && CHECKPOINTS[index] < job->steps;
         step = job->steps - CHECKPOINTS[index++]) {
        trace_noting_opening(lanes, job->skip, job->steps - CHECKPOINTS[index], step);
        if (meets_checkpoint(lanes->trace_checkpoints + index * states_of(lanes), lanes->at, size,
                             repairing))
            return false;
    }
    trace_noting_opening(lanes, job->skip, 0, step);
    return !meets_checkpoint(lanes->trace_starts, lanes->at, size, repairing);
}

// Each stretch ends where the next was last found to start. False if that changed no start.
static bool repair_traces(cl_lanes *lanes, const cl_lane_job *jobs, size_t rounds)
{
    const size_t states = states_of(lanes);
    const uint64_t continued = jobs->continuing >> 1;
    cl_lanes *last = lanes + rounds - 1;
    for (size_t state = 0; state < states; state++)
        last->trace_ends[state] =
            (lanes->trace_starts[state] >> 1 & continued) | (last->best[state] & ~continued);
    bool changed = false;
    for (size_t round = 0; round < rounds; round++) {
        if (round + 1 < rounds)
            memcpy(lanes[round].trace_ends, lanes[round + 1].trace_starts,
                   states * sizeof(uint64_t));
        changed |= run_backward(lanes + round, jobs + round, true);
    }
    return changed;
}

void cl_lanes_trace(cl_lanes *lanes, const cl_lane_job *jobs, size_t rounds, size_t max_repairs)
{
    for (size_t round = 0; round < rounds; round++) {
        cl_lanes *own = lanes + round;
        own->kernels->find_best(&own->work, own->best);
        memcpy(own->trace_ends, own->best, states_of(own) * sizeof(uint64_t));
        run_backward(own, jobs + round, false);
    }
    size_t repairs = jobs->continuing || rounds > 1 ? max_repairs : 0;
    while (repairs > 0 && repair_traces(lanes, jobs, rounds))
        repairs--;
    for (cl_lanes *own = lanes; own < lanes + rounds; own++)
        own->io->scatter(own->inputs, jobs->steps * own->work.graph->trellis->input_bits, own->bits,
                         own->pitch);
}

uint32_t cl_lanes_cost(const cl_lanes *lanes, size_t lane)
{
    uint32_t total = 0;
    for (size_t i = 0; i < CL_COUNT(lanes->costs); i++)
        total += lanes->costs[i].total[lane];
    return total;
}

bool cl_lanes_near_overflow(const cl_lanes *lanes, size_t lane)
{
    for (size_t i = 0; i < CL_COUNT(lanes->costs); i++) {
        if (lanes->costs[i].worst[lane] >= OVERFLOW_COST)
            return true;
    }
    return false;
}

void cl_lanes_start_metrics(const cl_lanes *lanes, size_t lane, uint8_t *metrics)
{
    for (size_t state = 0; state < states_of(lanes); state++)
        metrics[state] = lanes->starts[state].lane[lane];
}

uint32_t cl_lanes_first_state(const cl_lanes *lanes, size_t lane)
{
    uint32_t state = 0;
    while (state + 1 < states_of(lanes) && !(lanes->trace_opened[state] >> lane & 1))
        state++;
    return state;
}
