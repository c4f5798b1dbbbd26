// SPDX-License-Identifier: GPL-3.0-or-later
// The vector layer in plain C. For vector.h only.
#ifndef CL_VECTOR_PORTABLE_H
#define CL_VECTOR_PORTABLE_H

#define CL_LANE_BITS ((cl_bytes){1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128})
#define CL_EACH_BYTE UINT64_C(0x0101010101010101)

static inline cl_bytes cl_least(cl_bytes a, cl_bytes b)
{
    cl_bytes least;
#pragma GCC unroll 1 // GCC makes one instruction of the loop, but not always of its unrolled form
    for (int i = 0; i < 16; i++)
        least[i] = a[i] < b[i] ? a[i] : b[i];
    return least;
}

static inline cl_bytes cl_most(cl_bytes a, cl_bytes b)
{
    cl_bytes most;
#pragma GCC unroll 1
    for (int i = 0; i < 16; i++)
        most[i] = a[i] > b[i] ? a[i] : b[i];
    return most;
}

static inline cl_bytes cl_subtract_saturated(cl_bytes a, cl_bytes b)
{
    return cl_most(a, b) - b;
}

// Where `overflowed` is negative, the limit on the side of `side`; elsewhere `result`.
static inline cl_bytes cl_saturate(cl_bytes result, cl_bytes overflowed, cl_bytes side)
{
    const cl_bytes limit = (cl_bytes)((cl_signed_bytes)side < 0) ^ INT8_MAX;
    return result ^ ((result ^ limit) & (cl_bytes)((cl_signed_bytes)overflowed < 0));
}

static inline cl_bytes cl_add_signed(cl_bytes a, cl_bytes b)
{
    return cl_saturate(a + b, ~(a ^ b) & (a ^ (a + b)), a);
}

static inline cl_bytes cl_subtract_signed(cl_bytes a, cl_bytes b)
{
    return cl_saturate(a - b, (a ^ b) & (a ^ (a - b)), a);
}

static inline cl_bytes cl_least_signed(cl_bytes a, cl_bytes b)
{
    return cl_least(a ^ 0x80, b ^ 0x80) ^ 0x80;
}

static inline cl_bytes cl_absolute(cl_bytes values)
{
    return cl_least(values, -values);
}

static inline cl_bytes cl_with_sign(cl_bytes size, cl_bytes sign)
{
    const cl_bytes negative = (cl_bytes)((cl_signed_bytes)sign < 0);
    return (size ^ negative) - negative;
}

static inline cl_bytes cl_choose_equal(cl_bytes a, cl_bytes b, cl_bytes equal, cl_bytes unequal)
{
    return unequal ^ ((unequal ^ equal) & (cl_bytes)(a == b));
}

static inline cl_bytes cl_look_up(cl_bytes table, cl_bytes indices)
{
    cl_bytes found = {0};
#pragma GCC unroll 16
    for (uint8_t i = 0; i < 16; i++)
        found |= (cl_bytes)(indices == i) & table[i];
    return found;
}

static inline cl_bytes cl_in_register(cl_bytes value)
{
    return value;
}

static inline cl_bytes cl_add_saturated(cl_bytes a, cl_bytes b)
{
    return cl_least(a, ~b) + b;
}

static inline cl_mask cl_equal(cl_bytes a, cl_bytes b)
{
    // The multiplication sums a word's bytes into its top one.
    const cl_words bits = (cl_words)((cl_bytes)(a == b) & CL_LANE_BITS);
    return (cl_mask)(bits[0] * CL_EACH_BYTE >> 56 | (bits[1] * CL_EACH_BYTE >> 56) << 8);
}

static inline cl_mask cl_negatives(cl_bytes values)
{
    return cl_equal(values & 0x80, (cl_bytes){0} + 0x80);
}

static inline cl_bytes cl_spread(cl_mask mask)
{
    const cl_words copies = {(mask & 0xffU) * CL_EACH_BYTE, (mask >> 8) * CL_EACH_BYTE};
    return (cl_bytes)(((cl_bytes)copies & CL_LANE_BITS) != 0);
}

static inline cl_bytes cl_zip_low(cl_bytes a, cl_bytes b)
{
    return (cl_bytes){a[0], b[0], a[1], b[1], a[2], b[2], a[3], b[3],
                      a[4], b[4], a[5], b[5], a[6], b[6], a[7], b[7]};
}

static inline cl_bytes cl_zip_high(cl_bytes a, cl_bytes b)
{
    return (cl_bytes){a[8],  b[8],  a[9],  b[9],  a[10], b[10], a[11], b[11],
                      a[12], b[12], a[13], b[13], a[14], b[14], a[15], b[15]};
}

