// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc/message_order.h"

#include "base/bit_vectors.h"
#include "base/error.h"

enum { MAX_ROWS = 8192, MAX_ENTRIES = 1 << 27 };

// Each independent row in turn takes the first free column that it has, which changes places with
// the first free column of all.
static uint32_t eliminate(uint64_t *rows, size_t count, size_t columns, uint32_t *order)
{
    const size_t pitch = cl_words_for(columns);
    uint32_t rank = 0;
    for (uint64_t *row = rows; row < rows + count * pitch; row += pitch) {
        size_t place = rank;
        while (place < columns && !cl_bit_at(row, order[place]))
            place++;
        if (place == columns)
            continue;
        const uint32_t pivot = order[place];
        order[place] = order[rank];
        order[rank++] = pivot;
        for (uint64_t *later = row + pitch; later < rows + count * pitch; later += pitch) {
            if (cl_bit_at(later, pivot))
                cl_add_bits(later, row, pitch);
        }
    }
    return rank;
}

bool cl_gr_fec_order(const cl_matrix *matrix, uint32_t *order, uint32_t *rank,
                     codelink_error *error)
{
    const size_t count = matrix->rows.count;
    const uint32_t columns = matrix->columns.count;
    if (count > MAX_ROWS || count * columns > MAX_ENTRIES)
        return CL_INVALID(error, "order=gr-fec takes at most %d rows and %d entries", MAX_ROWS,
                          MAX_ENTRIES);
    cl_pool scratch = {0};
    uint64_t *rows = CL_TAKE(&scratch, uint64_t, count * cl_words_for(columns));
    if (!cl_pool_check(&scratch, error))
        return false;
    for (size_t row = 0; row < count; row++) {
        CL_EACH_IN_LIST (column, &matrix->rows, row)
            cl_flip_bit(rows + row * cl_words_for(columns), *column);
    }
    for (uint32_t column = 0; column < columns; column++)
        order[column] = column;
    *rank = eliminate(rows, count, columns, order);
    cl_pool_free(&scratch);
    return true;
}
