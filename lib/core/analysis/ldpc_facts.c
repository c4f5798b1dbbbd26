// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/analysis.h"

// The Tanner graph, with the columns numbered first, from which nodes are taken away.
typedef struct {
    const cl_matrix *matrix;
    uint32_t columns;
    uint32_t *degrees; // 0 once a node is gone
    uint32_t *searched_from, *depths, *parents, *queue;
} tanner;

typedef struct {
    const uint32_t *first, *end;
    uint32_t offset;
} neighbours;

static neighbours around(const tanner *graph, uint32_t node)
{
    const bool is_column = node < graph->columns;
    const cl_lists *lists = is_column ? &graph->matrix->columns : &graph->matrix->rows;
    const uint32_t *start = lists->start + (is_column ? node : node - graph->columns);
    return (neighbours){lists->items + start[0], lists->items + start[1],
                        is_column ? graph->columns : 0};
}

// Also takes away every node that this leaves on no cycle, so that long chains are searched once.
static void take_away(const tanner *graph, uint32_t node)
{
    graph->degrees[node] = 0;
    graph->queue[0] = node;
    for (size_t head = 0, tail = 1; head < tail; head++) {
        const neighbours list = around(graph, graph->queue[head]);
        for (const uint32_t *item = list.first; item < list.end; item++) {
            uint32_t *degree = &graph->degrees[*item + list.offset];
            if (*degree && --*degree < 2) {
                *degree = 0;
                graph->queue[tail++] = *item + list.offset;
            }
        }
    }
}

static uint32_t shorter_cycle(const tanner *graph, uint32_t root, uint32_t shortest)
{
    graph->queue[0] = graph->parents[root] = root;
    graph->searched_from[root] = root + 1;
    graph->depths[root] = 0;
    for (size_t head = 0, tail = 1; head < tail; head++) {
        const uint32_t node = graph->queue[head];
        const uint32_t depth = graph->depths[node] + 1;
        if (2 * depth >= shortest)
            break;
        const neighbours list = around(graph, node);
        for (const uint32_t *item = list.first; item < list.end; item++) {
            const uint32_t next = *item + list.offset;
            if (!graph->degrees[next] || next == graph->parents[node])
                continue;
            if (graph->searched_from[next] == root + 1)
                return 2 * depth;
            graph->searched_from[next] = root + 1;
            graph->depths[next] = depth;
            graph->parents[next] = node;
            graph->queue[tail++] = next;
        }
    }
    return shortest;
}

static unsigned search_girth(const tanner *graph, uint32_t nodes)
{
    for (uint32_t node = 0; node < nodes; node++)
        graph->degrees[node] = (uint32_t)(around(graph, node).end - around(graph, node).first);
    for (uint32_t node = 0; node < nodes; node++) {
        if (graph->degrees[node] == 1)
            take_away(graph, node);
    }
    uint32_t shortest = UINT32_MAX;
    for (uint32_t column = 0; column < graph->columns; column++) {
        if (graph->degrees[column]) {
            shortest = shorter_cycle(graph, column, shortest);
            take_away(graph, column);
        }
    }
    return shortest == UINT32_MAX ? 0 : shortest;
}

static void find_girth(codelink_analysis *analysis, const cl_matrix *matrix)
{
    const uint32_t nodes = matrix->columns.count + matrix->rows.count;
    cl_pool scratch = {0};
    tanner graph = {.matrix = matrix, .columns = matrix->columns.count};
    uint32_t **arrays[] = {&graph.degrees, &graph.searched_from, &graph.depths, &graph.parents,
                           &graph.queue};
    for (size_t i = 0; i < CL_COUNT(arrays); i++)
        *arrays[i] = CL_TAKE(&scratch, uint32_t, nodes);
    if (cl_pool_check(&scratch, NULL))
        analysis->ldpc.girth = search_girth(&graph, nodes);
    else
        analysis->out_of_memory = true;
    cl_pool_free(&scratch);
}

static const uint32_t *count_degrees(const cl_lists *lists, size_t *most, cl_pool *pool)
{
    for (size_t i = 0; i < lists->count; i++)
        *most = cl_max(*most, cl_list_length(lists, i));
    uint32_t *counts = CL_TAKE(pool, uint32_t, *most + 1);
    for (size_t i = 0; counts && i < lists->count; i++)
        counts[cl_list_length(lists, i)]++;
    return counts;
}

void cl_analyse_ldpc(codelink_analysis *analysis, const cl_structure *code, size_t k)
{
    const cl_matrix *matrix = code->matrix;
    codelink_ldpc_facts *facts = &analysis->ldpc;
    analysis->facts.ldpc = facts;
    *facts = (codelink_ldpc_facts){.rows = matrix->rows.count,
                                   .columns = matrix->columns.count,
                                   .ones = cl_matrix_ones(matrix),
                                   .rank = matrix->columns.count - k,
                                   .circulant_size = code->circulant_size,
                                   .row_starts = matrix->rows.start,
                                   .row_columns = matrix->rows.items};
    for (size_t column = 0; column < facts->columns; column++)
        facts->unsent += matrix->unsent[column];
    facts->row_degrees = count_degrees(&matrix->rows, &facts->most_row_degree, &analysis->pool);
    facts->column_degrees =
        count_degrees(&matrix->columns, &facts->most_column_degree, &analysis->pool);
    find_girth(analysis, matrix);
}
