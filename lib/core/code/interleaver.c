// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/interleaver.h"

#include "base/error.h"
#include "base/numbers.h"

#include <string.h>

// Indices start at 0, or at 1 if there is no 0.
static bool read_order(cl_interleaver *interleaver, cl_text *text, cl_pool *pool,
                       codelink_error *error)
{
    cl_text_skip_title(text, true);
    uint32_t count = 0;
    uint32_t first = 1;
    int64_t value = 0;
    for (cl_text ahead = *text; cl_text_next(&ahead) && count <= CODELINK_MAX_FRAME_BITS; count++)
        first &= !cl_text_integer(&ahead, &value) || value != 0;
    if (count == 0 || count > CODELINK_MAX_FRAME_BITS)
        return CL_INVALID(error, "%.300s must hold from 1 to %d indices", text->source,
                          CODELINK_MAX_FRAME_BITS);
    interleaver->own_size = count;
    interleaver->whole = CL_TAKE(pool, uint32_t, count);
    bool *seen = CL_TAKE(pool, bool, count);
    if (!cl_pool_check(pool, error))
        return false;
    for (uint32_t *index = interleaver->whole; index < interleaver->whole + count; index++) {
        if (!cl_text_read_count(text, "an index", first, count - 1 + first, index, error))
            return false;
        *index -= first;
        if (seen[*index])
            return cl_text_reject(text, "is there twice", error);
        seen[*index] = true;
    }
    return true;
}

bool cl_interleaver_choose(cl_interleaver *interleaver, const cl_options *options,
                           const cl_code_name *name, cl_pool *pool, codelink_error *error)
{
    const char *path = cl_option(options, "file");
    const bool quadratic = cl_option(options, "f1") != NULL;
    const bool by_rows = cl_option(options, "rows") != NULL;
    *interleaver = (cl_interleaver){.kind = path        ? CL_LISTED
                                            : quadratic ? CL_QPP
                                            : by_rows   ? CL_ROWS
                                                        : CL_RANDOM,
                                    .seed = 1};
    if ((path != NULL) + quadratic + by_rows + (cl_option(options, "seed") != NULL) > 1 ||
        quadratic != (cl_option(options, "f2") != NULL))
        return CL_INVALID(error,
                          "an interleaver takes one of seed=N, f1=N,f2=N, rows=N and file=PATH");
    if (!path)
        return cl_option_count(options, "seed", 0, UINT32_MAX, &interleaver->seed, error) &&
               cl_option_count(options, "f1", 0, CODELINK_MAX_FRAME_BITS, &interleaver->f1,
                               error) &&
               cl_option_count(options, "f2", 0, CODELINK_MAX_FRAME_BITS, &interleaver->f2,
                               error) &&
               cl_option_count(options, "rows", 1, CODELINK_MAX_FRAME_BITS, &interleaver->rows,
                               error);
    cl_text *text = cl_code_name_may_open(name, path, error) ? cl_text_read(path, error) : NULL;
    const bool read = text && read_order(interleaver, text, pool, error);
    cl_object_destroy(text);
    return read;
}

// CCSDS 131.0-B, section 6, counted from 0.
static uint32_t ccsds_index(size_t i, size_t size)
{
    static const size_t PRIMES[] = {31, 37, 43, 47};
    const size_t columns = size / 8;
    const size_t odd = i % 2;
    const size_t row = (19 * (i / (2 * columns)) + 1) % 4;
    const size_t column = (PRIMES[row] * (i / 2 % columns) + 21 * odd) % columns;
    return (uint32_t)(2 * (row + 4 * column) + 1 - odd);
}

static bool fill_quadratic(const cl_interleaver *interleaver, codelink_error *error)
{
    const uint64_t size = interleaver->size;
    uint32_t *seen = interleaver->order;
    for (uint64_t i = 0; i < size; i++) {
        const uint64_t index = (interleaver->f1 + interleaver->f2 * i) % size * i % size;
        if (seen[index]++)
            return CL_INVALID(error, "f1=%u and f2=%u do not give a permutation of %zu bits",
                              interleaver->f1, interleaver->f2, interleaver->size);
        interleaver->whole[i] = (uint32_t)index;
    }
    return true;
}

bool cl_interleaver_create(cl_interleaver *interleaver, size_t size, cl_pool *pool,
                           codelink_error *error)
{
    if (interleaver->own_size && interleaver->own_size != size)
        return CL_INVALID(error, "the interleaver's file has %zu indices, for %zu bits",
                          interleaver->own_size, size);
    interleaver->size = size;
    interleaver->order = CL_TAKE(pool, uint32_t, size);
    if (!interleaver->whole)
        interleaver->whole = CL_TAKE(pool, uint32_t, size);
    if (!cl_pool_check(pool, error) ||
        (interleaver->kind == CL_QPP && !fill_quadratic(interleaver, error)))
        return false;
    for (size_t i = 0; interleaver->kind == CL_CCSDS && i < size; i++)
        interleaver->whole[i] = ccsds_index(i, size);
    cl_interleaver_resize(interleaver, size);
    return true;
}

void cl_interleaver_resize(cl_interleaver *interleaver, size_t size)
{
    uint32_t *order = interleaver->order;
    if (interleaver->kind == CL_RANDOM) {
        for (uint32_t i = 0; i < size; i++) {
            const uint64_t other = cl_hash((uint64_t)interleaver->seed << 32 | i) % (i + 1);
            order[i] = order[other];
            order[other] = i;
        }
    } else if (interleaver->kind == CL_ROWS) {
        const size_t columns = cl_divide_up(size, interleaver->rows);
        for (size_t column = 0; column < columns; column++) {
            for (size_t i = column; i < size; i += columns)
                *order++ = (uint32_t)i;
        }
    } else {
        for (size_t i = 0; i < interleaver->size; i++) {
            if (interleaver->whole[i] < size)
                *order++ = interleaver->whole[i];
        }
    }
}
