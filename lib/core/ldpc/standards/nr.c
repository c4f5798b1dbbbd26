// SPDX-License-Identifier: GPL-3.0-or-later
// The mother codes of 5G NR, before rate matching.
#include "base/error.h"
#include "base/numbers.h"
#include "ldpc/sources.h"
#include "ldpc/standards/nr_tables.h"

#include <stdio.h>
#include <string.h>

enum { LARGEST_SIZE = 384, UNSENT_BLOCKS = 2 };

// Each set of lifting sizes is one of these, doubled again and again.
static const uint32_t SMALLEST_SIZES[] = {2, 3, 5, 7, 9, 11, 13, 15};

static const struct {
    uint32_t layers, blocks;
    const cl_nr_entry *entries;
    size_t count;
} GRAPHS[] = {{46, 68, GRAPH_1, CL_COUNT(GRAPH_1)}, {42, 52, GRAPH_2, CL_COUNT(GRAPH_2)}};

static cl_matrix *build(size_t graph, size_t set, uint32_t size, codelink_error *error)
{
    cl_matrix *matrix =
        cl_matrix_create((uint64_t)size * GRAPHS[graph].layers,
                         (uint64_t)size * GRAPHS[graph].blocks, size * GRAPHS[graph].count, error);
    if (!matrix)
        return NULL;
    for (size_t i = 0; i < GRAPHS[graph].count; i++) {
        const cl_nr_entry *entry = &GRAPHS[graph].entries[i];
        cl_matrix_add_circulant(matrix, size, entry->layer, entry->block, entry->shifts[set]);
    }
    memset(matrix->unsent, true, (size_t)UNSENT_BLOCKS * size);
    return cl_matrix_finish(matrix, error);
}

cl_matrix *cl_matrix_nr(const char *variant, codelink_error *error)
{
    for (size_t graph = 0; graph < CL_COUNT(GRAPHS); graph++) {
        for (size_t set = 0; set < CL_COUNT(SMALLEST_SIZES); set++) {
            for (uint32_t size = SMALLEST_SIZES[set]; size <= LARGEST_SIZE; size *= 2) {
                char name[40];
                snprintf(name, sizeof name, "bg%zu-%u", graph + 1, size);
                if (strcmp(variant, name) == 0)
                    return build(graph, set, size, error);
            }
        }
    }
    cl_report(error, CODELINK_ERROR_INVALID,
              "5G NR's codes are named as in ldpc:nr-bg1-384: the base graph is bg1 or bg2, and "
              "the lifting size is 2, 3, 5, 7, 9, 11, 13 or 15 times a power of two, up to 384");
    return NULL;
}
