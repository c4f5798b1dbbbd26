// SPDX-License-Identifier: GPL-3.0-or-later
#include "trellis/viterbi_kernels.h"

#include "trellis/viterbi_butterflies.h"

enum { TAIL_STEPS_PER_NORMALISATION = 8 };

// A label costs the magnitudes of the soft values that it contradicts.
INLINE void price_labels(const uint16_t *labels, uint32_t count, unsigned width, const cl_row *soft,
                         cl_row *restrict prices)
{
    EACH_PART(part)
    {
        cl_bytes cost_of[CL_MAX_OUTPUT_BITS][2];
        for (unsigned bit = 0; bit < width; bit++) {
            const cl_bytes value = PART(soft[width - 1 - bit], part);
            cost_of[bit][0] = cl_most_signed(value, (cl_bytes){0});
            cost_of[bit][1] = cost_of[bit][0] - value;
        }
#pragma GCC unroll 4
        for (uint32_t label = 0; label < count; label++) {
            const unsigned symbol = labels[label];
            cl_bytes price = cost_of[0][symbol & 1];
            for (unsigned bit = 1; bit < width; bit++)
                price = cl_add_saturated(price, cost_of[bit][symbol >> bit & 1]);
            PART(prices[label], part) = price;
        }
    }
}

// A code with two outputs has all four labels, in order.
INLINE void price_step(const cl_graph *graph, unsigned width, const cl_row *soft,
                       cl_row *restrict prices)
{
    static const uint16_t IN_ORDER[] = {0, 1, 2, 3};
    if (width == 2)
        price_labels(IN_ORDER, 4, 2, soft, prices);
    else
        price_labels(graph->labels, graph->label_count, width, soft, prices);
}

// A state's decision planes spell, lowest bit first, the number of its last best branch.
INLINE void step_any_graph(const cl_graph *graph, const cl_row *restrict prices,
                           const cl_row *restrict metrics, cl_row *restrict updated,
                           uint64_t *restrict decisions)
{
    for (uint32_t state = 0; state < graph->trellis->states; state++) {
        const cl_branch *into = &graph->branches[graph->first[state]];
        const uint32_t degree = graph->first[state + 1] - graph->first[state];
        uint64_t *planes = decisions + graph->first_plane[state];
        cl_row best;
        memset(&best, CL_SATURATED, sizeof best);
        for (uint32_t i = 0; i < degree; i++) {
            uint64_t wins = 0;
            EACH_PART(part)
            {
                const cl_bytes metric = cl_add_saturated(PART(metrics[into[i].from], part),
                                                         PART(prices[into[i].label], part));
                PART(best, part) = cl_least(PART(best, part), metric);
                wins |= (uint64_t)cl_equal(PART(best, part), metric) << part * CL_VECTOR_BYTES;
            }
            // The first branch to use a plane is a power of two, and finds it unwritten.
            for (uint32_t plane = 0; i >> plane; plane++) {
                const uint64_t kept = i == 1U << plane ? 0 : planes[plane] & ~wins;
                planes[plane] = kept | (i >> plane & 1 ? wins : 0);
            }
        }
        EACH_PART(part)
        {
            PART(updated[state], part) = PART(best, part);
        }
    }
}

// Takes `fused` steps at a time for as long as there are that many, and returns how many it took.
// With a `fused` of 1 it takes any graph.
INLINE size_t advance_by(unsigned fused, butterflies shape, unsigned width,
                         const cl_lane_work *work, const cl_row *soft, size_t steps,
                         uint64_t *decisions)
{
    // A copy, because the compiler must assume that a store of bytes changes the original.
    const cl_graph graph = *work->graph;
    cl_row *prices = work->prices;
    cl_row *metrics = work->metrics;
    cl_row *updated = work->spare;
    for (size_t left = steps / fused; left > 0; left--) {
#pragma GCC unroll 4
        for (size_t step = 0; step < fused; step++, soft += width)
            price_step(&graph, width, soft, prices + step * shape.labels);
        if (fused == 1)
            step_any_graph(&graph, prices, metrics, updated, decisions);
        else
            fuse_steps(shape, fused, prices, metrics, updated, decisions);
        decisions += (size_t)fused * graph.planes;
        cl_row *stale = metrics;
        metrics = updated;
        updated = stale;
    }
    if (metrics != work->metrics)
        memcpy(work->metrics, metrics, shape.states * sizeof *metrics);
    return steps - steps % fused;
}

