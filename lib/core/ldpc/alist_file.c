// SPDX-License-Identifier: GPL-3.0-or-later
// MacKay's alist format: the sizes, the largest weights, every column's weight and every row's,
// and then a line for each column and each row, of indices from 1, padded with zeros or not.
#include "base/error.h"
#include "ldpc/sources.h"

#include <stdio.h>

// The file's two halves. The first is the columns, unless it is the shorter.
typedef struct {
    const char *noun;
    uint32_t count, heaviest;
    uint32_t *weights;
    uint64_t ones;
} side;

static bool read_weights(cl_text *text, side *half, const side *other, codelink_error *error)
{
    const uint32_t most = half->heaviest < other->count ? half->heaviest : other->count;
    char what[40];
    snprintf(what, sizeof what, "a %s's weight", half->noun);
    for (uint32_t i = 0; i < half->count; i++) {
        if (!cl_text_read_count(text, what, 0, most, &half->weights[i], error))
            return false;
        half->ones += half->weights[i];
    }
    return cl_text_words_left(text) == 0 ||
           CL_INVALID(error, "%.300s:%u: there are more weights than the header's %u %ss",
                      text->source, text->line, half->count, half->noun);
}

static bool read_header(cl_text *text, side halves[2], cl_pool *scratch, codelink_error *error)
{
    if (!cl_text_read_count(text, "a size", 1, CL_MAX_COLUMNS, &halves[0].count, error) ||
        !cl_text_read_count(text, "a size", 1, CL_MAX_COLUMNS, &halves[1].count, error))
        return false;
    const bool rows_first = halves[0].count < halves[1].count;
    for (int i = 0; i < 2; i++) {
        halves[i].noun = i == rows_first ? "column" : "row";
        halves[i].weights = CL_TAKE(scratch, uint32_t, halves[i].count);
        if (!cl_text_read_count(text, "the largest weight", 1, CL_MAX_COLUMNS, &halves[i].heaviest,
                                error))
            return false;
    }
    if (!cl_pool_check(scratch, error) || !read_weights(text, &halves[0], &halves[1], error) ||
        !read_weights(text, &halves[1], &halves[0], error))
        return false;
    return halves[0].ones == halves[1].ones ||
           CL_INVALID(error, "%.300s:%u: the %ss' weights add up to %llu, and the %ss' to %llu",
                      text->source, text->line, halves[0].noun, (unsigned long long)halves[0].ones,
                      halves[1].noun, (unsigned long long)halves[1].ones);
}

static void skip_padding(cl_text *text)
{
    int64_t value = 0;
    for (cl_text ahead = *text;
         cl_text_next(&ahead) && cl_text_integer(&ahead, &value) && value == 0;)
        *text = ahead;
}

// Reads one line of indices, from 0. `seen` holds one entry an index, none yet `index` + 1.
static bool read_list(cl_text *text, const side *half, const side *other, uint32_t index,
                      uint32_t *seen, uint32_t *list, codelink_error *error)
{
    const uint32_t weight = half->weights[index];
    if (weight == 0)
        return true;
    skip_padding(text);
    uint32_t count = 0;
    do {
        uint32_t value = 0;
        if (!cl_text_read_count(text, "an index", 0, other->count, &value, error))
            return false;
        if (value && seen[value - 1] == index + 1)
            return cl_text_reject(text, "is on this line twice", error);
        if (value) {
            seen[value - 1] = index + 1;
            list[count++] = value - 1;
        }
    } while (cl_text_line_goes_on(text));
    return count == weight ||
           CL_INVALID(error, "%.300s:%u: %s %u has weight %u, but its line has %u indices from 1",
                      text->source, text->line, half->noun, index + 1, weight, count);
}

static bool holds(const cl_lists *lists, uint32_t index, uint32_t item)
{
    uint32_t low = lists->start[index];
    for (uint32_t high = lists->start[index + 1]; low < high;) {
        const uint32_t middle = (low + high) / 2;
        if (lists->items[middle] == item)
            return true;
        if (lists->items[middle] < item)
            low = middle + 1;
        else
            high = middle;
    }
    return false;
}

static bool read_first_half(cl_text *text, const side halves[2], cl_matrix *matrix,
                            cl_pool *scratch, codelink_error *error)
{
    const bool rows_first = halves[0].count < halves[1].count;
    uint32_t *seen = CL_TAKE(scratch, uint32_t, halves[1].count);
    uint32_t *list = CL_TAKE(scratch, uint32_t, halves[1].count);
    if (!cl_pool_check(scratch, error))
        return false;
    for (uint32_t i = 0; i < halves[0].count; i++) {
        if (!read_list(text, &halves[0], &halves[1], i, seen, list, error))
            return false;
        for (uint32_t j = 0; j < halves[0].weights[i]; j++)
            cl_matrix_add(matrix, rows_first ? i : list[j], rows_first ? list[j] : i);
    }
    return true;
}

// It repeats the first, and so shows any damage to either.
static bool check_second_half(cl_text *text, const side halves[2], const cl_matrix *matrix,
                              cl_pool *scratch, codelink_error *error)
{
    const cl_lists *known = halves[0].count < halves[1].count ? &matrix->columns : &matrix->rows;
    uint32_t *seen = CL_TAKE(scratch, uint32_t, halves[0].count);
    uint32_t *list = CL_TAKE(scratch, uint32_t, halves[0].count);
    if (!cl_pool_check(scratch, error))
        return false;
    for (uint32_t i = 0; i < halves[1].count; i++) {
        if (!read_list(text, &halves[1], &halves[0], i, seen, list, error))
            return false;
        for (uint32_t j = 0; j < halves[1].weights[i]; j++) {
            if (!holds(known, i, list[j]))
                return CL_INVALID(error, "%.300s:%u: %s %u lists %s %u, which does not list it",
                                  text->source, text->line, halves[1].noun, i + 1, halves[0].noun,
                                  list[j] + 1);
        }
    }
    skip_padding(text);
    int64_t value = 0;
    return !cl_text_next(text) || !cl_text_integer(text, &value) ||
           cl_text_reject(text, "follows the last list that the header calls for", error);
}

static cl_matrix *read_matrix(cl_text *text, cl_pool *scratch, codelink_error *error)
{
    side halves[2] = {0};
    if (!read_header(text, halves, scratch, error))
        return NULL;
    const bool rows_first = halves[0].count < halves[1].count;
    cl_matrix *matrix = cl_matrix_create(halves[!rows_first].count, halves[rows_first].count,
                                         halves[0].ones, error);
    if (matrix && read_first_half(text, halves, matrix, scratch, error)) {
        matrix = cl_matrix_finish(matrix, error);
        if (matrix && check_second_half(text, halves, matrix, scratch, error))
            return matrix;
    }
    cl_object_destroy(matrix);
    return NULL;
}

cl_matrix *cl_matrix_from_alist(cl_text *text, codelink_error *error)
{
    cl_pool scratch = {0};
    cl_matrix *matrix = read_matrix(text, &scratch, error);
    cl_pool_free(&scratch);
    return matrix;
}
