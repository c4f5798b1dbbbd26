// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/bit_rows.h"

#include "base/error.h"

#include <string.h>

static bool is_digits_of_bits(const cl_text *text)
{
    return strspn(text->word, "01") == text->word_length;
}

bool cl_word_is_bits(const cl_text *text)
{
    int64_t value = 0;
    return is_digits_of_bits(text) || (cl_text_integer(text, &value) && (value == 0 || value == 1));
}

bool cl_looks_like_bit_rows(const char *parameters)
{
    return !parameters[strspn(parameters, "01,;[] \t")];
}

static bool gap_holds(const char *gap, const cl_text *next, const char *characters)
{
    while (gap < next->word && !strchr(characters, *gap))
        gap++;
    return gap < next->word;
}

// The characters between two words that end a row; NULL if every word is a row.
static const char *find_row_ends(const cl_text *text)
{
    cl_text ahead = *text;
    if (!cl_text_next(&ahead))
        return "\n";
    const cl_text first = ahead;
    const bool joined = first.word_length > 1 && is_digits_of_bits(&first);
    bool marked = false;
    bool unmarked = false;
    for (const char *gap = ahead.cursor; cl_text_next(&ahead); gap = ahead.cursor) {
        if (!gap_holds(gap, &ahead, "\n"))
            *(gap_holds(gap, &ahead, ";]") ? &marked : &unmarked) = true;
    }
    const bool one_line = ahead.line == first.line;
    // Semicolons between all the single bits of several lines are a spreadsheet's.
    if (marked && (one_line || unmarked || joined))
        return ";]\n";
    return one_line && joined ? NULL : "\n";
}

static bool row_ends_here(const cl_text *text, const char *row_ends)
{
    cl_text ahead = *text;
    return !row_ends || !cl_text_next(&ahead) || gap_holds(text->cursor, &ahead, row_ends);
}

static bool read_rows(cl_text *text, cl_bit_rows *rows, codelink_error *error)
{
    const char *row_ends = find_row_ends(text);
    size_t total = 0;
    while (cl_text_next(text)) {
        if (!cl_word_is_bits(text))
            return cl_text_reject(text, "is not made of 0 and 1", error);
        int64_t value = 0;
        if (is_digits_of_bits(text)) {
            for (size_t i = 0; i < text->word_length; i++)
                rows->bits[total++] = text->word[i] == '1';
        } else if (cl_text_integer(text, &value)) {
            rows->bits[total++] = (uint8_t)value;
        }
        if (!row_ends_here(text, row_ends))
            continue;
        const size_t length = total - rows->count * rows->length;
        if (rows->count && length != rows->length)
            return CL_INVALID(error, "%.300s:%u: row %zu has %zu bits, but the first has %zu",
                              text->source, text->line, rows->count + 1, length, rows->length);
        rows->length = length;
        rows->count++;
    }
    return rows->count ||
           CL_INVALID(error, "%.300s:%u: there are no rows of 0 and 1", text->source, text->line);
}

cl_bit_rows *cl_bit_rows_read(cl_text *text, codelink_error *error)
{
    cl_bit_rows *rows = cl_object_create(sizeof *rows, error);
    if (!rows)
        return NULL;
    rows->bits = CL_TAKE(&rows->pool, uint8_t, strlen(text->cursor));
    if (cl_pool_check(&rows->pool, error) && read_rows(text, rows, error))
        return rows;
    cl_object_destroy(rows);
    return NULL;
}
