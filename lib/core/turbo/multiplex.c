// SPDX-License-Identifier: GPL-3.0-or-later
#include "turbo/multiplex.h"

#include "base/error.h"
#include "base/numbers.h"
#include "trellis/puncturing.h"

#include <stdio.h>
#include <string.h>

static bool read_rate(cl_multiplex *multiplex, const char *pattern, codelink_error *error)
{
    for (unsigned bits = 1; 2 * bits <= CL_MAX_PUNCTURE_PERIOD; bits++) {
        char rate[24];
        snprintf(rate, sizeof rate, "%u/%u", bits, bits + 1);
        if (strcmp(rate, pattern) != 0)
            continue;
        multiplex->period = 2 * bits;
        for (unsigned step = 0; step < multiplex->period; step++)
            multiplex->sent[step] = 1;
        multiplex->sent[0] |= 2;
        multiplex->sent[bits] |= 2U << multiplex->parities;
        return true;
    }
    return CL_INVALID(
        error,
        "a turbo code is punctured to 1/2, 2/3 and so on up to 16/17, or by masks; not to %.20s",
        pattern);
}

bool cl_multiplex_puncture(cl_multiplex *multiplex, const char *pattern, codelink_error *error)
{
    const unsigned streams = 1 + 2 * multiplex->parities;
    if (strchr(pattern, '/'))
        return read_rate(multiplex, pattern, error);
    multiplex->period = 1;
    multiplex->sent[0] = (1U << streams) - 1;
    return !*pattern || cl_read_masks(pattern, streams, &multiplex->period, multiplex->sent, error);
}

size_t cl_multiplex_length(const cl_multiplex *multiplex, size_t k)
{
    const size_t steps = k + (multiplex->shared_tail ? multiplex->tail_steps : 0);
    size_t length =
        multiplex->shared_tail ? 0 : 2 * multiplex->tail_steps * (1 + multiplex->parities);
    for (size_t phase = 0; phase < cl_min(multiplex->period, steps); phase++)
        length +=
            cl_divide_up(steps - phase, multiplex->period) * cl_bit_count(multiplex->sent[phase]);
    return length;
}

void cl_multiplex_list(const cl_multiplex *multiplex, size_t k, uint32_t *places)
{
    const size_t outputs = 1 + multiplex->parities;
    const size_t second = (k + multiplex->tail_steps) * outputs;
    const size_t steps = k + (multiplex->shared_tail ? multiplex->tail_steps : 0);
    for (size_t step = 0; step < steps; step++) {
        const uint32_t sent = multiplex->sent[step % multiplex->period];
        for (size_t stream = 0; sent >> stream; stream++) {
            if (sent >> stream & 1)
                *places++ =
                    (uint32_t)(step * outputs +
                               (stream < outputs ? stream : second + stream - multiplex->parities));
        }
    }
    for (size_t start = 0; start <= second; start += second) {
        for (size_t place = steps * outputs; place < second; place++)
            *places++ = (uint32_t)(start + place);
    }
}
