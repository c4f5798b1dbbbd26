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

// Passes over lines that start with a letter, and over a label such as "H =" before numbers. Where
// no header would show that a row is missing, `headerless` keeps a line that looks like a damaged
// one.
void cl_text_skip_title(cl_text *text, bool headerless);

// Of the current line, after the current word.
bool cl_text_line_goes_on(const cl_text *text);
size_t cl_text_words_left(const cl_text *text);

// The current word as a whole number below 10^9 in size, which may be written as 3.0 or 3.0e+00.
// False if it is anything else.
bool cl_text_integer(const cl_text *text, int64_t *value);

// Moves to the next word, which must be a whole number in this range. `what` names it in errors.
bool cl_text_read_count(cl_text *text, const char *what, uint32_t least, uint32_t most,
                        uint32_t *value, codelink_error *error);

// Reports "SOURCE:LINE: 'WORD' COMPLAINT" and returns false.
bool cl_text_reject(const cl_text *text, const char *complaint, codelink_error *error);

#endif
