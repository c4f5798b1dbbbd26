// SPDX-License-Identifier: GPL-3.0-or-later
#include "trellis/viterbi_kernels.h"

#include "base/rows.h"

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
            cost_of[bit][0] = value & (cl_bytes)((cl_signed_bytes)value > 0);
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

typedef struct {
    const cl_branch *branches;
    size_t half; // of the states
    bool mirrored;
} butterflies;

typedef struct {
    cl_bytes low, high;
} metric_pair;

// From states 2 low and 2 low + 1 to states low and low + half. A decision bit is set where the
// branch from the odd state is no worse.
INLINE metric_pair butterfly(butterflies shape, size_t low, size_t part, cl_bytes even,
                             cl_bytes odd, const cl_row *prices, uint64_t *decisions)
{
    const size_t high = low + shape.half;
    const cl_bytes even_to_low = PART(prices[shape.branches[2 * low].label], part);
    const cl_bytes odd_to_low = PART(prices[shape.branches[2 * low + 1].label], part);
    const cl_bytes even_to_high =
        shape.mirrored ? odd_to_low : PART(prices[shape.branches[2 * high].label], part);
    const cl_bytes odd_to_high =
        shape.mirrored ? even_to_low : PART(prices[shape.branches[2 * high + 1].label], part);
    even = cl_in_register(even);
    odd = cl_in_register(odd);
    const cl_bytes low_by_odd = cl_add_saturated(odd, odd_to_low);
    const cl_bytes high_by_odd = cl_add_saturated(odd, odd_to_high);
    const metric_pair best = {cl_least(cl_add_saturated(even, even_to_low), low_by_odd),
                              cl_least(cl_add_saturated(even, even_to_high), high_by_odd)};
    MASK_PART(decisions[low], part) = cl_equal(best.low, low_by_odd);
    MASK_PART(decisions[high], part) = cl_equal(best.high, high_by_odd);
    return best;
}

// Stores bound the speed of one step, so the metrics between two stay in registers.
INLINE void two_steps(butterflies shape, const cl_row *restrict prices,
                      const cl_row *restrict later_prices, const cl_row *restrict metrics,
                      cl_row *restrict updated, uint64_t *restrict decisions)
{
    const size_t quarter = shape.half / 2;
    uint64_t *later = decisions + 2 * shape.half;
    for (size_t i = 0; i < quarter; i++, metrics += 4) {
        EACH_PART(part)
        {
            const metric_pair even = butterfly(shape, 2 * i, part, PART(metrics[0], part),
                                               PART(metrics[1], part), prices, decisions);
            const metric_pair odd = butterfly(shape, 2 * i + 1, part, PART(metrics[2], part),
                                              PART(metrics[3], part), prices, decisions);
            const metric_pair first =
                butterfly(shape, i, part, even.low, odd.low, later_prices, later);
            const metric_pair second =
                butterfly(shape, i + quarter, part, even.high, odd.high, later_prices, later);
            PART(updated[i], part) = first.low;
            PART(updated[i + quarter], part) = second.low;
            PART(updated[i + 2 * quarter], part) = first.high;
            PART(updated[i + 3 * quarter], part) = second.high;
        }
    }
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

static void advance(const cl_lane_work *work, const cl_row *soft, size_t steps, uint64_t *decisions)
{
    // A copy, because the compiler must assume that a store of bytes changes the original.
    const cl_graph graph = *work->graph;
    const size_t states = graph.trellis->states;
    const unsigned width = graph.trellis->output_bits;
    cl_row *prices = work->prices;
    cl_row *metrics = work->metrics;
    cl_row *updated = work->spare;
    cl_row *later_prices = prices + graph.label_count;
    for (size_t taken = 0; steps; steps -= taken) {
        taken = graph.butterflies && steps > 1 ? 2 : 1;
        price_step(&graph, width, soft, prices);
        if (taken == 2)
            price_step(&graph, width, soft + width, later_prices);
        if (taken == 1)
            step_any_graph(&graph, prices, metrics, updated, decisions);
        else if (graph.mirrored)
            two_steps((butterflies){graph.branches, states / 2, true}, prices, later_prices,
                      metrics, updated, decisions);
        else
            two_steps((butterflies){graph.branches, states / 2, false}, prices, later_prices,
                      metrics, updated, decisions);
        soft += taken * width;
        decisions += taken * graph.planes;
        cl_row *stale = metrics;
        metrics = updated;
        updated = stale;
    }
    if (metrics != work->metrics)
        memcpy(work->metrics, metrics, states * sizeof *metrics);
}

INLINE cl_row least_of(const cl_row *metrics, size_t states)
{
    cl_row least;
    EACH_PART(part)
    {
        // Two chains, so that neither waits for the other.
        cl_bytes first = PART(metrics[0], part);
        cl_bytes second = PART(metrics[states - 1], part);
        for (size_t state = 0; state + 1 < states; state += 2) {
            first = cl_least(first, PART(metrics[state], part));
            second = cl_least(second, PART(metrics[state + 1], part));
        }
        PART(least, part) = cl_least(first, second);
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

// Tracing is bit-sliced: at[s] has the bits of the lanes whose path is in state s.
INLINE uint64_t trace_butterflies(const cl_graph *graph, size_t half,
                                  const uint64_t *restrict decisions, const uint64_t *restrict at,
                                  uint64_t *restrict before)
{
    uint64_t ones = 0;
    for (size_t low = 0; low < half; low++) {
        const size_t high = low + half;
        const uint64_t from_odd = (at[low] & decisions[low]) | (at[high] & decisions[high]);
        before[2 * low] = (at[low] | at[high]) ^ from_odd;
        before[2 * low + 1] = from_odd;
        ones |= at[high];
    }
    if (graph->feedforward)
        return ones;
    ones = 0;
    for (size_t state = 0; state < 2 * half; state++) {
        const uint64_t by_even = -(uint64_t)graph->branches[2 * state].input;
        const uint64_t by_odd = -(uint64_t)graph->branches[2 * state + 1].input;
        ones |= at[state] & ((decisions[state] & by_odd) | (~decisions[state] & by_even));
    }
    return ones;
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
    uint64_t *now = at;
    uint64_t *before = work->spare_states;
    for (size_t step = steps; step-- > 0;) {
        const uint64_t *planes = decisions + step * graph.planes;
        if (graph.butterflies)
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
