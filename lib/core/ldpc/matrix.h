// SPDX-License-Identifier: GPL-3.0-or-later
// A sparse parity-check matrix H. Rows are checks, and columns are the bits of a codeword.
#ifndef CL_MATRIX_H
#define CL_MATRIX_H

#include "base/pool.h"

enum {
    CL_MAX_COLUMNS = 1 << 18, // and rows
    CL_MAX_ONES = 1 << 21,
    CL_MAX_ROW_WEIGHT = 1024,
};

// Lists of indices: list i is items[start[i]] up to items[start[i + 1]].
typedef struct {
    uint32_t count;
    uint32_t *start;
    uint32_t *items;
} cl_lists;

static inline uint32_t cl_list_length(const cl_lists *lists, size_t index)
{
    return lists->start[index + 1] - lists->start[index];
}

#define CL_EACH_IN_LIST(item, lists, index)                                                        \
    for (const uint32_t *(item) = (lists)->items + (lists)->start[index],                          \
                        *item##_end = (lists)->items + (lists)->start[(index) + 1];                \
         (item) < item##_end; (item)++)

// Lists `count` lists by what `lists` holds. Each comes out in rising order.
bool cl_lists_transpose(const cl_lists *lists, uint32_t count, cl_lists *transposed, cl_pool *pool,
                        codelink_error *error);

typedef struct cl_matrix {
    cl_pool pool;
    cl_lists rows, columns;
    bool *unsent; // by column
    // For a code whose checks hold with any parity block inverted; otherwise NULL. By parity block:
    // a mask of the message blocks whose weights add up to its own, modulo 2.
    const uint32_t *odd_circulants;

    // While it is being filled.
    uint32_t *added_rows, *added_columns;
    size_t added;
} cl_matrix;

// With room for `ones`. Free it with cl_object_destroy.
cl_matrix *cl_matrix_create(uint64_t rows, uint64_t columns, uint64_t ones, codelink_error *error);

// No place may be given twice.
void cl_matrix_add(cl_matrix *matrix, uint32_t row, uint32_t column);

// Row i of the block has its 1 in column (i + shift) mod size.
void cl_matrix_add_circulant(cl_matrix *matrix, uint32_t size, uint32_t block_row,
                             uint32_t block_column, uint32_t shift);

// Builds `rows` and `columns`. On failure it destroys the matrix and returns NULL.
cl_matrix *cl_matrix_finish(cl_matrix *matrix, codelink_error *error);

static inline uint32_t cl_matrix_ones(const cl_matrix *matrix)
{
    return matrix->rows.start[matrix->rows.count];
}

#endif