// The usual shapes get loops of their own, in which every address is a constant.
static size_t advance_fused(const cl_lane_work *work, const cl_row *soft, size_t steps,
                            uint64_t *decisions)
{
    const cl_graph *graph = work->graph;
    const size_t states = graph->trellis->states;
    const unsigned width = graph->trellis->output_bits;
    const cl_butterfly_prices *offsets = graph->price_offsets;
    const size_t labels = graph->label_count;
    if (!graph->mirrored)
        return advance_by(2, (butterflies){offsets, states, labels, false, 0}, width, work, soft,
                          steps, decisions);
    if (width == 2 && states == 4)
        return advance_by(2, (butterflies){offsets, 4, 4, true, 0}, 2, work, soft, steps,
                          decisions);
    if (steps < MOST_FUSED || states < 1U << MOST_FUSED)
        return advance_by(2, (butterflies){offsets, states, labels, true, 0}, width, work, soft,
                          steps, decisions);
    if (graph->usual_taps == CL_K7_TAPS)
        return advance_by(MOST_FUSED, (butterflies){offsets, 64, 4, true, CL_K7_TAPS}, 2, work,
                          soft, steps, decisions);
    if (graph->usual_taps == CL_K9_TAPS)
        return advance_by(MOST_FUSED, (butterflies){offsets, 256, 4, true, CL_K9_TAPS}, 2, work,
                          soft, steps, decisions);
    return advance_by(MOST_FUSED, (butterflies){offsets, states, labels, true, 0}, width, work,
                      soft, steps, decisions);
}

static void advance(const cl_lane_work *work, const cl_row *soft, size_t steps, uint64_t *decisions)
{
    const cl_graph *graph = work->graph;
    const unsigned width = graph->trellis->output_bits;
    size_t done = 0;
    while (graph->butterflies && done + 1 < steps)
        done += advance_fused(work, soft + done * width, steps - done,
                              decisions + done * graph->planes);
    if (done < steps)
        advance_by(1, (butterflies){.states = graph->trellis->states}, width, work,
                   soft + done * width, steps - done, decisions + done * graph->planes);
}

INLINE cl_row least_of(const cl_row *metrics, size_t states)
{
    cl_row least;
    EACH_PART(part)
    {
        // Four chains, so that none waits for another.
        cl_bytes chains[4];
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++)
            chains[i] = PART(metrics[states - cl_min(i + 1, states)], part);
        for (size_t state = 0; state + 4 < states; state += 4) {
#pragma GCC unroll 4
            for (size_t i = 0; i < 4; i++)
                chains[i] = cl_least(chains[i], PART(metrics[state + i], part));
        }
        PART(least, part) =
            cl_least(cl_least(chains[0], chains[1]), cl_least(chains[2], chains[3]));
    }
    return least;
}

INLINE cl_row remove_least(cl_row *metrics, size_t states)
{
    const cl_row least = least_of(metrics, states);
    for (size_t state = 0; state < states; state++) {
        EACH_PART(part)
        {
            PART(metrics[state], part) -= PART(least, part);
        }
    }
    return least;
}

static void normalise(const cl_lane_work *work, cl_lane_costs *restrict costs)
{
    const cl_row least = remove_least(work->metrics, work->graph->trellis->states);
    for (size_t lane = 0; lane < CL_LANES; lane++) {
        costs->total[lane] += least.lane[lane];
        costs->worst[lane] =
            least.lane[lane] > costs->worst[lane] ? least.lane[lane] : costs->worst[lane];
    }
}

