// SPDX-License-Identifier: GPL-3.0-or-later
// Both traces step the BCJR kernels, in their first lane: Viterbi's path metrics are max-log's
// forward metrics with the sign changed.
#include "trellis/trace.h"

#include "base/error.h"
#include "base/numbers.h"
#include "trellis/bcjr_lanes.h"

#include <string.h>

enum { MAX_STATES = 64 };

typedef struct {
    cl_pool pool;
    const cl_trellis_frame *frame;
    cl_tracer *tracer;
    cl_bcjr_lanes lanes;
    size_t steps;
    uint32_t start;
    double *alphas; // by step and state, with nothing taken off
    double *gammas; // by step and branch; NaN for one that a tail does not take
} worked;

static bool is_possible(double metric)
{
    return metric > CL_IMPOSSIBLE / 2; // and not NaN
}

static cl_bcjr_run one_step(const worked *work, size_t step)
{
    const cl_bcjr_lanes *lanes = &work->lanes;
    const cl_trellis_frame *frame = work->frame;
    return (cl_bcjr_run){
        .steps = 1,
        .values = lanes->values + step * lanes->plan.width * lanes->lanes,
        .alphas = lanes->alphas + step * lanes->state_floats,
        .forced = step < frame->steps ? NULL : frame->tail.inputs[work->steps - 1 - step],
        .betas = lanes->betas,
    };
}

static void go_forward(worked *work, float *removed)
{
    const cl_bcjr_lanes *lanes = &work->lanes;
    const cl_trellis *trellis = work->frame->trellis;
    const size_t inputs = (size_t)1 << trellis->input_bits;
    double *gamma = work->gammas;
    for (size_t step = 0;; step++) {
        for (size_t state = 0; state < trellis->states; state++)
            work->alphas[step * trellis->states + state] =
                lanes->alphas[(step * trellis->states + state) * lanes->lanes] + (double)removed[0];
        if (step == work->steps)
            return;
        cl_bcjr_run run = one_step(work, step);
        run.removed = removed;
        lanes->simd->bcjr->forward(&lanes->plan, &run);
        for (size_t branch = 0; branch < trellis->states * inputs; branch++)
            *gamma++ = run.forced && run.forced[branch / inputs] != branch % inputs
                           ? NAN
                           : lanes->plan.gammas[lanes->plan.leaving[branch].label / sizeof(float)];
    }
}

static bool start_work(worked *work, bool exact, const float *soft, const uint8_t *bits,
                       codelink_error *error)
{
    const cl_trellis *trellis = work->frame->trellis;
    const size_t branches = (size_t)trellis->states << trellis->input_bits;
    work->steps = work->frame->steps + work->frame->tail.steps;
    work->start = cl_frame_start(work->frame, bits);
    if (trellis->states > MAX_STATES)
        return CL_INVALID(error, "a trace is for a small example: at most %d states", MAX_STATES);
    if (!cl_trace_fits(work->tracer, work->steps * (branches + 3), error))
        return false;
    work->alphas = CL_TAKE(&work->pool, double, (work->steps + 1) * trellis->states);
    work->gammas = CL_TAKE(&work->pool, double, work->steps *branches);
    float *removed = CL_TAKE(&work->pool, float, CL_MOST_FLOAT_LANES);
    if (!cl_bcjr_lanes_create(&work->lanes, trellis, (cl_bcjr_options){.exact = exact}, work->steps,
                              &work->pool, error))
        return false;
    cl_bcjr_load(&work->lanes, &(cl_bcjr_io){.coded = soft, .lanes = 1}, 0, work->steps);
    cl_bcjr_set_state(&work->lanes, work->lanes.alphas, work->start);
    go_forward(work, removed);
    if (work->frame->tail_biting)
        cl_trace_title(work->tracer,
                       "Tail-biting: the work is shown for start state %u, the decoded one.",
                       work->start);
    return true;
}

// The step, what it received, and the branch.
static void start_branch_row(const worked *work, size_t step, size_t branch, bool first)
{
    const cl_trellis *trellis = work->frame->trellis;
    cl_tracer *tracer = work->tracer;
    cl_trace_add(tracer, first ? "%zu\t" : "\t", step + 1);
    for (size_t i = 0; first && i < trellis->output_bits; i++)
        cl_trace_add(tracer, i ? " %g" : "%g",
                     work->lanes.values[(step * trellis->output_bits + i) * work->lanes.lanes] +
                         0.0);
    cl_trace_add(tracer, "\t%zu -> %u", branch >> trellis->input_bits, trellis->next[branch]);
    cl_trace_symbol(tracer, (unsigned)branch, trellis->input_bits);
    cl_trace_symbol(tracer, trellis->output[branch], trellis->output_bits);
}

static size_t decoded_branch(const worked *work, size_t step, uint32_t state, const uint8_t *bits)
{
    const cl_trellis_frame *frame = work->frame;
    if (step >= frame->steps)
        return cl_tail_branch(&frame->tail, frame->trellis, work->steps - step, state);
    const unsigned width = frame->trellis->input_bits;
    return cl_branch_of(state, bits + step * width, width);
}

