// SPDX-License-Identifier: GPL-3.0-or-later
// A path costs the magnitudes of the soft values that it contradicts.
#include "trellis/reference.h"

#include "trellis/puncturing.h"

#include <math.h>

// Stands in for an infinite soft value, so that contradicting certainties still have an order.
#define CERTAIN 1e45
#define ANY_STATE UINT32_MAX

bool cl_reference_create(cl_reference *decoder, const cl_graph *graph, size_t max_steps,
                         cl_pool *pool, codelink_error *error)
{
    const size_t states = graph->trellis->states;
    decoder->graph = graph;
    decoder->metrics = CL_TAKE(pool, double, states);
    decoder->spare = CL_TAKE(pool, double, states);
    decoder->bounds = CL_TAKE(pool, double, states);
    decoder->costs = CL_TAKE(pool, double, graph->label_count);
    decoder->decisions = CL_TAKE(pool, uint16_t, states * max_steps);
    return cl_pool_check(pool, error);
}

// Prices every label at one step, and returns the soft values of the next.
static const float *price_labels(cl_reference *decoder, const float *soft, size_t step)
{
    const cl_graph *graph = decoder->graph;
    const cl_puncturing *puncturing = &graph->trellis->puncturing;
    const unsigned sent = puncturing->sent[step % puncturing->period];
    for (uint32_t label = 0; label < graph->label_count; label++)
        decoder->costs[label] = 0;
    for (unsigned bit = graph->trellis->output_bits; bit-- > 0;) {
        if (!(sent >> bit & 1))
            continue;
        const double value = *soft++;
        const double weight = isinf(value) ? CERTAIN : fabs(value);
        const double cost_of[2] = {value > 0 ? weight : 0, value < 0 ? weight : 0};
        for (uint32_t label = 0; label < graph->label_count; label++)
            decoder->costs[label] += cost_of[graph->labels[label] >> bit & 1];
    }
    return soft;
}

// Returns the least of the new metrics.
static double add_compare_select(const cl_graph *graph, const double *restrict metrics,
                                 const double *restrict costs, double *restrict updated,
                                 uint16_t *restrict decisions)
{
    double least = INFINITY;
    for (uint32_t state = 0; state < graph->trellis->states; state++) {
        const cl_branch *into = &graph->branches[graph->first[state]];
        const uint32_t degree = graph->first[state + 1] - graph->first[state];
        double best = INFINITY;
        uint32_t choice = 0;
        for (uint32_t i = 0; i < degree; i++) {
            const double metric = metrics[into[i].from] + costs[into[i].label];
            choice += (metric < best) * (i - choice); // no branch: it would mispredict
            best = metric < best ? metric : best;
        }
        updated[state] = best;
        decisions[state] = (uint16_t)choice;
        least = best < least ? best : least;
    }
    return least;
}

// Leaves the metrics with their least at zero, and returns what was taken off them.
static double run_forward(cl_reference *decoder, const float *soft, size_t steps, uint32_t start)
{
    const size_t states = decoder->graph->trellis->states;
    for (size_t state = 0; state < states; state++)
        decoder->metrics[state] = start == ANY_STATE || state == start ? 0 : INFINITY;
    double removed = 0;
    for (size_t step = 0; step < steps; step++) {
        soft = price_labels(decoder, soft, step);
        const double least = add_compare_select(decoder->graph, decoder->metrics, decoder->costs,
                                                decoder->spare, decoder->decisions + step * states);
        // Otherwise one huge value would round away every later difference.
        for (size_t state = 0; state < states; state++)
            decoder->metrics[state] = decoder->spare[state] - least;
        removed += least;
    }
    return removed;
}

static uint32_t cheapest(const double *metrics, uint32_t states)
{
    uint32_t best = 0;
    for (uint32_t state = 1; state < states; state++)
        best = metrics[state] < metrics[best] ? state : best;
    return best;
}

static void trace_back(const cl_reference *decoder, uint32_t state, size_t steps, uint8_t *bits)
{
    const cl_graph *graph = decoder->graph;
    const unsigned input_bits = graph->trellis->input_bits;
    for (size_t step = steps; step-- > 0;) {
        const uint16_t choice = decoder->decisions[step * graph->trellis->states + state];
        const cl_branch *branch = &graph->branches[graph->first[state] + choice];
        cl_write_symbol(branch->input, input_bits, bits + step * input_bits);
        state = branch->from;
    }
}

// The encoder has no choice in its tail, so each last state has one cost for it.
static void add_tail(cl_reference *decoder, const float *soft, size_t steps, const cl_tail *tail)
{
    const cl_trellis *trellis = decoder->graph->trellis;
    double *later = decoder->bounds;
    double *now = decoder->spare;
    for (uint32_t state = 0; state < trellis->states; state++)
        later[state] = 0;
    for (size_t left = 1; left <= tail->steps; left++) {
        const size_t step = steps + tail->steps - left;
        price_labels(decoder, soft + cl_sent_bits(trellis, step), step);
        for (uint32_t state = 0; state < trellis->states; state++) {
            const uint32_t branch = cl_tail_branch(tail, trellis, left, state);
            now[state] =
                decoder->costs[decoder->graph->label_of[branch]] + later[trellis->next[branch]];
        }
        double *done = now;
        now = later;
        later = done;
    }
    for (uint32_t state = 0; state < trellis->states; state++)
        decoder->metrics[state] += later[state];
}

void cl_reference_decode(cl_reference *decoder, const float *soft, size_t steps,
                         const cl_tail *tail, uint8_t *bits)
{
    run_forward(decoder, soft, steps, 0);
    add_tail(decoder, soft, steps, tail);
    trace_back(decoder, cheapest(decoder->metrics, decoder->graph->trellis->states), steps, bits);
}

void cl_reference_decode_biting(cl_reference *decoder, const float *soft, size_t steps,
                                size_t max_starts, uint8_t *bits)
{
    const uint32_t states = decoder->graph->trellis->states;
    // No path that starts and ends in a state beats the best one that merely ends there.
    const double removed = run_forward(decoder, soft, steps, ANY_STATE);
    for (uint32_t state = 0; state < states; state++)
        decoder->bounds[state] = decoder->metrics[state] + removed;
    // In case none of the starts that are tried lies on a cycle of this length.
    trace_back(decoder, cheapest(decoder->metrics, states), steps, bits);

    double best = INFINITY;
    for (size_t tried = 0; tried < max_starts; tried++) {
        const uint32_t start = cheapest(decoder->bounds, states);
        if (decoder->bounds[start] >= best)
            break;
        decoder->bounds[start] = INFINITY;
        double cost = run_forward(decoder, soft, steps, start);
        cost += decoder->metrics[start];
        if (cost < best) {
            best = cost;
            trace_back(decoder, start, steps, bits);
        }
    }
}