static void add_tail(const cl_lane_work *work, const cl_tail *tail, const cl_row *soft,
                     uint64_t lanes)
{
    const cl_graph *graph = work->graph;
    const cl_trellis *trellis = graph->trellis;
    const uint32_t states = trellis->states;
    cl_row *later = work->spare;
    cl_row *now = work->spare + states;
    memset(later, 0, states * sizeof *later);
    for (size_t left = 1; left <= tail->steps; left++) {
        price_step(graph, trellis->output_bits, soft + (tail->steps - left) * trellis->output_bits,
                   work->prices);
        for (uint32_t state = 0; state < states; state++) {
            const uint32_t branch = cl_tail_branch(tail, trellis, left, state);
            const cl_row *price = &work->prices[graph->label_of[branch]];
            const cl_row *rest = &later[trellis->next[branch]];
            EACH_PART(part)
            {
                PART(now[state], part) = cl_add_saturated(PART(*price, part), PART(*rest, part));
            }
        }
        if (left % TAIL_STEPS_PER_NORMALISATION == 0)
            remove_least(now, states);
        cl_row *done = now;
        now = later;
        later = done;
    }
    for (size_t part = 0; part < PARTS; part++) {
        const cl_bytes chosen = cl_spread(MASK_PART(lanes, part));
        for (uint32_t state = 0; state < states; state++)
            PART(work->metrics[state], part) = cl_add_saturated(PART(work->metrics[state], part),
                                                                PART(later[state], part) & chosen);
    }
}

static void find_best(const cl_lane_work *work, uint64_t *at)
{
    const size_t states = work->graph->trellis->states;
    const cl_row least = least_of(work->metrics, states);
    uint64_t undecided = UINT64_MAX;
    for (size_t state = 0; state < states; state++) {
        uint64_t ties = 0;
        EACH_PART(part)
        {
            ties |= (uint64_t)cl_equal(PART(work->metrics[state], part), PART(least, part))
                    << part * CL_VECTOR_BYTES;
        }
        at[state] = ties & undecided;
        undecided &= ~ties;
    }
}

INLINE void trace_any_graph(const cl_graph *graph, const uint64_t *restrict decisions,
                            const uint64_t *restrict at, uint64_t *restrict before,
                            uint64_t *restrict inputs)
{
    const uint32_t states = graph->trellis->states;
    const unsigned width = graph->trellis->input_bits;
    memset(before, 0, states * sizeof *before);
    memset(inputs, 0, width * sizeof *inputs);
    for (uint32_t state = 0; state < states; state++) {
        const cl_branch *into = &graph->branches[graph->first[state]];
        const uint32_t degree = graph->first[state + 1] - graph->first[state];
        const uint64_t *planes = decisions + graph->first_plane[state];
        for (uint32_t i = 0; i < degree && at[state]; i++) {
            uint64_t lanes = at[state];
            for (uint32_t plane = 0; (degree - 1) >> plane; plane++)
                lanes &= i >> plane & 1 ? planes[plane] : ~planes[plane];
            before[into[i].from] |= lanes;
            for (unsigned bit = 0; bit < width; bit++)
                inputs[width - 1 - bit] |= into[i].input >> bit & 1 ? lanes : 0;
        }
    }
}

static void trace(const cl_lane_work *work, const uint64_t *decisions, size_t steps, uint64_t *at,
                  uint64_t *inputs)
{
    const cl_graph graph = *work->graph;
    const size_t states = graph.trellis->states;
    const size_t width = graph.trellis->input_bits;
    if (graph.feedforward && (states == 64 || states == MOST_HELD_STATES)) {
        if (states == 64)
            trace_held(64, decisions, steps, at, inputs);
        else
            trace_held(MOST_HELD_STATES, decisions, steps, at, inputs);
        return;
    }
    uint64_t *now = at;
    uint64_t *before = work->spare_states;
    for (size_t step = steps; step-- > 0;) {
        const uint64_t *planes = decisions + step * graph.planes;
        if (graph.feedforward && states / 2 >= WORD_LANES)
            inputs[step] = trace_vectors(states / 2 / WORD_LANES, (const cl_words *)planes,
                                         (const cl_words *)now, (cl_words *)before);
        else if (graph.butterflies)
            inputs[step] = trace_butterflies(&graph, states / 2, planes, now, before);
        else
            trace_any_graph(&graph, planes, now, before, inputs + step * width);
        uint64_t *stale = now;
        now = before;
        before = stale;
    }
    if (now != at)
        memcpy(at, now, states * sizeof *at);
}

const cl_viterbi_kernels CL_AT_LEVEL(cl_viterbi) = {
    advance, normalise, add_tail, find_best, trace,
};
