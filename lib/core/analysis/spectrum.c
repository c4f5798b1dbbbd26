// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/spectrum.h"

#include "base/error.h"

enum { FOLLOWED = 8 * CL_GROWTH_WINDOW, MAX_TALLIES = 1 << 24 };
#define MAX_WORK 4e9
#define TOO_LARGE 0x1p600

typedef struct {
    double paths, input_weight;
} tally;

// Carries every partial detour of this distance one edge further. Returns the largest count.
static double advance(const cl_detours *graph, const uint32_t *order, tally *const *rows,
                      cl_count *ended)
{
    double largest = 0;
    for (const uint32_t *node = order; node < order + graph->nodes; node++) {
        const tally here = rows[0][*node];
        rows[0][*node] = (tally){0, 0};
        largest = here.paths > largest ? here.paths : largest;
        if (*node == CL_END)
            *ended = (cl_count){here.paths, here.input_weight, ended->log_scale};
        CL_EACH_EDGE (edge, graph, *node) {
            tally *there = &rows[edge->distance][edge->to];
            there->paths += here.paths;
            there->input_weight += here.input_weight + edge->input_weight * here.paths;
        }
    }
    return largest;
}

static void count(const cl_detours *graph, const uint32_t *order, tally *ring, size_t depth,
                  cl_spectrum *spectrum)
{
    double log_scale = 0;
    ring[CL_START].paths = 1;
    for (size_t distance = 0; distance < spectrum->length; distance++) {
        tally *rows[CL_MAX_OUTPUT_BITS + 1];
        for (size_t i = 0; i < CL_COUNT(rows); i++)
            rows[i] = ring + (distance + i) % depth * graph->nodes;
        spectrum->at[distance].log_scale = log_scale;
        if (advance(graph, order, rows, &spectrum->at[distance]) < TOO_LARGE)
            continue;
        for (tally *each = ring; each < ring + depth * graph->nodes; each++)
            *each = (tally){each->paths / TOO_LARGE, each->input_weight / TOO_LARGE};
        log_scale += log(TOO_LARGE);
    }
}

bool cl_count_detours(const cl_detours *graph, const cl_survey *survey, cl_spectrum *spectrum,
                      cl_pool *pool, codelink_error *error)
{
    const size_t edges = graph->first[graph->nodes];
    const size_t length = (size_t)survey->distance + FOLLOWED;
    size_t depth = 1;
    for (size_t i = 0; i < edges; i++)
        depth = cl_max(depth, graph->edges[i].distance + 1U);
    if ((double)edges * (double)length > MAX_WORK || depth * graph->nodes > MAX_TALLIES)
        return CL_INVALID(error,
                          "%zu edges between %u nodes are too many to follow to distance %zu",
                          edges, graph->nodes, length);
    cl_pool scratch = {0};
    tally *ring = CL_TAKE(&scratch, tally, depth * graph->nodes);
    cl_count *counts = CL_TAKE(pool, cl_count, length);
    const bool fits = cl_pool_check(&scratch, error) && cl_pool_check(pool, error);
    if (fits) {
        *spectrum = (cl_spectrum){.at = counts, .length = length, .endless = true};
        count(graph, survey->order, ring, depth, spectrum);
    }
    cl_pool_free(&scratch);
    return fits;
}
