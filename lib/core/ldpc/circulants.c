// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc/circulants.h"

#include "base/numbers.h"
#include "ldpc/trace.h"

#include <string.h>

static uint32_t row_at(const cl_circulants *form, uint32_t layer, uint32_t element)
{
    return form->staircase ? element * form->layers.count + layer : layer * form->size + element;
}

// Where a column's 1 would be in row 0 of its circulant.
static uint32_t diagonal(const cl_circulants *form, uint32_t column, uint32_t element)
{
    const uint32_t within = column % form->size;
    return column - within + (within + form->size - element) % form->size;
}

// Whether the first `columns` columns are made of circulants. `marks` holds one entry a column.
static bool is_cyclic(const cl_circulants *form, const cl_lists *rows, uint32_t columns,
                      uint32_t *marks)
{
    memset(marks, 0, columns * sizeof *marks);
    for (uint32_t layer = 0; layer < form->layers.count; layer++) {
        uint32_t first_weight = 0;
        for (uint32_t element = 0; element < form->size; element++) {
            uint32_t weight = 0;
            CL_EACH_IN_LIST (column, rows, row_at(form, layer, element)) {
                if (*column >= columns)
                    break;
                weight++;
                if (element == 0)
                    marks[*column] = layer + 1;
                else if (marks[diagonal(form, *column, element)] != layer + 1)
                    return false;
            }
            first_weight = element ? first_weight : weight;
            if (weight != first_weight)
                return false;
        }
    }
    return true;
}

static bool ends_in_staircase(const cl_matrix *matrix)
{
    const uint32_t rows = matrix->rows.count;
    if (rows >= matrix->columns.count)
        return false;
    for (uint32_t row = 0; row < rows; row++) {
        const uint32_t column = matrix->columns.count - rows + row;
        const uint32_t *checks = matrix->columns.items + matrix->columns.start[column];
        const bool last = row + 1 == rows;
        if (cl_list_length(&matrix->columns, column) != 2U - last || checks[0] != row ||
            (!last && checks[1] != row + 1))
            return false;
    }
    return true;
}

static uint32_t cyclic_columns(const cl_circulants *form)
{
    return (form->blocks - (form->staircase ? form->layers.count : 0)) * form->size;
}

static void choose_form(cl_circulants *form, const cl_matrix *matrix, bool stairs, uint32_t *marks)
{
    // The staircase's transposes do not pay on shorter circulants.
    enum { SHORTEST_STAIRCASE = 16 };
    const uint32_t rows = matrix->rows.count;
    const uint32_t columns = matrix->columns.count;
    // A matrix small enough to trace gains nothing, and is then decoded row by row, as shown.
    for (uint32_t size = cl_matrix_ones(matrix) > CL_MAX_TRACED_ONES ? rows : 1; size > 0; size--) {
        if (rows % size || columns % size)
            continue;
        *form =
            (cl_circulants){.size = size, .blocks = columns / size, .layers.count = rows / size};
        if (size == 1 || is_cyclic(form, &matrix->rows, columns, marks))
            return;
        form->staircase = stairs && size >= SHORTEST_STAIRCASE && size < rows;
        if (form->staircase && is_cyclic(form, &matrix->rows, cyclic_columns(form), marks))
            return;
    }
}

static void add(cl_circulants *form, uint32_t layer, uint32_t block, uint32_t shift)
{
    const uint32_t at = form->layers.start[layer + 1]++;
    form->repeats |= at > form->layers.start[layer] && form->layers.items[at - 1] == block;
    form->layers.items[at] = block;
    form->shifts[at] = shift;
}

static void list_layer(cl_circulants *form, const cl_lists *rows, uint32_t layer)
{
    const uint32_t columns = cyclic_columns(form);
    form->layers.start[layer + 1] = form->layers.start[layer];
    CL_EACH_IN_LIST (column, rows, row_at(form, layer, 0)) {
        if (*column < columns)
            add(form, layer, *column / form->size, *column % form->size);
    }
    if (!form->staircase)
        return;
    const uint32_t own = columns / form->size + layer;
    if (layer > 0)
        add(form, layer, own - 1, 0);
    add(form, layer, own, 0);
    if (layer == 0)
        add(form, layer, form->blocks - 1, form->size - 1);
}

bool cl_circulants_find(cl_circulants *circulants, const cl_matrix *matrix, bool try_staircase,
                        cl_pool *pool, codelink_error *error)
{
    uint32_t *marks = CL_TAKE(pool, uint32_t, matrix->columns.count);
    if (!cl_pool_check(pool, error))
        return false;
    choose_form(circulants, matrix, try_staircase && ends_in_staircase(matrix), marks);
    const size_t count = cl_divide_up(cl_matrix_ones(matrix), circulants->size);
    circulants->layers.start = CL_TAKE(pool, uint32_t, circulants->layers.count + 1);
    circulants->layers.items = CL_TAKE(pool, uint32_t, count);
    circulants->shifts = CL_TAKE(pool, uint32_t, count);
    if (!cl_pool_check(pool, error))
        return false;
    for (uint32_t layer = 0; layer < circulants->layers.count; layer++)
        list_layer(circulants, &matrix->rows, layer);
    return true;
}

void cl_transpose_bytes(const cl_lane_kernels *kernels, const int8_t *from, size_t from_pitch,
                        size_t rows, size_t columns, int8_t *to, size_t to_pitch)
{
    enum { TILE = 32 };
    for (size_t column = 0; column < columns; column += TILE) {
        const size_t width = cl_min(TILE, columns - column);
        // The unfinished strip goes first, since it writes into the next row.
        for (size_t strip = cl_divide_up(rows, CL_LANES); strip-- > 0;) {
            const int8_t *sources[CL_LANES];
            for (size_t lane = 0; lane < CL_LANES; lane++)
                sources[lane] =
                    from + cl_min(strip * CL_LANES + lane, rows - 1) * from_pitch + column;
            cl_row tile[TILE];
            kernels->gather(sources, cl_round_up(width, 16), tile);
            for (size_t i = 0; i < width; i++)
                memcpy(to + (column + i) * to_pitch + strip * CL_LANES, &tile[i], CL_LANES);
        }
    }
}