static void viterbi_step(const worked *work, size_t step, size_t decoded)
{
    const cl_trellis *trellis = work->frame->trellis;
    const size_t branches = (size_t)trellis->states << trellis->input_bits;
    const double *before = work->alphas + step * trellis->states;
    bool first = true;
    for (size_t i = 0; i < trellis->states * branches; i++) {
        const size_t state = i / branches;
        const size_t branch = i % branches;
        const double gamma = work->gammas[step * branches + branch];
        const double metric = before[branch >> trellis->input_bits] + gamma;
        if (trellis->next[branch] != state || !is_possible(metric))
            continue;
        start_branch_row(work, step, branch, first);
        first = false;
        cl_trace_number(work->tracer, -gamma);
        cl_trace_number(work->tracer, -metric);
        const bool survives = before[trellis->states + state] - metric < 1e-5 * (1 - metric);
        cl_trace_row(work->tracer, "\t%s\t%s", survives ? "yes" : "",
                     branch == decoded ? "<--" : "");
    }
}

bool cl_trace_viterbi(const cl_trellis_frame *frame, const float *soft, const uint8_t *bits,
                      cl_tracer *tracer, codelink_error *error)
{
    worked work = {.frame = frame, .tracer = tracer};
    const bool ready = start_work(&work, false, soft, bits, error);
    if (ready) {
        cl_trace_title(tracer,
                       "Viterbi. A branch costs the sizes of the received values that it "
                       "contradicts: for hard bits, shown as 1 and -1, the Hamming distance. "
                       "The cheapest path into each state survives, and ties are all marked.");
        cl_trace_row(tracer, "step\treceived\tstates\tin\tout\tbranch\tpath\tsurvives\tdecoded");
        for (size_t step = 0, state = work.start; step < work.steps; step++) {
            const size_t branch = decoded_branch(&work, step, (uint32_t)state, bits);
            viterbi_step(&work, step, branch);
            state = frame->trellis->next[branch];
        }
    }
    cl_pool_free(&work.pool);
    return ready;
}

static void put_gammas(const worked *work)
{
    const cl_trellis *trellis = work->frame->trellis;
    const size_t branches = (size_t)trellis->states << trellis->input_bits;
    const bool exact = work->lanes.plan.exact;
    cl_trace_title(
        work->tracer,
        exact ? "Gamma: the product of the chances of a branch's output bits, each given its own "
                "received value."
              : "Log gamma: minus the sizes of the received values that a branch contradicts.");
    cl_trace_row(work->tracer, "step\treceived\tstates\tin\tout\tgamma");
    for (size_t step = 0; step < work->steps; step++) {
        double agreeing = 1;
        for (size_t i = step * trellis->output_bits; i < (step + 1) * trellis->output_bits; i++)
            agreeing /= 1 + exp(-fabs((double)work->lanes.values[i * work->lanes.lanes]));
        bool first = true;
        for (size_t branch = 0; branch < branches; branch++) {
            const double gamma = work->gammas[step * branches + branch];
            if (!is_possible(
                    work->alphas[step * trellis->states + (branch >> trellis->input_bits)] + gamma))
                continue;
            start_branch_row(work, step, branch, first);
            first = false;
            cl_trace_number(work->tracer, exact ? agreeing * exp(gamma) : gamma);
            cl_trace_end(work->tracer);
        }
    }
}

static void start_metrics(const worked *work, const char *name)
{
    cl_trace_title(work->tracer,
                   work->lanes.plan.exact ? "%s, scaled to add up to 1."
                                          : "%s, as logarithms, with the best at 0.",
                   name);
    cl_trace_add(work->tracer, "after step");
    for (uint32_t state = 0; state < work->frame->trellis->states; state++)
        cl_trace_add(work->tracer, "\tstate %u", state);
    cl_trace_end(work->tracer);
}

// The kernels leave the best at 0.
static void put_metrics(const worked *work, size_t step, const float *metrics)
{
    const cl_bcjr_lanes *lanes = &work->lanes;
    double sum = 0;
    for (size_t i = 0; i < lanes->state_floats; i += lanes->lanes)
        sum += exp((double)metrics[i]);
    cl_trace_add(work->tracer, "%zu", step);
    for (size_t i = 0; i < lanes->state_floats; i += lanes->lanes) {
        const double metric = is_possible(metrics[i]) ? metrics[i] : -INFINITY;
        cl_trace_number(work->tracer, lanes->plan.exact ? exp(metric) / sum : metric);
    }
    cl_trace_end(work->tracer);
}

bool cl_trace_bcjr(const cl_trellis_frame *frame, bool exact, const float *soft,
                   const uint8_t *bits, cl_tracer *tracer, codelink_error *error)
{
    worked work = {.frame = frame, .tracer = tracer};
    const cl_bcjr_lanes *lanes = &work.lanes;
    const bool ready = start_work(&work, exact, soft, bits, error);
    if (ready) {
        put_gammas(&work);
        start_metrics(&work, "Alpha");
        for (size_t step = 0; step <= work.steps; step++)
            put_metrics(&work, step, lanes->alphas + step * lanes->state_floats);
        start_metrics(&work, "Beta");
        if (frame->terminated || frame->tail_biting)
            cl_bcjr_set_state(lanes, lanes->betas, work.start);
        put_metrics(&work, work.steps, lanes->betas);
        for (size_t step = work.steps; step-- > 0;) {
            const cl_bcjr_run run = one_step(&work, step);
            lanes->simd->bcjr->backward(&lanes->plan, &run);
            put_metrics(&work, step, lanes->betas);
        }
    }
    cl_pool_free(&work.pool);
    return ready;
}
