// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc/matrix.h"

#include "base/error.h"

// A counting sort, in three steps: count into start[key + 2], sum up, and then append.
static bool create_lists(cl_lists *lists, uint32_t count, const uint32_t *keys, size_t total,
                         cl_pool *pool, codelink_error *error)
{
    *lists = (cl_lists){count, CL_TAKE(pool, uint32_t, (size_t)count + 2),
                        CL_TAKE(pool, uint32_t, total)};
    if (!cl_pool_check(pool, error))
        return false;
    for (size_t i = 0; i < total; i++)
        lists->start[keys[i] + 2]++;
    for (size_t i = 2; i <= count; i++)
        lists->start[i] += lists->start[i - 1];
    return true;
}

static void append(cl_lists *lists, uint32_t key, uint32_t item)
{
    lists->items[lists->start[key + 1]++] = item;
}

bool cl_lists_transpose(const cl_lists *lists, uint32_t count, cl_lists *transposed, cl_pool *pool,
                        codelink_error *error)
{
    if (!create_lists(transposed, count, lists->items, lists->start[lists->count], pool, error))
        return false;
    for (uint32_t i = 0; i < lists->count; i++) {
        CL_EACH_IN_LIST (item, lists, i)
            append(transposed, *item, i);
    }
    return true;
}

cl_matrix *cl_matrix_create(uint64_t rows, uint64_t columns, uint64_t ones, codelink_error *error)
{
    if (rows > CL_MAX_COLUMNS || columns > CL_MAX_COLUMNS || ones > CL_MAX_ONES) {
        cl_report(error, CODELINK_ERROR_INVALID,
                  "the matrix is %llu x %llu with %llu ones; the limits are %d a side and %d ones",
                  (unsigned long long)rows, (unsigned long long)columns, (unsigned long long)ones,
                  CL_MAX_COLUMNS, CL_MAX_ONES);
        return NULL;
    }
    cl_matrix *matrix = cl_object_create(sizeof *matrix, error);
    if (!matrix)
        return NULL;
    matrix->rows.count = (uint32_t)rows;
    matrix->columns.count = (uint32_t)columns;
    matrix->unsent = CL_TAKE(&matrix->pool, bool, columns);
    matrix->added_rows = CL_TAKE(&matrix->pool, uint32_t, ones);
    matrix->added_columns = CL_TAKE(&matrix->pool, uint32_t, ones);
    if (cl_pool_check(&matrix->pool, error))
        return matrix;
    cl_object_destroy(matrix);
    return NULL;
}

void cl_matrix_add(cl_matrix *matrix, uint32_t row, uint32_t column)
{
    matrix->added_rows[matrix->added] = row;
    matrix->added_columns[matrix->added++] = column;
}

void cl_matrix_add_circulant(cl_matrix *matrix, uint32_t size, uint32_t block_row,
                             uint32_t block_column, uint32_t shift)
{
    for (uint32_t i = 0; i < size; i++)
        cl_matrix_add(matrix, block_row * size + i, block_column * size + (i + shift) % size);
}

static bool build_lists(cl_matrix *matrix, cl_pool *scratch, codelink_error *error)
{
    cl_lists unsorted;
    if (!create_lists(&unsorted, matrix->rows.count, matrix->added_rows, matrix->added, scratch,
                      error))
        return false;
    for (size_t i = 0; i < matrix->added; i++)
        append(&unsorted, matrix->added_rows[i], matrix->added_columns[i]);
    for (uint32_t row = 0; row < unsorted.count; row++) {
        if (cl_list_length(&unsorted, row) > CL_MAX_ROW_WEIGHT)
            return CL_INVALID(error, "row %u of the matrix has %u ones; the limit is %d", row + 1,
                              cl_list_length(&unsorted, row), CL_MAX_ROW_WEIGHT);
    }
    return cl_lists_transpose(&unsorted, matrix->columns.count, &matrix->columns, &matrix->pool,
                              error) &&
           cl_lists_transpose(&matrix->columns, matrix->rows.count, &matrix->rows, &matrix->pool,
                              error);
}

cl_matrix *cl_matrix_finish(cl_matrix *matrix, codelink_error *error)
{
    cl_pool scratch = {0};
    const bool built = build_lists(matrix, &scratch, error);
    cl_pool_free(&scratch);
    if (built)
        return matrix;
    cl_object_destroy(matrix);
    return NULL;
}
