// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc/peeling.h"

typedef struct {
    uint32_t row, below;
} stacked;

typedef struct {
    const cl_lists *rows, *columns;
    bool *known;        // by column
    uint32_t *unknowns; // by row
    // A stack of rows for each number of unknowns. A row stays on those that it has left.
    uint32_t tops[CL_MAX_ROW_WEIGHT + 1];
    stacked *entries; // from 1
    uint32_t used;
} peeler;

static void push(peeler *state, uint32_t row)
{
    uint32_t *top = &state->tops[state->unknowns[row]];
    state->entries[++state->used] = (stacked){row, *top};
    *top = state->used;
}

static bool pop_easiest(peeler *state, uint32_t *row)
{
    for (uint32_t count = 1; count <= CL_MAX_ROW_WEIGHT; count++) {
        while (state->tops[count]) {
            const stacked top = state->entries[state->tops[count]];
            state->tops[count] = top.below;
            *row = top.row;
            if (state->unknowns[top.row] == count)
                return true;
        }
    }
    return false;
}

static void learn(peeler *state, uint32_t column)
{
    state->known[column] = true;
    CL_EACH_IN_LIST (row, state->columns, column) {
        state->unknowns[*row]--;
        push(state, *row);
    }
}

// Setting it aside helps the most other rows.
static uint32_t heaviest_unknown(const peeler *state, uint32_t row)
{
    uint32_t heaviest = 0;
    uint32_t most = 0;
    CL_EACH_IN_LIST (column, state->rows, row) {
        if (!state->known[*column] && cl_list_length(state->columns, *column) > most) {
            heaviest = *column;
            most = cl_list_length(state->columns, *column);
        }
    }
    return heaviest;
}

static void peel(peeler *state, cl_peeling *peeling, const bool *unknown, bool *is_solved)
{
    for (uint32_t column = 0; unknown && column < state->columns->count; column++)
        state->known[column] = !unknown[column];
    for (uint32_t row = state->rows->count; row-- > 0;) {
        CL_EACH_IN_LIST (column, state->rows, row)
            state->unknowns[row] += !state->known[*column];
        push(state, row);
    }
    for (uint32_t row = 0; pop_easiest(state, &row);) {
        const uint32_t column = heaviest_unknown(state, row);
        if (state->unknowns[row] == 1) {
            peeling->rows[peeling->solved] = row;
            peeling->pivots[peeling->solved++] = column;
            peeling->is_pivot[column] = is_solved[row] = true;
        }
        learn(state, column);
    }
    for (uint32_t row = 0, next = peeling->solved; row < state->rows->count; row++) {
        if (!is_solved[row])
            peeling->rows[next++] = row;
    }
}

bool cl_peel(cl_peeling *peeling, const cl_lists *rows, const cl_lists *columns,
             const bool *unknown, cl_pool *pool, codelink_error *error)
{
    *peeling =
        (cl_peeling){0, CL_TAKE(pool, uint32_t, rows->count), CL_TAKE(pool, uint32_t, rows->count),
                     CL_TAKE(pool, bool, columns->count)};
    cl_pool scratch = {0};
    peeler state = {
        .rows = rows,
        .columns = columns,
        .known = CL_TAKE(&scratch, bool, columns->count),
        .unknowns = CL_TAKE(&scratch, uint32_t, rows->count),
        .entries = CL_TAKE(&scratch, stacked, (size_t)rows->start[rows->count] + rows->count + 1),
    };
    bool *is_solved = CL_TAKE(&scratch, bool, rows->count);
    const bool ready = cl_pool_check(pool, error) && cl_pool_check(&scratch, error);
    if (ready)
        peel(&state, peeling, unknown, is_solved);
    cl_pool_free(&scratch);
    return ready;
}
