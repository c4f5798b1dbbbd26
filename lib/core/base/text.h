// SPDX-License-Identifier: GPL-3.0-or-later
// Text as people save and type it, read word by word. Every parser of files goes through here.
#ifndef CL_TEXT_H
#define CL_TEXT_H

#include "base/pool.h"

#define CL_TEXT_MAX_BYTES ((size_t)64 << 20)

typedef struct {
    cl_pool pool;
    const char *source; // names the text in errors
    const char *start;  // ASCII, ends in NUL; comments are blanked
    const char *cursor;
    const char *word; // the last word read; not NUL-terminated
    size_t word_length;
    unsigned line; // of that word
} cl_text;

// Both take UTF-8, or UTF-16 with a byte-order mark, and any line ending.
cl_text *cl_text_create(const char *bytes, size_t size, const char *source, codelink_error *error);
cl_text *cl_text_read(const char *path, codelink_error *error);

// Moves to the next word; false at the end. Blanks, commas, semicolons, brackets and quotes
// separate words, and # or % starts a comment.
bool cl_text_next(cl_text *text);
void cl_text_rewind(cl_text *text);
void cl_text_skip_line(cl_text *text);

// The current word as a whole number below 10^9; false if it is anything else.
bool cl_text_count(const cl_text *text, uint32_t *value);

// Reports "SOURCE:LINE: 'WORD' COMPLAINT" and returns false.
bool cl_text_reject(const cl_text *text, const char *complaint, codelink_error *error);

#endif
