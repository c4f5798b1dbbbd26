// SPDX-License-Identifier: GPL-3.0-or-later
// Writes a decoder's work as tables of text.
#ifndef CL_TRACER_H
#define CL_TRACER_H

#include <codelink/code.h>

enum { CL_MAX_TRACE_ROWS = 5000, CL_MAX_TRACED_WORD = 128 };

typedef struct {
    codelink_trace_sink sink;
    void *context;
    size_t rows; // promised so far
    size_t length;
    char line[4096];
} cl_tracer;

// Promises this many more rows. False if that passes the limit.
bool cl_trace_fits(cl_tracer *tracer, size_t rows, codelink_error *error);

// The first adds to the line, in which tabs separate cells. The others add to it and send it.
__attribute__((format(printf, 2, 3))) void cl_trace_add(cl_tracer *tracer, const char *format, ...);
__attribute__((format(printf, 2, 3))) void cl_trace_row(cl_tracer *tracer, const char *format, ...);
__attribute__((format(printf, 2, 3))) void cl_trace_title(cl_tracer *tracer, const char *format,
                                                          ...);

// Each adds a cell. The symbol's highest bit comes first.
void cl_trace_bits(cl_tracer *tracer, const uint8_t *bits, size_t count);
void cl_trace_symbol(cl_tracer *tracer, unsigned symbol, unsigned width);
void cl_trace_number(cl_tracer *tracer, double value);
void cl_trace_end(cl_tracer *tracer);

#endif
