// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/tracer.h"

#include "base/error.h"
#include "base/numbers.h"

#include <stdarg.h>
#include <stdio.h>

bool cl_trace_fits(cl_tracer *tracer, size_t rows, codelink_error *error)
{
    tracer->rows += rows;
    return tracer->rows <= CL_MAX_TRACE_ROWS ||
           CL_INVALID(error,
                      "a trace is for a small example: this one has %zu rows or more, and "
                      "the limit is %d",
                      tracer->rows, CL_MAX_TRACE_ROWS);
}

#define ADD_ARGUMENTS(tracer, format)                                                              \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        const size_t room = sizeof(tracer)->line - (tracer)->length;                               \
        const int added = vsnprintf((tracer)->line + (tracer)->length, room, format, arguments);   \
        (tracer)->length += cl_min((size_t)added, room - 1);                                       \
        va_end(arguments);                                                                         \
    } while (0)

static void send(cl_tracer *tracer, bool is_title)
{
    tracer->sink(tracer->context, is_title, tracer->line);
    tracer->line[tracer->length = 0] = 0;
}

void cl_trace_add(cl_tracer *tracer, const char *format, ...)
{
    ADD_ARGUMENTS(tracer, format);
}

void cl_trace_row(cl_tracer *tracer, const char *format, ...)
{
    ADD_ARGUMENTS(tracer, format);
    send(tracer, false);
}

void cl_trace_title(cl_tracer *tracer, const char *format, ...)
{
    ADD_ARGUMENTS(tracer, format);
    send(tracer, true);
}

void cl_trace_end(cl_tracer *tracer)
{
    send(tracer, false);
}

void cl_trace_bits(cl_tracer *tracer, const uint8_t *bits, size_t count)
{
    cl_trace_add(tracer, "%s", tracer->length ? "\t" : "");
    for (size_t i = 0; i < count; i++)
        cl_trace_add(tracer, "%c", "01?"[bits[i]]);
}

void cl_trace_symbol(cl_tracer *tracer, unsigned symbol, unsigned width)
{
    cl_trace_add(tracer, "\t");
    while (width--)
        cl_trace_add(tracer, "%u", symbol >> width & 1);
}

void cl_trace_number(cl_tracer *tracer, double value)
{
    cl_trace_add(tracer, "\t%.5g", value + 0.0); // the sum turns -0 into 0
}
