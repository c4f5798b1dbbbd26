// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc/trace.h"

#include <math.h>
#include <string.h>

static void put_with_chance(cl_tracer *tracer, double value)
{
    cl_trace_number(tracer, value);
    cl_trace_add(tracer, "\t%.6f", 1 / (1 + exp(value)));
}

static void put_posteriors(const cl_matrix *matrix, const float *posteriors, cl_tracer *tracer)
{
    cl_trace_row(tracer, "bit\tvalue\tP(0)\tdecision");
    for (uint32_t column = 0; column < matrix->columns.count; column++) {
        cl_trace_add(tracer, "%u", column + 1);
        put_with_chance(tracer, posteriors[column]);
        cl_trace_row(tracer, "\t%s",
                     posteriors[column] == 0  ? "?"
                     : posteriors[column] > 0 ? "1"
                                              : "0");
    }
}

// What a bit told a check is not kept, but follows from what is. `beliefs` starts as the posteriors
// before the iteration, and is spoilt.
static void put_messages(const cl_traced_ldpc *traced, float *beliefs, const float *old,
                         const float *messages, cl_tracer *tracer)
{
    const cl_lists *rows = &traced->matrix->rows;
    cl_trace_row(tracer, "check\tbit\tbit to check\tP(0)\tcheck to bit\tP(0)");
    for (uint32_t row = 0; row < rows->count; row++) {
        for (size_t one = rows->start[row]; one < rows->start[row + 1]; one++) {
            const float incoming = beliefs[rows->items[one]] - old[one];
            if (!traced->flooding)
                beliefs[rows->items[one]] = incoming + messages[one];
            cl_trace_add(tracer, "%u\t%u", row + 1, rows->items[one] + 1);
            put_with_chance(tracer, incoming);
            put_with_chance(tracer, messages[one]);
            cl_trace_end(tracer);
        }
    }
}

bool cl_trace_ldpc(const cl_traced_ldpc *traced, unsigned iterations, cl_tracer *tracer,
                   codelink_error *error)
{
    const cl_matrix *matrix = traced->matrix;
    const size_t columns = matrix->columns.count;
    const size_t ones = cl_matrix_ones(matrix);
    cl_pool scratch = {0};
    float *posteriors = CL_TAKE(&scratch, float, columns);
    float *beliefs = CL_TAKE(&scratch, float, columns);
    float *messages = CL_TAKE(&scratch, float, ones);
    float *old = CL_TAKE(&scratch, float, ones);
    const bool ready = cl_pool_check(&scratch, error) &&
                       cl_trace_fits(tracer, iterations * (columns + ones), error);
    if (ready) {
        traced->advance(traced->decoder, 0, posteriors, messages);
        cl_trace_title(tracer,
                       "From the channel, as the decoder takes it. Values are log P(1)/P(0).");
        put_posteriors(matrix, posteriors, tracer);
    }
    for (unsigned iteration = 1; ready && iteration <= iterations; iteration++) {
        memcpy(beliefs, posteriors, columns * sizeof *beliefs);
        traced->advance(traced->decoder, iteration, posteriors, messages);
        cl_trace_title(tracer, "Iteration %u, messages: %s.", iteration,
                       traced->flooding ? "all checks at once"
                                        : "each check sees what those before it have said");
        put_messages(traced, beliefs, old, messages, tracer);
        memcpy(old, messages, ones * sizeof *old);
        cl_trace_title(tracer, "Iteration %u, a-posteriori values.", iteration);
        put_posteriors(matrix, posteriors, tracer);
    }
    cl_pool_free(&scratch);
    return ready;
}
