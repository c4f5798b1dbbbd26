// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/survey.h"

#include <string.h>

#define UNSEEN UINT32_MAX

typedef struct {
    const cl_detours *graph;
    uint32_t *marks, *lowest, *groups, *cursors, *stack, *calls; // each by node
} workspace;

static int least_distance(const workspace *work)
{
    const cl_detours *graph = work->graph;
    uint32_t *distances = memset(work->marks, 0xff, graph->nodes * sizeof *distances);
    uint32_t *queued = memset(work->lowest, 0, graph->nodes * sizeof *queued);
    uint32_t *ring = work->stack;
    distances[CL_START] = 0;
    ring[0] = CL_START;
    for (size_t head = 0, tail = 1; head < tail; head++) {
        const uint32_t node = ring[head % graph->nodes];
        queued[node] = false;
        CL_EACH_EDGE (edge, graph, node) {
            const uint32_t distance = distances[node] + edge->distance;
            if (distance >= distances[edge->to] || distance >= distances[CL_END])
                continue;
            distances[edge->to] = distance;
            if (!queued[edge->to])
                ring[tail++ % graph->nodes] = edge->to;
            queued[edge->to] = true;
        }
    }
    return distances[CL_END] == UNSEEN ? -1 : (int)distances[CL_END];
}

typedef struct {
    uint32_t visited, stacked, depth, unplaced;
    uint32_t *order;
} search;

static void enter(const workspace *work, search *at, uint32_t node)
{
    work->marks[node] = work->lowest[node] = at->visited++;
    work->cursors[node] = work->graph->first[node];
    work->groups[node] = UNSEEN;
    work->stack[at->stacked++] = work->calls[at->depth++] = node;
}

static void leave(const workspace *work, search *at, uint32_t node)
{
    if (--at->depth) {
        uint32_t *callers = &work->lowest[work->calls[at->depth - 1]];
        *callers = (uint32_t)cl_min(*callers, work->lowest[node]);
    }
    while (work->lowest[node] == work->marks[node] && work->groups[node] == UNSEEN) {
        const uint32_t member = work->stack[--at->stacked];
        work->groups[member] = node;
        at->order[--at->unplaced] = member;
    }
}

// Tarjan's strongly connected components, over the silent edges.
static void group_nodes(const workspace *work, search at)
{
    const cl_detours *graph = work->graph;
    memset(work->marks, 0xff, graph->nodes * sizeof *work->marks);
    for (uint32_t root = 0; root < graph->nodes; root++) {
        if (work->marks[root] == UNSEEN)
            enter(work, &at, root);
        while (at.depth) {
            const uint32_t node = work->calls[at.depth - 1];
            if (work->cursors[node] == graph->first[node + 1]) {
                leave(work, &at, node);
                continue;
            }
            const cl_edge edge = graph->edges[work->cursors[node]++];
            if (!edge.distance && work->marks[edge.to] == UNSEEN)
                enter(work, &at, edge.to);
            else if (!edge.distance && work->groups[edge.to] == UNSEEN)
                work->lowest[node] = (uint32_t)cl_min(work->lowest[node], work->marks[edge.to]);
        }
    }
}

// The shortest silent way from `first` to `last`, which has an edge back.
static bool trace_loop(const workspace *work, uint32_t first, uint32_t last, cl_survey *survey,
                       cl_pool *pool, codelink_error *error)
{
    const cl_detours *graph = work->graph;
    uint32_t *before = memset(work->marks, 0xff, graph->nodes * sizeof *before);
    work->stack[0] = before[first] = first;
    for (size_t head = 0, tail = 1; before[last] == UNSEEN; head++) {
        CL_EACH_EDGE (edge, graph, work->stack[head]) {
            if (!edge->distance && before[edge->to] == UNSEEN) {
                before[edge->to] = work->stack[head];
                work->stack[tail++] = edge->to;
            }
        }
    }
    survey->loop_steps = 1;
    for (uint32_t node = last; node != first; node = before[node])
        survey->loop_steps++;
    survey->loop = CL_TAKE(pool, codelink_detour_node, survey->loop_steps);
    for (size_t i = survey->loop_steps; survey->loop && i-- > 0; last = before[last])
        survey->loop[i] = graph->places[last];
    return cl_pool_check(pool, error);
}

static bool find_loops(const workspace *work, cl_survey *survey, cl_pool *pool,
                       codelink_error *error)
{
    group_nodes(work, (search){.unplaced = work->graph->nodes, .order = survey->order});
    for (uint32_t node = 0; node < work->graph->nodes; node++) {
        CL_EACH_EDGE (edge, work->graph, node) {
            if (edge->distance || work->groups[edge->to] != work->groups[node])
                continue;
            survey->has_silent_loop = true;
            if (edge->input_weight)
                return trace_loop(work, edge->to, node, survey, pool, error);
        }
    }
    return true;
}

bool cl_survey_detours(const cl_detours *graph, cl_survey *survey, cl_pool *pool,
                       codelink_error *error)
{
    cl_pool scratch = {0};
    workspace work = {.graph = graph};
    uint32_t **arrays[] = {&work.marks,   &work.lowest, &work.groups,
                           &work.cursors, &work.stack,  &work.calls};
    for (size_t i = 0; i < CL_COUNT(arrays); i++)
        *arrays[i] = CL_TAKE(&scratch, uint32_t, graph->nodes);
    *survey = (cl_survey){.order = CL_TAKE(pool, uint32_t, graph->nodes)};
    const bool done = cl_pool_check(&scratch, error) && cl_pool_check(pool, error) &&
                      find_loops(&work, survey, pool, error);
    if (done)
        survey->distance = least_distance(&work);
    cl_pool_free(&scratch);
    return done;
}
