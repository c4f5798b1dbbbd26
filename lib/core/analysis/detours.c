// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/detours.h"

#include "base/error.h"

enum { MAX_EDGES = 1 << 23 };

typedef struct {
    cl_pool scratch;
    const cl_trellis *trellis;
    cl_detours *graph;
    uint32_t *node_at; // by phase and states; 0 until it is reached
    size_t other_states;
    uint32_t edge_count;
} builder;

// `other_states` is 1 where the phase tells the other path's state.
static bool start(builder *build, size_t cycle_steps, size_t other_states, size_t other_inputs,
                  codelink_error *error)
{
    const cl_trellis *trellis = build->trellis;
    const double places = (double)cycle_steps * trellis->states * (double)other_states;
    const double edges = places * (double)(other_inputs << trellis->input_bits);
    if (edges > MAX_EDGES)
        return CL_INVALID(error, "the graph of detours would have %.0f edges; the limit is %d",
                          edges, MAX_EDGES);
    cl_detours *graph = build->graph = cl_object_create(sizeof *graph, error);
    if (!graph)
        return false;
    graph->nodes = 2;
    graph->cycle_steps = cycle_steps;
    graph->first = CL_TAKE(&graph->pool, uint32_t, (size_t)places + 3);
    graph->places = CL_TAKE(&graph->pool, codelink_detour_node, (size_t)places + 2);
    graph->edges = CL_TAKE(&graph->pool, cl_edge, (size_t)edges);
    build->other_states = other_states;
    build->node_at = CL_TAKE(&build->scratch, uint32_t, (size_t)places);
    return cl_pool_check(&graph->pool, error) && cl_pool_check(&build->scratch, error);
}

static cl_detours *finish(builder *build, bool built)
{
    cl_pool_free(&build->scratch);
    if (built)
        return build->graph;
    cl_object_destroy(build->graph);
    return NULL;
}

static uint32_t node_for(builder *build, codelink_detour_node place)
{
    if (place.state == place.other_state)
        return CL_END;
    const size_t row = (size_t)place.phase * build->trellis->states + place.state;
    uint32_t *node =
        &build->node_at[row * build->other_states + place.other_state % build->other_states];
    if (!*node) {
        *node = build->graph->nodes++;
        build->graph->places[*node] = place;
    }
    return *node;
}

// Every input of the first path, beside this one of the other.
static void add_edges(builder *build, codelink_detour_node from, uint32_t other_input)
{
    const cl_trellis *trellis = build->trellis;
    const uint32_t other = from.other_state << trellis->input_bits | other_input;
    const unsigned sent = trellis->puncturing.sent[from.phase % trellis->puncturing.period];
    const uint32_t phase = from.phase + 1 < build->graph->cycle_steps ? from.phase + 1 : 0;
    for (uint32_t input = 0; input < 1U << trellis->input_bits; input++) {
        const uint32_t branch = from.state << trellis->input_bits | input;
        if (branch == other)
            continue;
        const codelink_detour_node to = {trellis->next[branch], trellis->next[other], phase};
        build->graph->edges[build->edge_count++] = (cl_edge){
            node_for(build, to),
            (uint8_t)cl_bit_count((trellis->output[branch] ^ trellis->output[other]) & sent),
            (uint8_t)cl_bit_count(input ^ other_input)};
    }
}

static void close_start(const builder *build)
{
    build->graph->first[CL_START + 1] = build->graph->first[CL_END + 1] = build->edge_count;
}

typedef struct {
    const uint8_t *inputs;
    size_t steps;
} reference_path;

static uint32_t follow(const cl_trellis *trellis, reference_path path, uint32_t state, size_t step)
{
    return trellis->next[state << trellis->input_bits | path.inputs[step % path.steps]];
}

// Returns the length of the cycle, and sets the state at its start.
static size_t settle(const cl_trellis *trellis, reference_path path, size_t *seen, uint32_t *state)
{
    size_t round = path.steps;
    while (round % trellis->puncturing.period)
        round += path.steps;
    size_t rounds = 1;
    for (*state = 0; !seen[*state]; rounds++) {
        seen[*state] = rounds;
        for (size_t step = 0; step < round; step++)
            *state = follow(trellis, path, *state, step);
    }
    return (rounds - seen[*state]) * round;
}

cl_detours *cl_detours_from_reference(const cl_trellis *trellis, const uint8_t *reference,
                                      size_t reference_steps, codelink_error *error)
{
    builder build = {.trellis = trellis};
    const reference_path path = {reference, reference_steps};
    size_t *seen = CL_TAKE(&build.scratch, size_t, trellis->states);
    uint32_t state = 0;
    if (!cl_pool_check(&build.scratch, error) ||
        !start(&build, settle(trellis, path, seen, &state), 1, 1, error))
        return finish(&build, false);
    cl_detours *graph = build.graph;
    for (uint32_t phase = 0; phase < graph->cycle_steps; phase++) {
        add_edges(&build, (codelink_detour_node){state, state, phase},
                  reference[phase % reference_steps]);
        state = follow(trellis, path, state, phase);
    }
    close_start(&build);
    for (uint32_t node = CL_END + 1; node < graph->nodes; node++) {
        add_edges(&build, graph->places[node],
                  reference[graph->places[node].phase % reference_steps]);
        graph->first[node + 1] = build.edge_count;
    }
    return finish(&build, true);
}

static void add_all_edges(builder *build, codelink_detour_node from)
{
    for (uint32_t input = 0; input < 1U << build->trellis->input_bits; input++)
        add_edges(build, from, input);
}

cl_detours *cl_detours_of_pairs(const cl_trellis *trellis, codelink_error *error)
{
    builder build = {.trellis = trellis};
    bool *reachable = CL_TAKE(&build.scratch, bool, trellis->states);
    uint32_t *queue = CL_TAKE(&build.scratch, uint32_t, trellis->states);
    if (!start(&build, trellis->puncturing.period, trellis->states,
               (size_t)1 << trellis->input_bits, error))
        return finish(&build, false);
    cl_detours *graph = build.graph;
    cl_trellis_reachable(trellis, reachable, queue);
    for (uint32_t state = 0; state < trellis->states; state++) {
        for (uint32_t phase = 0; reachable[state] && phase < graph->cycle_steps; phase++)
            add_all_edges(&build, (codelink_detour_node){state, state, phase});
    }
    close_start(&build);
    for (uint32_t node = CL_END + 1; node < graph->nodes; node++) {
        add_all_edges(&build, graph->places[node]);
        graph->first[node + 1] = build.edge_count;
    }
    return finish(&build, true);
}
