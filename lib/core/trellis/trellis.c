// SPDX-License-Identifier: GPL-3.0-or-later
#include "trellis/trellis.h"

#include "base/error.h"
#include "trellis/puncturing.h"

#include <string.h>

cl_trellis *cl_trellis_create(uint32_t states, unsigned input_bits, unsigned output_bits,
                              codelink_error *error)
{
    const uint64_t branches = (uint64_t)states << input_bits;
    if (states > CL_MAX_STATES || branches > CL_MAX_BRANCHES) {
        cl_report(error, CODELINK_ERROR_INVALID,
                  "the trellis has %u states and %llu branches; the limits are %d and %d", states,
                  (unsigned long long)branches, CL_MAX_STATES, CL_MAX_BRANCHES);
        return NULL;
    }
    cl_trellis *trellis = cl_object_create(sizeof *trellis, error);
    if (!trellis)
        return NULL;
    trellis->states = states;
    trellis->input_bits = input_bits;
    trellis->output_bits = output_bits;
    trellis->next = CL_TAKE(&trellis->pool, uint32_t, branches);
    trellis->output = CL_TAKE(&trellis->pool, uint16_t, branches);
    trellis->puncturing = (cl_puncturing){
        .period = 1, .sent = {(uint16_t)((1U << output_bits) - 1)}, .sent_bits = output_bits};
    if (cl_pool_check(&trellis->pool, error))
        return trellis;
    cl_object_destroy(trellis);
    return NULL;
}

cl_trellis *cl_trellis_uncoded(const char *text, codelink_error *error)
{
    if (*text) {
        cl_report(error, CODELINK_ERROR_INVALID, "'none' takes no parameters");
        return NULL;
    }
    cl_trellis *trellis = cl_trellis_create(1, 1, 1, error);
    if (trellis)
        trellis->output[1] = 1;
    return trellis;
}

void cl_trellis_reachable(const cl_trellis *trellis, bool *reachable, uint32_t *queue)
{
    memset(reachable, 0, trellis->states * sizeof *reachable);
    reachable[0] = true;
    queue[0] = 0;
    for (size_t head = 0, count = 1; head < count; head++) {
        for (uint32_t input = 0; input < 1U << trellis->input_bits; input++) {
            const uint32_t next = trellis->next[queue[head] << trellis->input_bits | input];
            if (!reachable[next]) {
                reachable[next] = true;
                queue[count++] = next;
            }
        }
    }
}

static inline size_t encode_steps(const cl_trellis *trellis, unsigned input_bits,
                                  unsigned output_bits, bool punctured,
                                  cl_trellis_position *position, const uint8_t *bits, size_t steps,
                                  uint8_t *restrict coded)
{
    const cl_puncturing *puncturing = &trellis->puncturing;
    uint32_t state = position->state;
    unsigned phase = position->phase;
    size_t count = 0;
    for (size_t step = 0; step < steps; step++) {
        const uint32_t branch = cl_branch_of(state, bits + step * input_bits, input_bits);
        state = trellis->next[branch];
        for (unsigned bit = output_bits; bit-- > 0;) {
            if (!punctured || puncturing->sent[phase] >> bit & 1)
                coded[count++] = trellis->output[branch] >> bit & 1;
        }
        phase = phase + 1 == puncturing->period ? 0 : phase + 1;
    }
    *position = (cl_trellis_position){state, phase};
    return count;
}

enum { SHIFTED_STEPS = 64 };

// Each symbol is a sum over the latest bits, so many steps are taken at once. It reads the bits of
// the `memory` steps before the first.
static void encode_pairs_by_shifting(const cl_trellis *trellis, const uint8_t *bits,
                                     uint8_t *restrict coded)
{
    typedef uint8_t sixteen __attribute__((vector_size(16)));
    const unsigned memory = cl_log2(trellis->states);
    const uint8_t inverted = (uint8_t)trellis->output[0];
    sixteen symbols[SHIFTED_STEPS / 16] = {0};
    for (unsigned delay = 0; delay <= memory; delay++) {
        const uint8_t taps =
            inverted ^ (uint8_t)trellis->output[delay ? 2U << (memory - delay) : 1];
#pragma GCC unroll 4
        for (size_t i = 0; i < CL_COUNT(symbols); i++) {
            sixteen delayed;
            memcpy(&delayed, bits + 16 * i - delay, sizeof delayed);
            symbols[i] ^= -(delayed & 1) & taps;
        }
    }
    for (size_t step = 0; step < SHIFTED_STEPS; step++) {
        const uint8_t symbol = ((const uint8_t *)symbols)[step] ^ inverted;
        coded[2 * step] = symbol > 1;
        coded[2 * step + 1] = symbol & 1;
    }
}

static size_t encode_by_shifting(const cl_trellis *trellis, cl_trellis_position *position,
                                 const uint8_t *bits, size_t steps, uint8_t *coded)
{
    const size_t memory = cl_log2(trellis->states);
    encode_steps(trellis, 1, 2, false, position, bits, memory, coded);
    for (size_t done = memory; done < steps; done += SHIFTED_STEPS) {
        const size_t first = cl_min(done, steps - SHIFTED_STEPS);
        encode_pairs_by_shifting(trellis, bits + first, coded + 2 * first);
    }
    position->state = cl_trellis_walk(trellis, 0, bits + steps - memory, memory);
    return 2 * steps;
}

size_t cl_trellis_encode(const cl_trellis *trellis, cl_trellis_position *position,
                         const uint8_t *bits, size_t steps, uint8_t *coded)
{
    if (trellis->shifts && trellis->output_bits == 2 && trellis->puncturing.period == 1 &&
        !cl_is_punctured(trellis) && steps >= SHIFTED_STEPS + CL_MAX_CONSTRAINT_LENGTH)
        return encode_by_shifting(trellis, position, bits, steps, coded);
    // With constant widths the inner loops vanish.
    if (trellis->input_bits != 1 || trellis->output_bits != 2)
        return encode_steps(trellis, trellis->input_bits, trellis->output_bits, true, position,
                            bits, steps, coded);
    return cl_is_punctured(trellis)
               ? encode_steps(trellis, 1, 2, true, position, bits, steps, coded)
               : encode_steps(trellis, 1, 2, false, position, bits, steps, coded);
}

uint32_t cl_trellis_walk(const cl_trellis *trellis, uint32_t state, const uint8_t *bits,
                         size_t steps)
{
    for (size_t step = 0; step < steps; step++, bits += trellis->input_bits)
        state = trellis->next[cl_branch_of(state, bits, trellis->input_bits)];
    return state;
}
