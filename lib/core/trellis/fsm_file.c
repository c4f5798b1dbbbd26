// SPDX-License-Identifier: GPL-3.0-or-later
// Reads gr-trellis's .fsm format: the numbers of inputs, states and outputs, the table of next
// states, the table of outputs, and then any free text.
#include "base/error.h"
#include "base/numbers.h"
#include "base/text.h"
#include "trellis/trellis.h"

// One more number straight after the tables means that the header does not fit them.
static bool check_end(cl_text *text, codelink_error *error)
{
    const unsigned last_line = text->line;
    int64_t value = 0;
    if (!cl_text_next(text) || text->line > last_line + 1)
        return true;
    const cl_text extra = *text;
    do {
        if (!cl_text_integer(text, &value))
            return true;
    } while (cl_text_next(text) && text->line == extra.line);
    return cl_text_reject(&extra, "is one number more than the header's sizes call for", error);
}

static bool read_tables(cl_text *text, cl_trellis *trellis, uint32_t outputs, codelink_error *error)
{
    const uint32_t branches = trellis->states << trellis->input_bits;
    for (uint32_t branch = 0; branch < branches; branch++) {
        if (!cl_text_read_count(text, "a next state", 0, trellis->states - 1,
                                &trellis->next[branch], error))
            return false;
    }
    for (uint32_t branch = 0; branch < branches; branch++) {
        uint32_t output = 0;
        if (!cl_text_read_count(text, "an output symbol", 0, outputs - 1, &output, error))
            return false;
        trellis->output[branch] = (uint16_t)output;
    }
    return check_end(text, error);
}

static bool check_alphabets(const cl_text *text, uint32_t inputs, uint32_t outputs,
                            codelink_error *error)
{
    if (inputs == 1 || outputs == 1)
        return CL_INVALID(error, "%.300s:%u: a machine with one %s symbol carries no data",
                          text->source, text->line, inputs == 1 ? "input" : "output");
    if (cl_bit_count(inputs) != 1)
        return CL_INVALID(error,
                          "%.300s:%u: %u input symbols are not a whole number of bits; use a "
                          "power of two",
                          text->source, text->line, inputs);
    return outputs >= inputs ||
           CL_INVALID(error,
                      "%.300s:%u: %u output symbols cannot carry %u inputs, so data would be lost",
                      text->source, text->line, outputs, inputs);
}

static cl_trellis *read_machine(cl_text *text, codelink_error *error)
{
    uint32_t inputs = 0;
    uint32_t states = 0;
    uint32_t outputs = 0;
    cl_text_skip_title(text, false);
    if (!cl_text_read_count(text, "the number of inputs", 1, 1 << CL_MAX_INPUT_BITS, &inputs,
                            error) ||
        !cl_text_read_count(text, "the number of states", 1, CL_MAX_STATES, &states, error) ||
        !cl_text_read_count(text, "the number of outputs", 1, 1 << CL_MAX_OUTPUT_BITS, &outputs,
                            error) ||
        !check_alphabets(text, inputs, outputs, error))
        return NULL;
    cl_trellis *trellis =
        cl_trellis_create(states, cl_bit_length(inputs - 1), cl_bit_length(outputs - 1), error);
    if (trellis && !read_tables(text, trellis, outputs, error)) {
        cl_object_destroy(trellis);
        return NULL;
    }
    return trellis;
}

cl_trellis *cl_trellis_from_fsm(const char *path, codelink_error *error)
{
    cl_text *text = cl_text_read(path, error);
    cl_trellis *trellis = text ? read_machine(text, error) : NULL;
    cl_object_destroy(text);
    return trellis;
}
