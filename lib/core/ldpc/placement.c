// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc/placement.h"

bool cl_placement_create(cl_placement *placement, size_t columns, cl_pool *pool,
                         codelink_error *error)
{
    *placement = (cl_placement){.message.runs = CL_TAKE(pool, cl_run, columns),
                                .sent.runs = CL_TAKE(pool, cl_run, columns),
                                .fixed.runs = CL_TAKE(pool, cl_run, columns),
                                .unsent.runs = CL_TAKE(pool, cl_run, columns),
                                .places = CL_TAKE(pool, int32_t, columns)};
    return cl_pool_check(pool, error);
}

static void include(cl_runs *list, uint32_t column)
{
    cl_run *next = list->runs + list->count;
    if (list->count && next[-1].column + next[-1].length == column)
        next[-1].length++;
    else
        list->runs[list->count++] = (cl_run){column, 1};
}

void cl_placement_set(cl_placement *placement, const cl_matrix *matrix, const uint32_t *message,
                      size_t whole_k, size_t k)
{
    placement->message.count = placement->sent.count = 0;
    placement->fixed.count = placement->unsent.count = 0;
    placement->size = (cl_frame_size){.k = k};
    placement->message_end = 0;
    for (size_t column = 0; column < matrix->columns.count; column++)
        placement->places[column] = matrix->unsent[column] ? -1 : 0;
    for (size_t i = 0; i < whole_k; i++) {
        include(i < k ? &placement->message : &placement->fixed, message[i]);
        if (i >= k)
            placement->places[message[i]] = -1;
        else if (message[i] >= placement->message_end)
            placement->message_end = message[i] + 1;
    }
    for (uint32_t column = 0; column < matrix->columns.count; column++) {
        if (matrix->unsent[column]) {
            include(&placement->unsent, column);
        } else if (placement->places[column] == 0) {
            include(&placement->sent, column);
            placement->places[column] = (int32_t)placement->size.n++;
        }
    }
}