static inline cl_bytes cl_load_quads(const int8_t *const *sources, size_t offset)
{
    cl_bytes quad;
    memcpy(&quad, sources[0] + offset, sizeof quad);
    return quad;
}

static inline cl_bytes cl_narrow(const cl_ints wide[4])
{
    int32_t values[16];
    memcpy(values, wide, sizeof values);
    uint8_t bytes[16];
#pragma GCC unroll 1
    for (int i = 0; i < 16; i++) {
        const int32_t raised = values[i] < INT8_MIN ? INT8_MIN : values[i];
        bytes[i] = (uint8_t)(raised > INT8_MAX ? INT8_MAX : raised);
    }
    cl_bytes narrow;
    memcpy(&narrow, bytes, sizeof narrow);
    return narrow;
}

static inline cl_floats cl_least_floats(cl_floats a, cl_floats b)
{
    cl_floats least;
    for (int i = 0; i < 4; i++)
        least[i] = a[i] < b[i] ? a[i] : b[i];
    return least;
}

static inline cl_floats cl_most_floats(cl_floats a, cl_floats b)
{
    cl_floats most;
    for (int i = 0; i < 4; i++)
        most[i] = a[i] > b[i] ? a[i] : b[i];
    return most;
}

static inline cl_floats cl_best(cl_floats a, cl_floats b)
{
    return cl_most_floats(a, b);
}

static inline cl_floats cl_zip_floats_low(cl_floats a, cl_floats b)
{
    return (cl_floats){a[0], b[0], a[1], b[1]};
}

static inline cl_floats cl_zip_floats_high(cl_floats a, cl_floats b)
{
    return (cl_floats){a[2], b[2], a[3], b[3]};
}

static inline cl_bytes cl_most_signed(cl_bytes a, cl_bytes b)
{
    return cl_most(a ^ 0x80, b ^ 0x80) ^ 0x80;
}

static inline cl_words cl_sum_bytes(cl_bytes values)
{
    const uint64_t evens = UINT64_C(0x00ff00ff00ff00ff);
    const cl_words pairs = ((cl_words)values & evens) + ((cl_words)values >> 8 & evens);
    const cl_words fours = pairs + (pairs >> 32);
    return (fours + (fours >> 16)) & 0xffff;
}

static inline cl_shorts cl_most_shorts(cl_shorts a, cl_shorts b)
{
    cl_shorts most;
    for (int i = 0; i < 8; i++)
        most[i] = a[i] > b[i] ? a[i] : b[i];
    return most;
}

static inline cl_shorts cl_zip_shorts_low(cl_shorts a, cl_shorts b)
{
    return (cl_shorts){a[0], b[0], a[1], b[1], a[2], b[2], a[3], b[3]};
}

static inline cl_shorts cl_zip_shorts_high(cl_shorts a, cl_shorts b)
{
    return (cl_shorts){a[4], b[4], a[5], b[5], a[6], b[6], a[7], b[7]};
}

static inline cl_counts cl_least_counts(cl_counts a, cl_counts b)
{
    return b ^ ((a ^ b) & (cl_counts)(a < b));
}

static inline cl_ints cl_round(cl_floats values)
{
    const cl_floats rounder = (cl_floats){0} + 0x1.8p23F; // adding it leaves a whole number
    return (cl_ints)(cl_most_floats(values, (cl_floats){0} + INT8_MIN) + rounder) -
           (cl_ints)rounder;
}

static inline cl_floats cl_plain_floats(cl_floats values)
{
    return (cl_floats)((cl_ints)values & ((values < 0) | (values > 0)));
}

static inline cl_ints cl_widen_to_ints(const int8_t *source)
{
    int32_t four = 0;
    memcpy(&four, source, sizeof four);
    const cl_bytes bytes = (cl_bytes)(cl_ints){four};
    const cl_shorts pairs = (cl_shorts)cl_zip_low(bytes, bytes);
    return (cl_ints)cl_zip_shorts_low(pairs, pairs) >> 24;
}

static inline cl_shorts cl_widen_to_shorts(const int8_t *source)
{
    typedef int8_t eight __attribute__((vector_size(8), aligned(1), may_alias));
    return __builtin_convertvector(*(const eight *)source, cl_shorts);
}

static inline void cl_interleave_words(cl_words a, cl_words b, cl_words both[2])
{
    both[0] = (cl_words){a[0], b[0]};
    both[1] = (cl_words){a[1], b[1]};
}

static inline cl_floats cl_swap_pairs(cl_floats values)
{
    return (cl_floats){values[1], values[0], values[3], values[2]};
}

#endif
