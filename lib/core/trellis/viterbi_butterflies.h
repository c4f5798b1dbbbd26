// SPDX-License-Identifier: GPL-3.0-or-later
// Viterbi on a shift register's trellis, where states 2j and 2j + 1 lead to j and j + states / 2.
// For viterbi_kernels.c only.
#ifndef CL_VITERBI_BUTTERFLIES_H
#define CL_VITERBI_BUTTERFLIES_H

#include "base/rows.h"
#include "trellis/viterbi_kernels.h"

// Stores bound the speed of one step. But 2^n neighbouring states lead, in n steps, to 2^n others
// and to no more, so that many steps are taken in registers.
enum { MOST_FUSED = CL_VECTOR_REGISTERS == 32 ? CL_MOST_FUSED_STEPS : 2 };

typedef struct {
    const cl_butterfly_prices *offsets;
    size_t states;
    size_t labels;
    bool mirrored;
    uint32_t taps; // as cl_graph's usual_taps
} butterflies;

INLINE cl_bytes price_at(const cl_row *prices, size_t offset, size_t part)
{
    return PART(*(const cl_row *)((const uint8_t *)prices + offset), part);
}

// Of butterfly `i` of a group, at one of its fused steps.
INLINE size_t low_state(butterflies shape, unsigned steps, unsigned step, size_t group, size_t i)
{
    const unsigned left = steps - 1 - step;
    return (i >> left) * (shape.states >> (step + 1)) + (group << left) + (i & ((1U << left) - 1));
}

// With known taps, the butterflies of a group are known to share four prices, which are then loaded
// once. Returns the first with the same two, and whether it has them crossed.
INLINE size_t first_alike(butterflies shape, unsigned steps, unsigned step, size_t i, bool *crossed)
{
    const unsigned own = cl_usual_label(shape.taps, low_state(shape, steps, step, 0, i));
    size_t first = i;
    *crossed = false;
#pragma GCC unroll 8
    for (size_t other = (size_t)1 << (steps - 1); other-- > 0;) {
        const unsigned apart =
            own ^ cl_usual_label(shape.taps, low_state(shape, steps, step, 0, other));
        if (shape.taps && (apart == 0 || apart == 3)) {
            first = other;
            *crossed = apart;
        }
    }
    return first;
}

// A decision bit is set where the branch from the odd state is no worse.
INLINE void butterfly(butterflies shape, size_t low, cl_butterfly_prices at, size_t part,
                      const cl_bytes from[2], const cl_row *prices, uint64_t *decisions,
                      cl_bytes *to_low, cl_bytes *to_high)
{
    const cl_bytes even_to_low = cl_in_register(price_at(prices, at.even_to_low, part));
    const cl_bytes odd_to_low = cl_in_register(price_at(prices, at.odd_to_low, part));
    const cl_bytes even_to_high =
        shape.mirrored ? odd_to_low : price_at(prices, at.even_to_high, part);
    const cl_bytes odd_to_high =
        shape.mirrored ? even_to_low : price_at(prices, at.odd_to_high, part);
    const cl_bytes low_by_odd = cl_add_saturated(from[1], odd_to_low);
    const cl_bytes high_by_odd = cl_add_saturated(from[1], odd_to_high);
    *to_low = cl_least(cl_add_saturated(from[0], even_to_low), low_by_odd);
    *to_high = cl_least(cl_add_saturated(from[0], even_to_high), high_by_odd);
    MASK_PART(decisions[low], part) = cl_equal(*to_low, low_by_odd);
    MASK_PART(decisions[low + shape.states / 2], part) = cl_equal(*to_high, high_by_odd);
}

