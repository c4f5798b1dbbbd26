// SPDX-License-Identifier: GPL-3.0-or-later
// Vectors over GF(2), packed in 64-bit words from the lowest bit up.
#ifndef CL_BIT_VECTORS_H
#define CL_BIT_VECTORS_H

#include "base/numbers.h"

#include <stdbool.h>

static inline size_t cl_words_for(size_t bits)
{
    return cl_divide_up(bits, 64);
}

static inline bool cl_bit_at(const uint64_t *vector, size_t index)
{
    return vector[index / 64] >> index % 64 & 1;
}

static inline void cl_flip_bit(uint64_t *vector, size_t index)
{
    vector[index / 64] ^= UINT64_C(1) << index % 64;
}

static inline void cl_add_bits(uint64_t *restrict sum, const uint64_t *restrict added, size_t words)
{
    for (size_t i = 0; i < words; i++)
        sum[i] ^= added[i];
}

static inline bool cl_dot_bits(const uint64_t *a, const uint64_t *b, size_t words)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < words; i++)
        sum ^= a[i] & b[i];
    return cl_parity(sum);
}

#endif
