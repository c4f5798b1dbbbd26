// SPDX-License-Identifier: GPL-3.0-or-later
// Rows of 0 and 1, as typed in a code name or saved in a file.
#ifndef CL_BIT_ROWS_H
#define CL_BIT_ROWS_H

#include "base/text.h"

typedef struct {
    cl_pool pool;
    size_t count, length;
    uint8_t *bits; // row by row, one a byte
} cl_bit_rows;

// Whether the current word is bits, such as 0110, or one written as a number, such as 1.0.
bool cl_word_is_bits(const cl_text *text);

// Reads to the end. A row ends with its line, and at a semicolon or closing bracket between rows.
// On a single line without those, each word of several bits is a row.
cl_bit_rows *cl_bit_rows_read(cl_text *text, codelink_error *error);

// Whether these parameters of a code name are such rows, and not a path.
bool cl_looks_like_bit_rows(const char *parameters);

#endif