// The registers shift as the states do: the top bits of a register's number are the newest inputs.
INLINE void fuse_group(butterflies shape, unsigned steps, size_t group, size_t part,
                       const cl_butterfly_prices *restrict offsets, const cl_row *restrict prices,
                       const cl_row *restrict metrics, cl_row *restrict updated,
                       uint64_t *restrict decisions)
{
    const size_t count = (size_t)1 << steps;
    cl_bytes held[2][1 << CL_MOST_FUSED_STEPS];
#pragma GCC unroll 16
    for (size_t i = 0; i < count; i++)
        held[0][i] = cl_in_register(PART(metrics[group * count + i], part));
#pragma GCC unroll 4
    for (unsigned step = 0; step < steps; step++) {
        cl_bytes *next = held[1 - step % 2];
#pragma GCC unroll 8
        for (size_t i = 0; i < count / 2; i++) {
            bool crossed = false;
            cl_butterfly_prices at = offsets[low_state(
                shape, steps, step, group, first_alike(shape, steps, step, i, &crossed))];
            if (crossed)
                at = (cl_butterfly_prices){.even_to_low = at.odd_to_low,
                                           .odd_to_low = at.even_to_low};
            butterfly(shape, low_state(shape, steps, step, group, i), at, part,
                      held[step % 2] + 2 * i, prices + step * shape.labels,
                      decisions + step * shape.states, next + i, next + i + count / 2);
        }
    }
#pragma GCC unroll 16
    for (size_t i = 0; i < count; i++)
        PART(updated[group + i * (shape.states >> steps)], part) = held[steps % 2][i];
}

INLINE void fuse_steps(butterflies shape, unsigned steps, const cl_row *prices,
                       const cl_row *metrics, cl_row *updated, uint64_t *decisions)
{
#pragma GCC unroll 1
    for (size_t group = 0; group < shape.states >> steps; group++) {
#pragma GCC unroll 1
        for (size_t part = 0; part < PARTS; part++)
            fuse_group(shape, steps, group, part, shape.offsets, prices, metrics, updated,
                       decisions);
    }
}

// Tracing is bit-sliced: at[s] has the bits of the lanes whose path is in state s. Both of these
// return the lanes whose input was 1.
INLINE uint64_t trace_butterflies(const cl_graph *graph, size_t half,
                                  const uint64_t *restrict decisions, const uint64_t *restrict at,
                                  uint64_t *restrict before)
{
    uint64_t ones = 0;
    for (size_t low = 0; low < half; low++) {
        const size_t high = low + half;
        const uint64_t from_odd = (at[low] & decisions[low]) | (at[high] & decisions[high]);
        before[2 * low] = (at[low] | at[high]) ^ from_odd;
        before[2 * low + 1] = from_odd;
        ones |= at[high];
    }
    if (graph->feedforward)
        return ones;
    ones = 0;
    for (size_t state = 0; state < 2 * half; state++) {
        const uint64_t by_even = -(uint64_t)graph->branches[2 * state].input;
        const uint64_t by_odd = -(uint64_t)graph->branches[2 * state + 1].input;
        ones |= at[state] & ((decisions[state] & by_odd) | (~decisions[state] & by_even));
    }
    return ones;
}

enum { WORD_LANES = CL_VECTOR_BYTES / sizeof(uint64_t) };

// For a feedforward code, with `half` vectors to half its states.
INLINE uint64_t trace_vectors(size_t half, const cl_words *restrict decisions,
                              const cl_words *restrict at, cl_words *restrict before)
{
    cl_words ones = {0};
#pragma GCC unroll 16
    for (size_t low = 0; low < half; low++) {
        const size_t high = low + half;
        const cl_words from_odd = (at[low] & decisions[low]) | (at[high] & decisions[high]);
        cl_interleave_words((at[low] | at[high]) ^ from_odd, from_odd, before + 2 * low);
        ones |= at[high];
    }
    uint64_t any = 0;
    for (size_t i = 0; i < WORD_LANES; i++)
        any |= ones[i];
    return any;
}

enum { MOST_HELD_STATES = 256 };

// With a constant number of states, which then stay in registers as far as they fit.
INLINE void trace_held(size_t states, const uint64_t *decisions, size_t steps, uint64_t *at,
                       uint64_t *inputs)
{
    const size_t vectors = states / WORD_LANES;
    cl_words now[MOST_HELD_STATES / WORD_LANES];
    cl_words before[MOST_HELD_STATES / WORD_LANES];
#pragma GCC unroll 32
    for (size_t i = 0; i < vectors; i++)
        now[i] = ((const cl_words *)at)[i];
    for (size_t step = steps; step-- > 0;) {
        inputs[step] =
            trace_vectors(vectors / 2, (const cl_words *)decisions + step * vectors, now, before);
#pragma GCC unroll 32
        for (size_t i = 0; i < vectors; i++)
            now[i] = before[i];
    }
#pragma GCC unroll 32
    for (size_t i = 0; i < vectors; i++)
        ((cl_words *)at)[i] = now[i];
}

#endif
