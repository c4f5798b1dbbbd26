// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc/solver.h"

#include "base/bit_vectors.h"
#include "base/error.h"

enum {
    // Past this gap, giving up the parity bits' place at the end is worth a smaller one.
    COMFORTABLE_GAP = 3072,
    MAX_GAP = 8192,
};
#define MAX_SEARCH_WORDS UINT64_C(4000000000) // a few seconds

// For each column, the left-over checks that it flips once substitution has followed it through.
static void find_effects(const cl_solver *solver, uint64_t *effects)
{
    const cl_peeling *peeling = &solver->peeling;
    const cl_lists *rows = &solver->matrix->rows;
    const size_t pitch = solver->pitch;
    for (size_t i = 0; i < solver->left_over; i++) {
        CL_EACH_IN_LIST (column, rows, peeling->rows[peeling->solved + i])
            cl_flip_bit(effects + *column * pitch, i);
    }
    for (size_t i = peeling->solved; i-- > 0;) {
        CL_EACH_IN_LIST (column, rows, peeling->rows[i]) {
            if (*column != peeling->pivots[i])
                cl_add_bits(effects + *column * pitch, effects + peeling->pivots[i] * pitch, pitch);
        }
    }
}

// One step of Gauss-Jordan elimination, if the column is independent of those taken so far.
static void try_column(cl_solver *solver, uint32_t column, const uint64_t *effect,
                       uint64_t *searched)
{
    const size_t pitch = solver->pitch;
    size_t found = solver->gap;
    for (;
         found < solver->left_over && !cl_dot_bits(solver->inverse + found * pitch, effect, pitch);
         found++)
        *searched += pitch;
    if (found == solver->left_over)
        return;
    uint64_t *pivot = solver->inverse + solver->gap * pitch;
    if (found != solver->gap)
        cl_add_bits(pivot, solver->inverse + found * pitch, pitch);
    for (size_t row = 0; row < solver->left_over; row++) {
        if (row != solver->gap && cl_dot_bits(solver->inverse + row * pitch, effect, pitch))
            cl_add_bits(solver->inverse + row * pitch, pivot, pitch);
    }
    solver->gap_columns[solver->gap++] = column;
    solver->is_parity[column] = true;
}

static bool invert_gap(cl_solver *solver, const bool *chosen, codelink_error *error)
{
    const uint32_t columns = solver->matrix->columns.count;
    cl_pool scratch = {0};
    uint64_t *effects = CL_TAKE(&scratch, uint64_t, columns * solver->pitch);
    if (!cl_pool_check(&scratch, error))
        return false;
    find_effects(solver, effects);
    for (size_t i = 0; i < solver->left_over; i++)
        cl_flip_bit(solver->inverse + i * solver->pitch, i);
    uint64_t searched = 0;
    for (uint32_t column = columns;
         column-- > 0 && solver->gap < solver->left_over && searched < MAX_SEARCH_WORDS;) {
        if (!solver->is_parity[column] && (!chosen || chosen[column]))
            try_column(solver, column, effects + column * solver->pitch, &searched);
    }
    cl_pool_free(&scratch);
    return searched < MAX_SEARCH_WORDS ||
           CL_INVALID(error, "the matrix has too many dependent rows for its size: drop them");
}

static bool choose_order(cl_solver *solver, const bool *chosen, cl_pool *pool,
                         codelink_error *error)
{
    const cl_lists *rows = &solver->matrix->rows;
    const cl_lists *columns = &solver->matrix->columns;
    bool *unknown = CL_TAKE(pool, bool, columns->count);
    if (!cl_pool_check(pool, error))
        return false;
    for (size_t column = 0; column < columns->count; column++)
        unknown[column] = chosen ? chosen[column] : column + rows->count >= columns->count;
    if (!cl_peel(&solver->peeling, rows, columns, unknown, pool, error) ||
        (!chosen && rows->count - solver->peeling.solved > COMFORTABLE_GAP &&
         !cl_peel(&solver->peeling, rows, columns, NULL, pool, error)))
        return false;
    solver->left_over = rows->count - solver->peeling.solved;
    return solver->left_over <= MAX_GAP ||
           CL_INVALID(error,
                      "the matrix is too dense to encode: %u checks cannot be solved one by one, "
                      "and the limit is %d",
                      solver->left_over, MAX_GAP);
}

bool cl_solver_create(cl_solver *solver, const cl_matrix *matrix, const bool *chosen, cl_pool *pool,
                      codelink_error *error)
{
    *solver = (cl_solver){.matrix = matrix};
    if (!choose_order(solver, chosen, pool, error))
        return false;
    solver->pitch = cl_words_for(solver->left_over);
    solver->inverse = CL_TAKE(pool, uint64_t, solver->left_over * solver->pitch);
    solver->gap_columns = CL_TAKE(pool, uint32_t, solver->left_over);
    solver->syndromes = CL_TAKE(pool, uint64_t, solver->left_over);
    solver->is_parity = solver->peeling.is_pivot;
    return cl_pool_check(pool, error) && invert_gap(solver, chosen, error);
}

static uint64_t failures(const cl_lists *rows, uint32_t row, const uint64_t *bits,
                         const uint64_t *targets)
{
    uint64_t sum = targets ? targets[row] : 0;
    CL_EACH_IN_LIST (column, rows, row)
        sum ^= bits[*column];
    return sum;
}

static void substitute(const cl_solver *solver, uint64_t *bits, const uint64_t *targets)
{
    const cl_peeling *peeling = &solver->peeling;
    for (size_t i = 0; i < peeling->solved; i++)
        bits[peeling->pivots[i]] ^=
            failures(&solver->matrix->rows, peeling->rows[i], bits, targets);
}

void cl_solve(const cl_solver *solver, uint64_t *bits, const uint64_t *targets)
{
    substitute(solver, bits, targets);
    if (!solver->gap)
        return;
    const uint32_t *left_over = solver->peeling.rows + solver->peeling.solved;
    for (size_t i = 0; i < solver->left_over; i++)
        solver->syndromes[i] = failures(&solver->matrix->rows, left_over[i], bits, targets);
    for (size_t i = 0; i < solver->gap; i++) {
        uint64_t sum = 0;
        for (size_t word = 0; word < solver->pitch; word++) {
            for (uint64_t set = solver->inverse[i * solver->pitch + word]; set; set &= set - 1)
                sum ^= solver->syndromes[64 * word + (size_t)__builtin_ctzll(set)];
        }
        bits[solver->gap_columns[i]] ^= sum;
    }
    substitute(solver, bits, targets);
}
