// SPDX-License-Identifier: GPL-3.0-or-later
#include "trellis/graph.h"

#include "base/error.h"
#include "base/lane_kernels.h"
#include "base/numbers.h"

enum { MAX_IN_DEGREE = 1 << 16 }; // the reference decoder keeps a decision in 16 bits

static void number_labels(cl_graph *graph, uint32_t *number_plus_one)
{
    const cl_trellis *trellis = graph->trellis;
    for (uint16_t symbol = 0; trellis->output_bits == 2 && symbol < 4; symbol++) {
        graph->labels[symbol] = symbol;
        number_plus_one[symbol] = ++graph->label_count;
    }
    for (uint32_t branch = 0; branch < trellis->states << trellis->input_bits; branch++) {
        const uint16_t symbol = trellis->output[branch];
        if (!number_plus_one[symbol]) {
            graph->labels[graph->label_count++] = symbol;
            number_plus_one[symbol] = graph->label_count;
        }
        graph->label_of[branch] = (uint16_t)(number_plus_one[symbol] - 1);
    }
}

static bool sort_branches(cl_graph *graph, const bool *reachable, uint32_t *cursor,
                          codelink_error *error)
{
    const cl_trellis *trellis = graph->trellis;
    const unsigned input_bits = trellis->input_bits;
    const uint32_t branches = trellis->states << input_bits;
    for (uint32_t branch = 0; branch < branches; branch++)
        graph->first[trellis->next[branch] + 1] += reachable[branch >> input_bits];
    for (uint32_t state = 0; state < trellis->states; state++) {
        const uint32_t degree = graph->first[state + 1];
        if (degree > MAX_IN_DEGREE)
            return CL_INVALID(error, "%u branches enter state %u; the limit is %d", degree, state,
                              MAX_IN_DEGREE);
        cursor[state] = graph->first[state];
        graph->first[state + 1] += graph->first[state];
        graph->planes += degree ? cl_bit_length(degree - 1) : 0;
        graph->first_plane[state + 1] = graph->planes;
    }
    for (uint32_t branch = 0; branch < branches; branch++) {
        if (reachable[branch >> input_bits])
            graph->branches[cursor[trellis->next[branch]]++] =
                (cl_branch){branch >> input_bits, graph->label_of[branch],
                            (uint8_t)(branch & ((1U << input_bits) - 1))};
    }
    return true;
}

static bool has_taps(const cl_graph *graph, uint32_t taps)
{
    uint32_t offset_plus_one[4] = {0};
    bool fits = graph->trellis->output_bits == 2;
    for (size_t i = 0; i < graph->trellis->states; i++) {
        const cl_butterfly_prices *at = &graph->price_offsets[i / 2];
        const uint32_t offset = 1 + (i % 2 ? at->odd_to_low : at->even_to_low);
        uint32_t *seen = &offset_plus_one[cl_usual_label(taps, i / 2) ^ (i % 2 ? 3 : 0)];
        fits &= !*seen || *seen == offset;
        *seen = offset;
    }
    return fits;
}

static void classify(cl_graph *graph)
{
    const size_t states = graph->trellis->states;
    if (graph->trellis->input_bits != 1 || states < 4 || cl_bit_count(states) != 1)
        return;
    bool mirrored = true;
    bool feedforward = true;
    for (size_t state = 0; state < states; state++) {
        const cl_branch *into = &graph->branches[2 * state];
        const cl_branch *into_twin = &graph->branches[2 * (state ^ states / 2)];
        if (graph->first[state + 1] != 2 * state + 2 || into[0].from != 2 * state % states ||
            into[1].from != into[0].from + 1)
            return;
        mirrored = mirrored && into[0].label == into_twin[1].label;
        feedforward =
            feedforward && into[0].input == (state >= states / 2) && into[1].input == into[0].input;
    }
    for (size_t low = 0; low < states / 2; low++) {
        const cl_branch *into = &graph->branches[2 * low];
        graph->price_offsets[low] =
            (cl_butterfly_prices){into[0].label * CL_LANES, into[1].label * CL_LANES,
                                  into[states].label * CL_LANES, into[states + 1].label * CL_LANES};
    }
    graph->butterflies = true;
    graph->mirrored = mirrored;
    graph->feedforward = feedforward;
    const uint32_t taps = states == 64 ? CL_K7_TAPS : states == 256 ? CL_K9_TAPS : 0;
    graph->usual_taps = mirrored && has_taps(graph, taps) ? taps : 0;
}

bool cl_graph_build(cl_graph *graph, const cl_trellis *trellis, cl_pool *pool,
                    codelink_error *error)
{
    const size_t states = trellis->states;
    const size_t branches = states << trellis->input_bits;
    const size_t symbols = (size_t)1 << trellis->output_bits;
    *graph = (cl_graph){.trellis = trellis};
    graph->branches = CL_TAKE(pool, cl_branch, branches);
    graph->first = CL_TAKE(pool, uint32_t, states + 1);
    graph->first_plane = CL_TAKE(pool, uint32_t, states + 1);
    graph->labels = CL_TAKE(pool, uint16_t, symbols);
    graph->label_of = CL_TAKE(pool, uint16_t, branches);
    graph->price_offsets = CL_TAKE(pool, cl_butterfly_prices, states / 2);
    bool *reachable = CL_TAKE(pool, bool, states);
    uint32_t *by_state = CL_TAKE(pool, uint32_t, states);
    uint32_t *by_symbol = CL_TAKE(pool, uint32_t, symbols);
    if (!cl_pool_check(pool, error))
        return false;

    cl_trellis_reachable(trellis, reachable, by_state);
    number_labels(graph, by_symbol);
    if (!sort_branches(graph, reachable, by_state, error))
        return false;
    classify(graph);
    return true;
}
